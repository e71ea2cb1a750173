package web

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"searchd/catalog"
	"searchd/internal/metadata/facet"
	"searchd/query"
)

func itoa(n int) string { return strconv.Itoa(n) }

// number returns a parameter that has been checked, or 0 if it is absent.
func number(values url.Values, name string) int {
	n, _ := strconv.Atoi(values.Get(name))
	return n
}

// names returns those in a parameter that has commas between them. It is nil if the parameter is absent.
func names(values url.Values, name string) []string {
	if !values.Has(name) {
		return nil
	}
	return append([]string{}, strings.FieldsFunc(strings.Join(values[name], ","), func(r rune) bool { return r == ',' })...)
}

// searchRequest reads the parameters of a search, once they have been checked.
func searchRequest(values url.Values, audience catalog.Audience) query.Request {
	request := query.Request{
		Audience: audience, Text: values.Get("q"), Match: values.Get("match"), Sort: values.Get("sort"),
		Verbatim: values.Get("correct") == "false", Explain: values.Get("explain") == "true",
		Page: number(values, "page"), Size: number(values, "size"), Cursor: values.Get("cursor"),
		PublishedFrom: values.Get("published_from"), PublishedTo: values.Get("published_to"),
		UpdatedFrom: values.Get("updated_from"), UpdatedTo: values.Get("updated_to"),
		CoversFrom: values.Get("covers_from"), CoversTo: values.Get("covers_to"),
		Facets: names(values, "facets"), FacetSize: number(values, "facet_size"), Filters: map[string][]string{},
	}
	for name, list := range values {
		if facet.Exists(name) {
			request.Filters[name] = slices.DeleteFunc(slices.Clone(list), func(value string) bool { return value == "" })
		}
	}
	return request
}

// countSearch counts a query once, and not again for each page and filter.
func (s *server) countSearch(request query.Request, response *query.Response) {
	if s.Catalog != nil && response.Page == 1 && request.Cursor == "" && len(request.Filters) == 0 {
		s.Catalog.CountSearch(request.Text, response.Total > 0 && !response.Relaxed)
	}
}

// chosenFields is a hit with the fields that were asked for.
type chosenFields map[string]jsontext.Value

func (chosenFields) FieldsFrom() []any { return []any{query.Hit{}, catalog.Record{}} }

type searchAnswer struct {
	query.Response
	Hits []chosenFields `json:"hits"`
}

func (s *server) apiSearch(c *call) error {
	request, fields := searchRequest(c.values, c.audience), names(c.values, "fields")
	if err := checkFields(fields); err != nil {
		return err
	}
	response, err := s.service.Search(c.Request().Context(), request)
	if err != nil {
		return err
	}
	if s.countSearch(request, response); len(fields) == 0 {
		return c.json(http.StatusOK, response)
	}
	answer := searchAnswer{Response: *response}
	for _, hit := range response.Hits {
		chosen, err := choose(fields, hit, hit.Record)
		if err != nil {
			return err
		}
		answer.Hits = append(answer.Hits, chosen)
	}
	return c.json(http.StatusOK, answer)
}

func choose(fields []string, sources ...any) (chosenFields, error) {
	chosen := chosenFields{}
	for _, source := range sources {
		var all chosenFields
		text, err := encodeJSON(source)
		if err = cmp.Or(err, json.Unmarshal(text, &all)); err != nil {
			return nil, err
		}
		for name, value := range all {
			if name == "id" || slices.Contains(fields, name) || slices.Contains(fields, "*") {
				chosen[name] = value
			}
		}
	}
	return chosen, nil
}

type suggestions struct {
	Suggestions []query.Suggestion `json:"suggestions"`
}

func (s *server) apiSuggest(c *call) error {
	found, err := s.service.Suggest(c.Request().Context(), c.values.Get("q"), c.audience)
	if err != nil {
		return err
	}
	return c.json(http.StatusOK, suggestions{found})
}

type related struct {
	Hits []query.Hit `json:"hits"`
}

func (s *server) apiRelated(c *call) error {
	hits, err := s.service.Related(c.Request().Context(), c.id, cmp.Or(number(c.values, "size"), 5), c.audience)
	if err != nil {
		return err
	}
	return c.json(http.StatusOK, related{hits})
}

type facetValues struct {
	Values []query.FacetValue `json:"values"`
}

func (s *server) apiFacetValues(c *call) error {
	if !facet.Exists(c.id) {
		return &problem{Status: http.StatusNotFound, Detail: "there is no such facet; they are " + strings.Join(facet.Names(), ", ") + " and extension.NAME"}
	}
	found, err := s.service.FacetValues(c.Request().Context(), searchRequest(c.values, c.audience), c.id, c.values.Get("contains"))
	if err != nil {
		return err
	}
	return c.json(http.StatusOK, facetValues{found})
}
