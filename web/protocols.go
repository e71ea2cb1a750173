package web

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"searchd/query"
	"searchd/web/internal/ckan"
	"searchd/web/internal/linkeddata"
	"searchd/web/internal/oai"
	"searchd/web/internal/openapi"
)

const (
	oaiPath     = "/oai"
	dcatPath    = "/catalog.jsonld"
	sitemapPath = "/sitemap.xml"
	atomPath    = "/search.atom"
)

var ckanPaths = []string{"/api/3/action/", "/api/action/"}

// protocolRoutes has a doc only where the protocol has no specification of its own for its parameters.
func (s *server) protocolRoutes() []route {
	routes := []route{
		{method: http.MethodGet, path: dcatPath, handle: s.dcat, doc: &operation{
			ID: "dcat", Summary: "The catalog in DCAT, as JSON-LD", Description: "A page has 100 records, in order of id.",
			Parameters: parameters{pageParameter}, Answers: read(openapi.Text("application/ld+json"))}},
		{method: http.MethodGet, path: atomPath, handle: s.atom, doc: &operation{
			ID: "atom", Summary: "The 50 latest records of a search, as an Atom feed", Parameters: selecting, Answers: read(openapi.Text("application/atom+xml"))}},
		{method: http.MethodGet, path: sitemapPath, handle: s.sitemap, doc: &operation{
			ID: "sitemap", Summary: "The index of the sitemaps, or with page one of them", Parameters: parameters{{Name: "page", Type: openapi.Integer, Most: 50_000, Description: "A sitemap."}},
			Answers: read(openapi.Text("application/xml"))}},
		{method: http.MethodGet, path: "/robots.txt", handle: s.robots},
	}
	for _, method := range []string{http.MethodGet, http.MethodPost} {
		routes = append(routes, route{method: method, path: oaiPath, handle: s.oai, stored: true, weight: download})
		for _, prefix := range ckanPaths {
			for _, name := range slices.Sorted(maps.Keys(ckan.Actions)) {
				r := route{method: method, path: prefix + name, handle: s.ckan(ckan.Actions[name])}
				if name == "package_list" {
					r.weight = download
				}
				routes = append(routes, r)
			}
		}
	}
	return routes
}

// withForm returns the parameters of the query string and of a form in the body.
func withForm(c *call) (url.Values, error) {
	return parseQuery(c.Request().URL.RawQuery + "&" + string(c.body))
}

func (s *server) oai(c *call) error {
	arguments, err := withForm(c)
	if err != nil {
		return err
	}
	schemaURL := s.under(c, apiSchemaPath)
	repository := oai.Repository{
		Catalog: s.Catalog, Audience: c.audience, Name: s.portals[chinese].siteName(), URL: s.root(c) + oaiPath,
		// The protocol needs an address, and this domain is reserved for those that are none.
		Email:     cmp.Or(s.Site.AdminEmail, "unset@searchd.invalid"),
		RecordURL: s.under(c, recordPath), SchemaURL: func(standard string) string { return schemaURL(standard) + "?namespace=true" },
	}
	answer, err := repository.Answer(c.Request().Context(), arguments)
	if err != nil {
		return err
	}
	return c.send(http.StatusOK, "text/xml; charset=utf-8", answer)
}

func (s *server) ckan(action ckan.Action) func(*call) error {
	return func(c *call) (err error) {
		given := c.values
		switch {
		case len(c.body) == 0:
		// Clients send JSON under the type of a form, too.
		case c.body[0] == '{' || strings.Contains(c.Request().Header.Get(echo.HeaderContentType), "json"):
			err = ckan.Parameters(given).AddJSON(c.body)
		default:
			given, err = withForm(c)
		}
		var result any
		if err == nil {
			api := &ckan.API{Service: s.service, Audience: c.audience, Local: s.local(), RecordURL: s.under(c, recordPath)}
			result, err = action(api, c.Request().Context(), ckan.Parameters(given))
		}
		if err != nil {
			return err
		}
		return c.json(http.StatusOK, map[string]any{"help": s.root(c) + referencePath, "success": true, "result": result})
	}
}

// ckanError has the types and statuses by which CKAN's clients choose their exceptions.
func ckanError(c *call, p problem) error {
	message := cmp.Or(p.Detail, p.Title)
	failure := map[string]any{"__type": p.Title, "message": message}
	switch _, routed := c.Get(callKey).(*call); {
	case !routed:
		p.Status, failure["__type"] = http.StatusBadRequest, "Bad Request"
		failure["message"] = "the actions are GET or POST of " + strings.Join(slices.Sorted(maps.Keys(ckan.Actions)), ", ")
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
	return c.json(p.Status, map[string]any{"success": false, "error": failure})
}

func (s *server) dcat(c *call) error {
	const size = 100
	root, page := s.root(c), cmp.Or(number(c.values, "page"), 1)
	records, first, err := s.service.Records(c.Request().Context(), query.Request{Audience: c.audience, Sort: "id", Skip: (page - 1) * size, Facets: []string{}}, size)
	if err != nil {
		return err
	}
	return c.encode(http.StatusOK, "application/ld+json", linkeddata.CatalogPage{
		Title: s.portals[chinese].siteName(), Home: root + "/", Records: records, Page: page, Size: size, Total: first.Total,
		PageURL: func(page int) string { return root + dcatPath + "?page=" + itoa(page) }, RecordURL: s.under(c, recordPath),
	}.DCAT())
}
