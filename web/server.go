package web

import (
	"cmp"
	"net/http"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"searchd/internal/metadata/profile"
	"searchd/query"
	"searchd/web/internal/api"
	"searchd/web/internal/ckan"
	"searchd/web/internal/feeds"
	"searchd/web/internal/oai"
	"searchd/web/internal/ogc"
	"searchd/web/internal/portal"
	"searchd/web/internal/site"
	"searchd/web/internal/staff"
)

type server struct {
	*site.Site
	options Options
	portals portal.Languages
	limits  limits
	meters  meters
}

// New returns the handler of all routes. It panics if the options fail their Check.
func New(service *query.Service, options Options) http.Handler {
	if err := options.Check(); err != nil {
		panic(err)
	}
	s := newServer(service, options.settled())
	e := echo.New()
	e.HTTPErrorHandler, e.IPExtractor = s.handleError, s.clientAddress()
	e.Pre(s.stripBasePath)
	e.Use(s.observe, middleware.RecoverWithConfig(middleware.RecoverConfig{DisableErrorHandler: true, LogErrorFunc: withStack}), securityHeaders)
	if len(s.options.AllowedOrigins) > 0 {
		e.Use(middleware.CORSWithConfig(middleware.CORSConfig{
			Skipper:      func(c echo.Context) bool { return strings.HasPrefix(c.Request().URL.Path, site.StaffPath) },
			AllowOrigins: s.options.AllowedOrigins, ExposeHeaders: []string{"ETag", echo.HeaderXRequestID, "Retry-After"}, MaxAge: 600,
		}))
	}
	parameter := regexp.MustCompile(`\{(\w+)\}`)
	for _, r := range s.Routes {
		methods := []string{r.Method}
		if r.Method == http.MethodGet {
			methods = append(methods, http.MethodHead)
		}
		e.Match(methods, parameter.ReplaceAllString(r.Path, ":$1"), s.guarded(r))
	}
	return e
}

func (s *server) stripBasePath(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if u := c.Request().URL; s.BasePath != "" && strings.HasPrefix(u.Path+"/", s.BasePath+"/") {
			u.Path = "/" + strings.TrimPrefix(u.Path[len(s.BasePath):], "/")
			u.RawPath = strings.TrimPrefix(u.RawPath, s.BasePath)
		}
		return next(c)
	}
}

func securityHeaders(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		header := c.Response().Header()
		header.Set("Content-Security-Policy", "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src 'self'; "+
			"form-action 'self'; base-uri 'none'; frame-ancestors 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		// A cache must ask again each time, so that a record is gone as soon as it is hidden.
		header.Set(echo.HeaderCacheControl, "no-cache")
		return next(c)
	}
}

// clientAddress goes back through X-Forwarded-For for as long as the sender is a trusted proxy.
// An entry may have a port, as those of IIS and of Azure's gateways do.
func (s *server) clientAddress() echo.IPExtractor {
	return func(r *http.Request) string {
		client, known := addressIn(r.RemoteAddr)
		if !known {
			return r.RemoteAddr
		}
		for _, entry := range slices.Backward(strings.Split(strings.Join(r.Header.Values(echo.HeaderXForwardedFor), ","), ",")) {
			sender, known := addressIn(strings.TrimSpace(entry))
			if !known || !slices.ContainsFunc(s.TrustedProxies, func(p netip.Prefix) bool { return p.Contains(client) }) {
				break
			}
			client = sender
		}
		return client.String()
	}
}

func addressIn(text string) (_ netip.Addr, known bool) {
	address, err := netip.ParseAddr(strings.TrimSuffix(strings.TrimPrefix(text, "["), "]"))
	if withPort, notOne := netip.ParseAddrPort(text); notOne == nil {
		address, err = withPort.Addr(), nil
	}
	return address.Unmap().WithZone(""), err == nil
}

func newServer(service *query.Service, o Options) *server {
	s := &server{options: o, limits: newLimits(o), meters: newMeters()}
	s.Site = &site.Site{
		Service: service, Catalog: o.Catalog, Profiles: profile.BuiltIn(), CountUpload: s.meters.countUpload,
		BasePath: o.BasePath, PublicURL: o.PublicURL, TrustedProxies: o.TrustedProxies, InternalView: o.InternalView, MaxUpload: o.MaxUpload,
	}
	if o.Catalog != nil {
		s.Profiles = o.Catalog.Profiles
	}
	s.portals = portal.New(s.Site, portal.Look{Name: o.Site.Name, Logo: o.Site.Logo, Color: o.Site.Color, Footer: o.Site.Footer, ICP: o.Site.ICP, Demo: o.Demo})
	name := s.portals.Default().SiteName()
	description := cmp.Or(o.Site.Description, name+"收录的信息资源的元数据。")
	s.Routes = slices.DeleteFunc(slices.Concat(
		api.Routes(s.Site), s.statusRoutes(),
		feeds.Routes(s.Site, name, description, cmp.Or(o.Site.Publisher, name)), ogc.Routes(s.Site, name, description),
		oai.Routes(s.Site, name, o.Site.AdminEmail, o.Site.RepositoryID), ckan.Routes(s.Site),
		staff.Routes(s.portals), s.portals.Routes(),
	), func(r site.Route) bool { return r.Stored && o.Catalog == nil })
	return s
}
