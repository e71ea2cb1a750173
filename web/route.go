package web

import (
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/labstack/echo/v4"

	"searchd/catalog"
	"searchd/internal/backoffice"
	"searchd/internal/storage/store"
	"searchd/query"
	"searchd/web/internal/openapi"
)

// route is one method of one path. Every request goes through guarded, so no handler can forget a key or a limit.
type route struct {
	// A path may end in one {parameter}.
	method, path string
	handle       func(*call) error
	// role is the least that the caller's key must have, or "".
	role store.Role
	// stored is true if the route needs Options.Catalog.
	stored bool
	weight weight
	// doc is set for the API. Its parameters are the only ones that the route takes.
	doc *openapi.Operation
}

// call is a request that has been let in.
type call struct {
	echo.Context
	// key is nil for the public.
	key *store.Key
	// signIn is the cookie that the key came by, if it did.
	signIn   string
	audience catalog.Audience
	values   url.Values
	// body has been read, unless the route takes an upload.
	body []byte
	// id is the path's parameter. Echo's own is decoded or not depending on the characters in it.
	id string
}

const callKey = "call"

func (s *server) guarded(r route) echo.HandlerFunc {
	prefix, _, _ := strings.Cut(r.path, "{")
	return func(context echo.Context) (err error) {
		c := &call{Context: context, id: strings.TrimPrefix(context.Request().URL.Path, prefix)}
		if context.Set(callKey, c); r.weight == free {
			return r.handle(c)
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
		if c.values, err = parseQuery(c.Request().URL.RawQuery); err == nil && r.doc != nil {
			err = r.doc.Check(c.values)
		}
		if err != nil {
			return err
		}
		if !utf8.ValidString(c.id) {
			return query.ErrNotFound
		}
		return s.limits.run(c, r)
	}
}

// parseQuery is stricter than Echo, which would drop a malformed pair, and with it perhaps a filter, without a word.
func parseQuery(text string) (url.Values, error) {
	// Go refuses a bare semicolon, which no client here means as a separator.
	values, err := url.ParseQuery(strings.ReplaceAll(text, ";", "%3B"))
	if err != nil {
		return nil, &query.RequestError{Parameter: "query string", Problem: "is malformed: " + err.Error()}
	}
	for name, list := range values {
		if !utf8.ValidString(name + strings.Join(list, " ")) {
			return nil, &query.RequestError{Parameter: strings.ToValidUTF8(name, "?"), Problem: "is not UTF-8; percent-encode it as UTF-8"}
		}
	}
	return values, nil
}

func (c *call) isRead() bool {
	return c.Request().Method == http.MethodGet || c.Request().Method == http.MethodHead
}

func (c *call) writer() backoffice.Writer {
	return backoffice.Writer{Key: c.key, RequestID: c.Response().Header().Get(echo.HeaderXRequestID)}
}
