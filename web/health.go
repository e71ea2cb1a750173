package web

import (
	"net/http"

	"github.com/labstack/echo/v4"
)

func health(c echo.Context) error {
	return writeJSON(c, http.StatusOK, echo.MIMEApplicationJSON, map[string]string{"status": "ok"})
}

func (s *server) readiness(c echo.Context) error {
	if s.Ready != nil && s.Ready() != nil {
		return &problem{Status: http.StatusServiceUnavailable, Detail: "the index cannot follow the store; see the server's log"}
	}
	return health(c)
}
