package web

import (
	"strings"
	"unicode/utf8"

	"github.com/labstack/echo/v4"

	"searchd/query"
	"searchd/web/internal/site"
)

const callKey = "call"

// guarded stands before every route, so no handler can forget a key or a limit.
func (s *server) guarded(r site.Route) echo.HandlerFunc {
	prefix, _, _ := strings.Cut(r.Path, "{")
	return func(context echo.Context) (err error) {
		c := &site.Call{Context: context, ID: strings.TrimPrefix(context.Request().URL.Path, prefix)}
		if context.Set(callKey, c); r.Weight == site.Free {
			return r.Handle(c)
		}
		refusal := s.identify(c)
		if err := s.limits.checkRate(c); err != nil { // wrong keys count too
			return err
		}
		if refusal != nil {
			return refusal
		}
		if err := s.authorize(c, r); err != nil {
			return err
		}
		if c.Values, err = site.ParseQuery(c.Request().URL.RawQuery); err == nil && r.Doc != nil {
			err = r.Doc.Check(c.Values)
		}
		if err != nil {
			return err
		}
		if !utf8.ValidString(c.ID) {
			return query.ErrNotFound
		}
		return s.limits.run(c, r)
	}
}
