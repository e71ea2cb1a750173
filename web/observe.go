package web

import (
	"crypto/rand"
	"log/slog"
	"net/http"
	"regexp"
	"time"

	"github.com/labstack/echo/v4"

	"searchd/web/internal/site"
)

var requestIDPattern = regexp.MustCompile(`^[\w.-]{1,64}$`)

// observe gives a request its id, and then counts and logs it. The log has the route,
// and never the path, the query or a header, which can hold keys and people's searches.
func (s *server) observe(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		start, request := time.Now(), c.Request()
		id := request.Header.Get(echo.HeaderXRequestID)
		if !requestIDPattern.MatchString(id) {
			id = rand.Text()[:16]
		}
		c.Response().Header().Set(echo.HeaderXRequestID, id)
		err := next(c)
		if err != nil {
			c.Error(err)
		}
		let, routed := c.Get(callKey).(*site.Call)
		route, status, keyed := "none", c.Response().Status, routed && let.Key != nil
		if routed {
			route = request.Method + " " + c.Path()
		}
		s.meters.countRequest(route, status, keyed, start)
		level, details := slog.LevelDebug, []any{"request_id", id, "route", route, "status", status, "ms", time.Since(start).Milliseconds()}
		if keyed {
			if details = append(details, "key_name", let.Key.Name); !let.IsRead() {
				level = slog.LevelInfo
			}
		}
		if _, stated := err.(*site.Problem); status >= http.StatusInternalServerError && !stated { //nolint:errorlint // a wrapped one has a cause to log
			level, details = slog.LevelError, append(details, "cause", err)
		}
		s.options.Logger.Log(request.Context(), level, "request", details...)
		return nil
	}
}
