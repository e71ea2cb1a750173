package ckan

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"searchd/web/internal/site"
)

var prefixes = []string{site.CKANPath, "/api/action/"}

// Routes has each action. They have no Doc, since CKAN specifies its own parameters.
func Routes(s *site.Site) (routes []site.Route) {
	for _, method := range []string{http.MethodGet, http.MethodPost} {
		for _, prefix := range prefixes {
			for _, name := range slices.Sorted(maps.Keys(Actions)) {
				r := site.Route{Method: method, Path: prefix + name, Handle: handler(s, Actions[name])}
				if name == "package_list" {
					r.Weight = site.Download
				}
				routes = append(routes, r)
			}
		}
	}
	return routes
}

// Serves reports whether a path is CKAN's, be it a known action or not.
func Serves(path string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(path, prefix) })
}

func handler(s *site.Site, action Action) func(*site.Call) error {
	return func(c *site.Call) (err error) {
		given := c.Values
		switch {
		case len(c.Body) == 0:
		// Clients send JSON under the type of a form, too.
		case c.Body[0] == '{' || strings.Contains(c.Request().Header.Get(echo.HeaderContentType), "json"):
			err = Parameters(given).AddJSON(c.Body)
		default:
			given, err = site.WithForm(c)
		}
		var result any
		if err == nil {
			api := &API{Service: s.Service, Audience: c.Audience, Local: s.Local(), Name: s.Name(), RecordURL: s.Under(c, site.RecordPath)}
			if s.Catalog != nil {
				api.Store = s.Catalog.Store
			}
			result, err = action(api, c.Request().Context(), Parameters(given))
		}
		if err != nil {
			return err
		}
		return c.SendJSON(http.StatusOK, map[string]any{"help": s.Root(c) + site.ReferencePath, "success": true, "result": result})
	}
}

// SendError has the types and statuses by which CKAN's clients choose their exceptions.
func SendError(c *site.Call, p site.Problem, routed bool) error {
	message := cmp.Or(p.Detail, p.Title)
	failure := map[string]any{"__type": p.Title, "message": message}
	switch {
	case !routed:
		p.Status, failure["__type"] = http.StatusBadRequest, "Bad Request"
		failure["message"] = "the actions are GET or POST of " + strings.Join(slices.Sorted(maps.Keys(Actions)), ", ")
	case p.Status == http.StatusNotFound:
		failure["__type"] = "Not Found Error"
	case p.Status == http.StatusUnauthorized:
		failure["__type"] = "Authorization Error"
	case slices.Contains([]string{"q", "fq", "sort"}, p.Parameter):
		failure["__type"] = "Search Query Error"
	case p.Status == http.StatusBadRequest:
		p.Status, failure = http.StatusConflict, map[string]any{p.Parameter: []string{message}}
		failure["__type"] = "Validation Error"
	}
	return c.SendJSON(p.Status, map[string]any{"success": false, "error": failure})
}
