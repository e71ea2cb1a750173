package web

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"searchd/web/internal/ckan"
	"searchd/web/internal/site"
)

// clientGone is nginx's status for a request that nobody waits for. It only goes to the log and the metrics.
const clientGone = 499

func (s *server) handleError(err error, context echo.Context) {
	c, routed := context.Get(callKey).(*site.Call)
	if !routed {
		c = &site.Call{Context: context}
	}
	p, path := site.ProblemOf(err), c.Request().URL.Path
	if p.Status == http.StatusTooManyRequests || p.Status == http.StatusServiceUnavailable {
		c.Response().Header().Set("Retry-After", "1")
	}
	c.Response().Header().Del(echo.HeaderContentDisposition)
	switch {
	case c.Response().Committed:
	case c.Request().Context().Err() != nil:
		err = c.NoContent(clientGone)
	case ckan.Serves(path):
		err = ckan.SendError(c, p, routed)
	case strings.HasPrefix(path, "/api/") || strings.HasPrefix(path+"/", site.OGCPath+"/") || slices.Contains(programPaths, path):
		err = c.SendEncoded(p.Status, "application/problem+json", p)
	default:
		err = s.portals.For(c).ErrorPage(c, p)
	}
	if err != nil {
		s.options.Logger.Debug("an error could not be sent", "cause", err)
	}
}

// programPaths are those outside /api/ that programs read, rather than people.
var programPaths = []string{"/healthz", "/readyz", "/metrics", "/openapi.json", site.OAIPath, site.DCATPath, site.SitemapPath, site.AtomPath}

func withStack(_ echo.Context, err error, stack []byte) error {
	return fmt.Errorf("panic: %w\n%s", err, stack)
}
