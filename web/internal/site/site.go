package site

import (
	"net/netip"
	"net/url"
	"slices"

	"github.com/labstack/echo/v4"

	"searchd/dictionaries"
	"searchd/internal/backoffice"
	"searchd/internal/metadata/profile"
	"searchd/query"
)

// Site is what the handlers of all routes work with.
type Site struct {
	Service *query.Service
	// Catalog is nil for a site that only searches.
	Catalog  *backoffice.Catalog
	Profiles profile.Set

	// These are package web's options, with their defaults filled in.
	BasePath, PublicURL string
	TrustedProxies      []netip.Prefix
	InternalView        bool
	MaxUpload           int64

	// Routes has all that are served, once every package has given its own.
	Routes []Route
	// CountUpload adds a result, which may be nil, to the metrics.
	CountUpload func(*backoffice.Result)
}

// Root is the absolute address of the site, without a slash at its end.
func (s *Site) Root(c echo.Context) string {
	if s.PublicURL != "" {
		return s.PublicURL + s.BasePath
	}
	r, scheme := c.Request(), "http"
	peer, _ := netip.ParseAddrPort(r.RemoteAddr) // one that is no address is in no range
	proxied := slices.ContainsFunc(s.TrustedProxies, func(p netip.Prefix) bool { return p.Contains(peer.Addr().Unmap()) })
	if r.TLS != nil || (proxied && r.Header.Get(echo.HeaderXForwardedProto) == "https") {
		scheme = "https"
	}
	return scheme + "://" + r.Host + s.BasePath
}

// Under returns a function that gives the absolute address of an id below a path.
func (s *Site) Under(c echo.Context, path string) func(id string) string {
	prefix := s.Root(c) + path
	return func(id string) string { return prefix + url.PathEscape(id) }
}

// Local has the operator's own word lists, or is nil.
func (s *Site) Local() *dictionaries.Local {
	if s.Catalog == nil {
		return nil
	}
	return s.Catalog.Local()
}

// Name is that of the catalog, as records pass it on, or "" for a site that only searches.
func (s *Site) Name() string {
	if s.Catalog == nil {
		return ""
	}
	return s.Catalog.Store.Name()
}

// Standards names the profiles.
func (s *Site) Standards() (all []string) {
	for _, p := range s.Profiles {
		all = append(all, p.Standard)
	}
	return all
}

// ProfileOf returns nil for an unknown standard.
func (s *Site) ProfileOf(standard string) *profile.Profile {
	if i := slices.Index(s.Standards(), standard); i >= 0 {
		return s.Profiles[i]
	}
	return nil
}

// CountSearch counts a query once, and not again for each page and filter. It leaves out those of staff, and of any other key.
func (s *Site) CountSearch(c *Call, request query.Request, response *query.Response) {
	if s.Catalog != nil && c.Key == nil && response.Page == 1 && request.Cursor == "" && len(request.Filters) == 0 {
		s.Catalog.CountSearch(request.Text, response.Total > 0 && !response.Relaxed)
	}
}
