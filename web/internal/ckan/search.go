package ckan

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"searchd/catalog"
	"searchd/internal/metadata/facet"
	"searchd/query"
)

type searchResult struct {
	Count        int                       `json:"count"`
	Sort         string                    `json:"sort"`
	Results      []any                     `json:"results"`
	Facets       map[string]map[string]int `json:"facets"`
	SearchFacets map[string]searchFacet    `json:"search_facets"`
}

type searchFacet struct {
	Title string      `json:"title"`
	Items []facetItem `json:"items"`
}

type facetItem struct {
	Name        string `json:"name"`
	DisplayName string `json:"display_name"`
	Count       int    `json:"count"`
}

// stamp is a package of which only the id, the name or the time of change is asked for.
type stamp struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	Modified string `json:"metadata_modified"`
}

// search is a request, with what only the store knows of: the times of change.
type search struct {
	query.Request
	// from and until are inclusive, or zero.
	from, until time.Time
	// byTime is 1 to list the earliest change first, -1 for the latest, or 0.
	byTime int
}

// sorts has ours for the first key of CKAN's.
var sorts = map[string]struct {
	order  string
	byTime int
}{
	"score desc": {"relevance", 0}, "metadata_modified desc": {"date", -1}, "metadata_modified asc": {"id", 1}, "id asc": {"id", 0}, "name asc": {"id", 0},
}

// found is the hits of one page, and what was counted of them all.
type found struct {
	ids []string
	// records is nil if they have not been read.
	records []*catalog.Record
	total   int
	facets  map[string][]query.FacetValue
}

func (a *API) packageSearch(ctx context.Context, p Parameters) (any, error) {
	const mostRows = 1000 // as in CKAN
	result := searchResult{Sort: cmp.Or(p.text("sort"), "score desc, metadata_modified desc"), Facets: map[string]map[string]int{}, SearchFacets: map[string]searchFacet{}}
	key, _, _ := strings.Cut(result.Sort, ",")
	sort, known := sorts[strings.TrimSpace(key)]
	if !known {
		return nil, &query.RequestError{Parameter: "sort", Problem: "must start with one of " + strings.Join(slices.Sorted(maps.Keys(sorts)), ", ")}
	}
	s := search{Request: query.Request{Audience: a.Audience, Match: "all", Verbatim: true, Sort: sort.order, Facets: []string{}}, byTime: sort.byTime}
	rows, start, err := p.window("rows", "start", 10)
	facetLimit, limitErr := p.number("facet.limit", 50)
	least, leastErr := p.number("facet.mincount", 1)
	if err = cmp.Or(err, limitErr, leastErr, readSolr(p, &s)); err != nil {
		return nil, err
	}
	if s.Skip, s.FacetSize = start, min(facetLimit, facet.AllValues); facetLimit < 0 {
		s.FacetSize = facet.AllValues
	}
	wanted := p.list("facet.field")
	for _, field := range wanted {
		if name := facetOf(field); name != "" {
			s.Facets = append(s.Facets, name)
		}
	}
	fields := strings.Fields(strings.ReplaceAll(strings.Join(p.list("fl"), " "), ",", " "))
	onlyStamps := a.Store != nil && len(fields) > 0 && !slices.ContainsFunc(fields, func(f string) bool { return f != "id" && f != "name" && f != "metadata_modified" })
	hits, err := a.find(ctx, s, min(rows, mostRows), onlyStamps)
	if err == nil {
		result.Results, err = a.results(ctx, hits, onlyStamps)
	}
	if err != nil {
		return nil, fmt.Errorf("searching: %w", err)
	}
	result.Count = hits.total
	for _, field := range wanted { // one that no record has is empty, as in CKAN
		name, counts, counted := facetOf(field), map[string]int{}, searchFacet{Title: field}
		for _, v := range merged(name, offered(name, hits.facets[name])) {
			if served := nameOf(name, v.Value); v.Count >= least && len(counts) < s.FacetSize {
				counts[served], counted.Items = v.Count, append(counted.Items, facetItem{served, v.Label, v.Count})
			}
		}
		result.Facets[field], result.SearchFacets[field] = counts, counted
	}
	return result, nil
}

