package web

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"searchd/ingest"
	"searchd/internal/backoffice"
	"searchd/internal/storage/store"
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
	// Findings say why a file could not be read, in a 422.
	Findings []ingest.Finding `json:"findings,omitempty"`
}

func (p *problem) Error() string { return p.Detail }

// statuses has the errors whose own text a client may be told.
var statuses = []struct {
	error
	status int
}{
	{backoffice.ErrNotSearchable, http.StatusServiceUnavailable}, // first, since any other may be its cause
	{query.ErrNotFound, http.StatusNotFound},
	{store.ErrNoKey, http.StatusNotFound},
	{store.ErrKeyExists, http.StatusConflict},
	{store.ErrUnavailable, http.StatusServiceUnavailable},
	{store.ErrFull, http.StatusInsufficientStorage},
	{backoffice.ErrForeign, http.StatusForbidden},
	{backoffice.ErrChanged, http.StatusPreconditionFailed},
	{backoffice.ErrStartAgain, http.StatusGone},
	{query.ErrUnavailable, http.StatusServiceUnavailable},
}

// problemOf says what a client is told of an error. The cause of a 500 stays in the log.
func problemOf(err error) problem {
	p := problem{Status: http.StatusInternalServerError}
	if own, ok := errors.AsType[*problem](err); ok {
		p = *own
	} else if bad, ok := errors.AsType[*query.RequestError](err); ok {
		p = problem{Status: http.StatusBadRequest, Detail: bad.Error(), Parameter: bad.Parameter}
	} else if file, ok := errors.AsType[*backoffice.UnreadableError](err); ok {
		p = problem{Status: http.StatusUnprocessableEntity, Detail: file.Reason, Findings: file.Findings}
	} else if routing, ok := errors.AsType[*echo.HTTPError](err); ok {
		p.Status = routing.Code
	}
	for _, known := range statuses {
		if p.Status == http.StatusInternalServerError && errors.Is(err, known.error) {
			p = problem{Status: known.status, Detail: known.Error()}
		}
	}
	p.Type, p.Title = "about:blank", http.StatusText(p.Status)
	return p
}

// clientGone is nginx's status for a request that nobody waits for. It only goes to the log and the metrics.
const clientGone = 499

func (s *server) handleError(err error, context echo.Context) {
	c, routed := context.Get(callKey).(*call)
	if !routed {
		c = &call{Context: context}
	}
	p, path := problemOf(err), c.Request().URL.Path
	if p.Status == http.StatusTooManyRequests || p.Status == http.StatusServiceUnavailable {
		c.Response().Header().Set("Retry-After", "1")
	}
	c.Response().Header().Del(echo.HeaderContentDisposition)
	switch {
	case c.Response().Committed:
	case c.Request().Context().Err() != nil:
		err = c.NoContent(clientGone)
	case slices.ContainsFunc(ckanPaths, func(prefix string) bool { return strings.HasPrefix(path, prefix) }):
		err = ckanError(c, p)
	case strings.HasPrefix(path, "/api/") || slices.Contains(programPaths, path):
		err = c.encode(p.Status, "application/problem+json", p)
	default:
		err = s.portalFor(c).errorPage(c, p)
	}
	if err != nil {
		s.Logger.Debug("an error could not be sent", "cause", err)
	}
}

// programPaths are those outside /api/ that programs read, rather than people.
var programPaths = []string{"/healthz", "/readyz", "/metrics", "/openapi.json", oaiPath, dcatPath, sitemapPath, atomPath}

func withStack(_ echo.Context, err error, stack []byte) error {
	return fmt.Errorf("panic: %w\n%s", err, stack)
}
