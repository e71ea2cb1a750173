package web

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"searchd/query"
)

// problem is an RFC 9457 problem document.
type problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail,omitempty"`
	// Parameter names the one at fault, in a 400.
	Parameter string `json:"parameter,omitempty"`
}

func (p *problem) Error() string { return p.Detail }

// problemOf says what a client is told of an error. The cause of a 500 stays in the log.
func problemOf(err error) problem {
	p := problem{Status: http.StatusInternalServerError}
	if own, ok := errors.AsType[*problem](err); ok {
		p = *own
	} else if bad, ok := errors.AsType[*query.RequestError](err); ok {
		p = problem{Status: http.StatusBadRequest, Detail: bad.Error(), Parameter: bad.Parameter}
	} else if routing, ok := errors.AsType[*echo.HTTPError](err); ok {
		p.Status = routing.Code
	} else if errors.Is(err, query.ErrNotFound) {
		p = problem{Status: http.StatusNotFound, Detail: err.Error()}
	}
	p.Type, p.Title = "about:blank", http.StatusText(p.Status)
	return p
}

func (s *server) handleError(err error, c echo.Context) {
	if c.Response().Committed || c.Request().Context().Err() != nil {
		return // the client has its answer, or has gone
	}
	p := problemOf(err)
	if p.Status == http.StatusInternalServerError {
		s.Logger.Error("a request failed", "route", c.Path(), "cause", err)
	}
	if path := c.Request().URL.Path; strings.HasPrefix(path, "/api/") || path == "/readyz" {
		err = writeJSON(c, p.Status, "application/problem+json", p)
	} else {
		err = s.errorPage(c, p)
	}
	if err != nil {
		s.Logger.Debug("an error could not be sent", "cause", err)
	}
}

func withStack(_ echo.Context, err error, stack []byte) error {
	return fmt.Errorf("panic: %w\n%s", err, stack)
}
