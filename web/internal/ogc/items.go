package ogc

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"searchd/catalog"
	"searchd/internal/metadata/facet"
	"searchd/query"
	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

const usualLimit, mostLimit = 10, 1000

var itemParameters = []openapi.Parameter{
	{Name: "q", Most: 500, Description: "Queries, with commas between them, of which one must match."},
	{Name: "bbox", Description: "west,south,east,north in degrees of WGS 84. A record must state a box that meets it."},
	{Name: "datetime", Description: "A date or time, or two with / between them, of which one may be .. for no bound. The data must cover a day of it."},
	{Name: "type", Description: "Types, with commas between them. Every record is a dataset."},
	{Name: "ids", Description: "Ids, with commas between them."},
	{Name: "externalIds", Description: "Resource identifiers, with commas between them."},
	{Name: "limit", Type: openapi.Integer, Most: math.MaxInt32, Default: strconv.Itoa(usualLimit), Description: "The most records in the answer. More than 1000 counts as 1000."},
	{Name: "offset", Description: "The number of records to pass over."},
}

type featureCollection struct {
	Type     string    `json:"type"`
	Matched  int       `json:"numberMatched"`
	Returned int       `json:"numberReturned"`
	Features []feature `json:"features"`
	Links    []ogcLink `json:"links"`
}

func (s *server) items(c *site.Call) error {
	request, err := requestOf(c.Values, c.Audience)
	if err != nil {
		return err
	}
	limit := min(cmp.Or(site.Number(c.Values, "limit"), usualLimit), mostLimit)
	records, total, err := s.find(c.Request().Context(), request, site.Names(c.Values, "ids"), limit)
	if err != nil {
		return err
	}
	link := func(rel string, offset int) ogcLink {
		values := maps.Clone(c.Values)
		values.Set("offset", strconv.Itoa(offset))
		return ogcLink{Href: s.Root(c) + site.WithQuery(itemsPath, values), Rel: rel, Type: geoJSON}
	}
	page := featureCollection{Type: "FeatureCollection", Matched: total, Returned: len(records), Links: []ogcLink{
		link("self", request.Skip), {Href: s.Root(c) + collectionPath, Rel: "collection", Type: plainJSON}}}
	if request.Skip+limit < total {
		page.Links = append(page.Links, link("next", request.Skip+limit))
	}
	if request.Skip > 0 {
		page.Links = append(page.Links, link("prev", max(request.Skip-limit, 0)))
	}
	for _, r := range records {
		page.Features = append(page.Features, s.featureOf(c, r))
	}
	return c.SendEncoded(http.StatusOK, geoJSON, page)
}

// find keeps to the records with some ids, if any are given.
func (s *server) find(ctx context.Context, request query.Request, only []string, limit int) (records []*catalog.Record, total int, err error) {
	if len(only) == 0 {
		records, first, err := s.Service.Records(ctx, request, limit)
		if err != nil {
			return nil, 0, err
		}
		return records, first.Total, nil
	}
	skip, wanted := request.Skip, slices.Sorted(slices.Values(only))
	request.Skip = 0
	ids, err := s.Service.IDs(ctx, request, math.MaxInt32)
	if err != nil {
		return nil, 0, err
	}
	ids = slices.DeleteFunc(ids, func(id string) bool { _, found := slices.BinarySearch(wanted, id); return !found })
	page := ids[min(skip, len(ids)):]
	records, err = s.Service.RecordsOf(ctx, request.Audience, page[:min(limit, len(page))])
	return records, len(ids), err
}

func (s *server) item(c *site.Call) error {
	record, err := s.Service.Record(c.Request().Context(), c.ID, c.Audience)
	if err != nil {
		return err
	}
	return c.SendEncoded(http.StatusOK, geoJSON, s.featureOf(c, record))
}

func requestOf(values url.Values, audience catalog.Audience) (r query.Request, err error) {
	r = query.Request{Audience: audience, Text: anyOf(site.Names(values, "q")), Match: "all", Verbatim: true, Facets: []string{}, Box: values.Get("bbox")}
	if sides := strings.Split(r.Box, ","); len(sides) == 6 { // with heights, which no record has
		r.Box = strings.Join(slices.Concat(sides[:2], sides[3:5]), ",")
	}
	if ids := site.Names(values, "externalIds"); len(ids) > 0 {
		r.Filters = map[string][]string{facet.ResourceID: ids}
	}
	if types := site.Names(values, "type"); len(types) > 0 && !slices.Contains(types, recordType) {
		r.Conditions = []query.Condition{{Facet: facet.Standard}} // which no record meets
	}
	if r.Skip, err = strconv.Atoi(cmp.Or(values.Get("offset"), "0")); err != nil || r.Skip < 0 {
		return r, &query.RequestError{Parameter: "offset", Problem: "must be a whole number from 0"}
	}
	r.CoversFrom, r.CoversTo, err = daysOf(values.Get("datetime"))
	return r, err
}

// anyOf joins alternatives. One of several words is then a phrase, since OR takes only its neighbours.
func anyOf(texts []string) string {
	texts = slices.DeleteFunc(texts, func(text string) bool { return strings.TrimSpace(text) == "" })
	for i, text := range texts {
		if len(texts) > 1 && len(strings.Fields(text)) > 1 {
			texts[i] = `"` + strings.ReplaceAll(text, `"`, " ") + `"`
		}
	}
	return strings.Join(texts, " OR ")
}

// daysOf returns the first and last day of an instant or an interval, as they were written. An open end is "".
func daysOf(text string) (first, last string, err error) {
	from, to, isInterval := strings.Cut(text, "/")
	if !isInterval {
		to = from
	}
	day := func(text string) (string, error) {
		if text == "" || (isInterval && text == "..") {
			return "", nil
		}
		at, err := time.Parse(time.DateOnly, text)
		if err != nil {
			at, err = time.Parse(time.RFC3339, strings.ReplaceAll(strings.ToUpper(text), " ", "+")) // a + that was not escaped
		}
		return at.Format(time.DateOnly), err
	}
	first, firstErr := day(from)
	last, lastErr := day(to)
	if errors.Join(firstErr, lastErr) != nil || (last != "" && first > last) {
		return "", "", &query.RequestError{Parameter: "datetime", Problem: "must be like 2024-01-13, 2024-01-13T08:00:00Z, 2020-01-01/2024-12-31 or 2020-01-01/.."}
	}
	return first, last, nil
}
