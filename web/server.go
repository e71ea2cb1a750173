package web

import (
	"cmp"
	"embed"
	"log/slog"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"
	"golang.org/x/time/rate"

	"searchd/catalog"
	"searchd/query"
)

//go:embed templates static
var files embed.FS

// Options configure the handler. The zero value serves the public, without a rate limit.
type Options struct {
	// InternalView shows the internal view to everyone. It is for a closed network.
	InternalView bool
	// Demo makes every page say that its records are fictional.
	Demo bool
	// RateLimit is the requests a second that one client address may make, or 0 for any number.
	RateLimit int
	// Ready, if set, says why /readyz should fail.
	Ready func() error
	// Logger gets the causes of server errors. Nil means slog's default.
	Logger *slog.Logger
}

type server struct {
	Options
	service  *query.Service
	pages    pages
	audience catalog.Audience
}

// New returns the handler of all routes.
func New(service *query.Service, options Options) http.Handler {
	options.Logger = cmp.Or(options.Logger, slog.Default())
	s := &server{Options: options, service: service, pages: parsePages()}
	if options.InternalView {
		s.audience = catalog.Internal
	}

	e := echo.New()
	e.HTTPErrorHandler = s.handleError
	e.IPExtractor = echo.ExtractIPDirect() // a forwarded address is whatever the client says
	e.Use(middleware.RecoverWithConfig(middleware.RecoverConfig{DisableErrorHandler: true, LogErrorFunc: withStack}), securityHeaders)
	if options.RateLimit > 0 {
		e.Use(rateLimit(options.RateLimit))
	}
	get := func(path string, handler echo.HandlerFunc, with ...echo.MiddlewareFunc) {
		e.Match([]string{http.MethodGet, http.MethodHead}, path, handler, with...)
	}
	get("/api/v1/search", s.apiSearch, refuseKeys)
	get(apiRecordPath+":id", s.apiRecord, refuseKeys)
	get("/api/v1/suggest", s.apiSuggest, refuseKeys)
	get(apiRelatedPath+":id", s.apiRelated, refuseKeys)
	get("/api/v1/facets/:name", s.apiFacetValues, refuseKeys)
	get("/healthz", health)
	get("/readyz", s.readiness)
	get("/", s.homePage)
	get("/search", s.searchPage)
	get(recordPath+":id", s.recordPage)
	get("/static/portal.css", echo.StaticFileHandler("static/portal.css", files))
	get("/static/icon.svg", echo.StaticFileHandler("static/icon.svg", files))
	return e
}

func securityHeaders(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		header := c.Response().Header()
		header.Set("Content-Security-Policy",
			"default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		return next(c)
	}
}

func rateLimit(perSecond int) echo.MiddlewareFunc {
	return middleware.RateLimiterWithConfig(middleware.RateLimiterConfig{
		Skipper: func(c echo.Context) bool { return c.Path() == "/healthz" || c.Path() == "/readyz" },
		Store: middleware.NewRateLimiterMemoryStoreWithConfig(
			middleware.RateLimiterMemoryStoreConfig{Rate: rate.Limit(perSecond), Burst: 2 * perSecond}),
		DenyHandler: func(c echo.Context, _ string, _ error) error {
			c.Response().Header().Set("Retry-After", "1")
			return &problem{Status: http.StatusTooManyRequests, Detail: "too many requests from this address; slow down"}
		},
	})
}

// refuseKeys answers 401 to any key, since none is issued: a caller who expects
// the internal view must not be given the public one unawares.
func refuseKeys(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if scheme, _, _ := strings.Cut(c.Request().Header.Get(echo.HeaderAuthorization), " "); !strings.EqualFold(scheme, "Bearer") {
			return next(c)
		}
		c.Response().Header().Set(echo.HeaderWWWAuthenticate, `Bearer error="invalid_token"`)
		return &problem{Status: http.StatusUnauthorized, Detail: "the key is not known"}
	}
}
