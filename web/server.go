package web

import (
	"embed"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"searchd/dictionaries"
	"searchd/internal/metadata/profile"
	"searchd/query"
)

//go:embed templates static texts.tsv
var files embed.FS

type server struct {
	Options
	service  *query.Service
	profiles profile.Set
	routes   []route
	portals  map[string]*portal // by language
	assets   map[string]asset
	limits   limits
	meters   meters
}

// New returns the handler of all routes. It panics if the options fail their Check.
func New(service *query.Service, options Options) http.Handler {
	if err := options.Check(); err != nil {
		panic(err)
	}
	s := &server{Options: options.settled(), service: service, profiles: profile.BuiltIn()}
	if s.Catalog != nil {
		s.profiles = s.Catalog.Profiles
	}
	s.assets, s.limits, s.meters = s.loadAssets(), s.newLimits(), newMeters()
	s.portals = map[string]*portal{chinese: s.newPortal(chinese), english: s.newPortal(english)}
	s.routes = slices.DeleteFunc(slices.Concat(s.apiRoutes(), s.protocolRoutes(), s.portalRoutes()),
		func(r route) bool { return r.stored && s.Catalog == nil })

	e := echo.New()
	e.HTTPErrorHandler, e.IPExtractor = s.handleError, s.clientAddress()
	e.Pre(s.stripBasePath)
	e.Use(s.observe, middleware.RecoverWithConfig(middleware.RecoverConfig{DisableErrorHandler: true, LogErrorFunc: withStack}), securityHeaders)
	if len(s.AllowedOrigins) > 0 {
		e.Use(middleware.CORSWithConfig(middleware.CORSConfig{
			Skipper:      func(c echo.Context) bool { return strings.HasPrefix(c.Request().URL.Path, staffPath) },
			AllowOrigins: s.AllowedOrigins, ExposeHeaders: []string{"ETag", echo.HeaderXRequestID, "Retry-After"}, MaxAge: 600,
		}))
	}
	parameter := regexp.MustCompile(`\{(\w+)\}`)
	for _, r := range s.routes {
		methods := []string{r.method}
		if r.method == http.MethodGet {
			methods = append(methods, http.MethodHead)
		}
		e.Match(methods, parameter.ReplaceAllString(r.path, ":$1"), s.guarded(r))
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

func (s *server) clientAddress() echo.IPExtractor {
	trusted := []echo.TrustOption{echo.TrustLoopback(false), echo.TrustLinkLocal(false), echo.TrustPrivateNet(false)}
	for _, p := range s.TrustedProxies {
		trusted = append(trusted, echo.TrustIPRange(&net.IPNet{IP: p.Masked().Addr().AsSlice(), Mask: net.CIDRMask(p.Bits(), p.Addr().BitLen())}))
	}
	return echo.ExtractIPFromXFFHeader(trusted...)
}

// root is the absolute address of the site, without a slash at its end.
func (s *server) root(c echo.Context) string {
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

// under returns a function that gives the absolute address of an id below a path.
func (s *server) under(c echo.Context, path string) func(id string) string {
	prefix := s.root(c) + path
	return func(id string) string { return prefix + url.PathEscape(id) }
}

func (s *server) local() *dictionaries.Local {
	if s.Catalog == nil {
		return nil
	}
	return s.Catalog.Local()
}
