package site

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"searchd/ingest"
	"searchd/internal/backoffice"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/query"
)

// Problem is an RFC 9457 problem document.
type Problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail,omitempty"`
	// Parameter names the one at fault, in a 400.
	Parameter string `json:"parameter,omitempty"`
	// Findings say why a file could not be read, in a 422.
	Findings []ingest.Finding `json:"findings,omitempty"`
}

func (p *Problem) Error() string { return p.Detail }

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
	{ledger.ErrNoLoad, http.StatusNotFound},
	{ledger.ErrNoSource, http.StatusNotFound},
	{ledger.ErrUndone, http.StatusConflict},
	{ledger.ErrSameSource, http.StatusConflict},
	{backoffice.ErrForeign, http.StatusForbidden},
	{backoffice.ErrChanged, http.StatusPreconditionFailed},
	{backoffice.ErrStartAgain, http.StatusGone},
	{query.ErrUnavailable, http.StatusServiceUnavailable},
}

// ProblemOf says what a client is told of an error. The cause of a 500 stays in the log.
func ProblemOf(err error) Problem {
	p := Problem{Status: http.StatusInternalServerError}
	if own, ok := errors.AsType[*Problem](err); ok {
		p = *own
	} else if bad, ok := errors.AsType[*query.RequestError](err); ok {
		p = Problem{Status: http.StatusBadRequest, Detail: bad.Error(), Parameter: bad.Parameter}
	} else if file, ok := errors.AsType[*backoffice.UnreadableError](err); ok {
		p = Problem{Status: http.StatusUnprocessableEntity, Detail: file.Reason, Findings: file.Findings}
	} else if unasked, ok := errors.AsType[*backoffice.NotAgreedError](err); ok {
		p = Problem{Status: http.StatusConflict, Detail: unasked.Error()}
	} else if routing, ok := errors.AsType[*echo.HTTPError](err); ok {
		p.Status = routing.Code
	}
	for _, known := range statuses {
		if p.Status == http.StatusInternalServerError && errors.Is(err, known.error) {
			p = Problem{Status: known.status, Detail: known.Error()}
		}
	}
	p.Type, p.Title = "about:blank", http.StatusText(p.Status)
	return p
}
