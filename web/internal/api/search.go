package api

import (
	"bytes"
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/labstack/echo/v4"

	"searchd/catalog"
	"searchd/internal/metadata/facet"
	"searchd/query"
	"searchd/web/internal/site"
)

// chosenFields is a hit with the fields that were asked for.
type chosenFields map[string]jsontext.Value

func (chosenFields) FieldsFrom() []any { return []any{query.Hit{}, catalog.Record{}} }

type searchAnswer struct {
	query.Response
	Hits []chosenFields `json:"hits"`
}

func (s *server) search(c *site.Call) error {
	request, fields := site.SearchRequest(c.Values, c.Audience), site.Names(c.Values, "fields")
	if err := checkFields(fields); err != nil {
		return err
	}
	response, err := s.Service.Search(c.Request().Context(), request)
	if err != nil {
		return err
	}
	if s.CountSearch(c, request, response); len(fields) == 0 {
		return c.SendWritten(http.StatusOK, echo.MIMEApplicationJSON, func(body *bytes.Buffer) error { return writeResponse(body, *response) })
	}
	answer := searchAnswer{Response: *response}
	for _, hit := range response.Hits {
		chosen, err := choose(fields, hit, hit.Record)
		if err != nil {
			return err
		}
		answer.Hits = append(answer.Hits, chosen)
	}
	return c.SendJSON(http.StatusOK, answer)
}

func choose(fields []string, sources ...any) (chosenFields, error) {
	chosen := chosenFields{}
	for _, source := range sources {
		var all chosenFields
		text, err := site.EncodeJSON(source)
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

func (s *server) suggest(c *site.Call) error {
	found, err := s.Service.Suggest(c.Request().Context(), c.Values.Get("q"), c.Audience)
	if err != nil {
		return err
	}
	return c.SendJSON(http.StatusOK, suggestions{found})
}

type related struct {
	Hits []query.Hit `json:"hits"`
}

func (s *server) related(c *site.Call) error {
	hits, err := s.Service.Related(c.Request().Context(), c.ID, cmp.Or(site.Number(c.Values, "size"), 5), c.Audience)
	if err != nil {
		return err
	}
	return c.SendJSON(http.StatusOK, related{hits})
}

type facetValues struct {
	Values []query.FacetValue `json:"values"`
}

func (s *server) facetValues(c *site.Call) error {
	if !facet.Exists(c.ID) {
		return &site.Problem{Status: http.StatusNotFound, Detail: "there is no such facet; they are " + strings.Join(facet.Names(), ", ") + " and extension.NAME"}
	}
	found, err := s.Service.FacetValues(c.Request().Context(), site.SearchRequest(c.Values, c.Audience), c.ID, c.Values.Get("contains"))
	if err != nil {
		return err
	}
	return c.SendJSON(http.StatusOK, facetValues{found})
}