func (a *API) results(ctx context.Context, hits found, onlyStamps bool) (results []any, err error) {
	if onlyStamps {
		times, err := a.Store.TimesOf(ctx, a.Audience, hits.ids)
		for _, id := range hits.ids {
			if at, seen := times[id]; seen {
				results = append(results, stamp{id, id, at.Format(timeLayout)})
			}
		}
		return results, err
	}
	if hits.records == nil {
		if hits.records, err = a.Service.RecordsOf(ctx, a.Audience, hits.ids); err != nil {
			return nil, err
		}
	}
	return a.packagesOf(ctx, hits.records)
}

func (a *API) find(ctx context.Context, s search, rows int, onlyIDs bool) (hits found, err error) {
	if err := a.withFacetValues(ctx, s.Conditions); err != nil {
		return hits, err
	}
	switch {
	case a.Store == nil: // a record's own date is all that is known
		s.UpdatedFrom, s.UpdatedTo = dateOf(s.from), dateOf(s.until)
	case s.byTime != 0 || !s.from.IsZero() || !s.until.IsZero():
		return a.findByTime(ctx, s, rows)
	}
	if onlyIDs {
		if hits.ids, err = a.Service.IDs(ctx, s.Request, rows); err != nil {
			return hits, err
		}
		rows = 0
	}
	records, first, err := a.Service.Records(ctx, s.Request, rows)
	if err != nil {
		return hits, err
	}
	return found{hits.ids, records, first.Total, first.Facets}, nil
}

// findByTime joins the ids that the index finds with the times that the store has.
func (a *API) findByTime(ctx context.Context, s search, rows int) (hits found, err error) {
	times, err := a.Store.TimesWithin(ctx, a.Audience, s.from, s.until)
	if err != nil {
		return hits, err
	}
	start := s.Skip
	s.Skip = 0
	ids, err := a.Service.IDs(ctx, s.Request, min(len(times), 1)*math.MaxInt32) // with none, it still checks the request
	if err != nil {
		return hits, err
	}
	if ids = slices.DeleteFunc(ids, func(id string) bool { return times[id].IsZero() }); s.byTime != 0 {
		slices.SortStableFunc(ids, func(x, y string) int { return s.byTime * times[x].Compare(times[y]) })
	}
	page := ids[min(start, len(ids)):]
	hits.ids, hits.total = page[:min(rows, len(page))], len(ids)
	hits.facets, err = a.count(ctx, s, ids)
	return hits, err
}

// count returns the facets of the records with some ids, which are among those that the index finds for a search.
func (a *API) count(ctx context.Context, s search, ids []string) (map[string][]query.FacetValue, error) {
	if len(s.Facets) == 0 {
		return nil, nil
	}
	if s.Size = 1; len(ids) > 0 {
		all, err := a.Service.Search(ctx, s.Request)
		if err != nil {
			return nil, err
		}
		if all.Total == len(ids) {
			return all.Facets, nil
		}
	}
	counts := map[string]map[string]int{}
	for _, name := range s.Facets {
		counts[name] = map[string]int{}
	}
	for some := range slices.Chunk(ids, 500) {
		records, err := a.Service.RecordsOf(ctx, a.Audience, some)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		for _, r := range records {
			for name, counted := range counts {
				for _, value := range facet.Values(r, name, a.Local) {
					counted[value]++
				}
			}
		}
	}
	facets := map[string][]query.FacetValue{}
	for name, counted := range counts {
		for _, value := range slices.Sorted(maps.Keys(counted)) {
			facets[name] = append(facets[name], query.FacetValue{Value: value, Label: facet.Describe(name, value).Label, Count: counted[value]})
		}
	}
	return facets, nil
}

func dateOf(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.DateOnly)
}
