package site

import (
	"net/url"

	"searchd/catalog"
	"searchd/internal/backoffice"
	"searchd/internal/metadata/facet"
	"searchd/query"
	"searchd/web/internal/openapi"
)

// Days has the parameters that bound a report.
var Days = []openapi.Parameter{{Name: "from", Type: openapi.Date, Description: "The first day."}, {Name: "to", Type: openapi.Date, Description: "The last day."}}

// Chosen returns the records that a change is for: those with the ids among some parameters, or else all hits of
// their search that the caller's key may change.
func (s *Site) Chosen(c *Call, values url.Values) ([]string, error) {
	request := SearchRequest(values, catalog.Internal)
	switch searches := backoffice.Narrows(request); {
	case values.Has("id") && !searches:
		return values["id"], nil
	case values.Has("id") || !searches:
		return nil, &query.RequestError{Parameter: "id", Problem: "or else a search must say which records are meant"}
	case c.Key.Source != "":
		request.Conditions = []query.Condition{{Facet: facet.Source, Values: []string{c.Key.Source}}}
	}
	return backoffice.Hits(c.Request().Context(), request, s.Service.Each)
}
