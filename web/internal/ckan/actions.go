// Package ckan answers the reading actions of CKAN's Action API. A record is a package, a provider an
// organization, a class of GB/T 21063.4 a group, and a keyword a tag. Only routes.go knows of HTTP.
package ckan

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/metadata/facet"
	"searchd/query"
)

// API is a catalog as one audience sees it.
type API struct {
	Service   *query.Service
	Audience  catalog.Audience
	Local     *dictionaries.Local
	RecordURL func(id string) string
}

// Action returns the "result" of a call. Its error may be a *query.RequestError or query.ErrNotFound.
type Action func(*API, context.Context, Parameters) (any, error)

// Actions has each by its name.
var Actions = map[string]Action{
	"package_search":    (*API).packageSearch,
	"package_show":      (*API).packageShow,
	"package_list":      (*API).packageList,
	"organization_list": lister(facet.Provider),
	"group_list":        lister(facet.Category),
	"tag_list":          lister(facet.Keyword),
}

func (a *API) packageShow(ctx context.Context, p Parameters) (any, error) {
	id := cmp.Or(p.text("id"), p.text("name_or_id"))
	if id == "" {
		return nil, &query.RequestError{Parameter: "id", Problem: "is missing"}
	}
	record, err := a.Service.Record(ctx, id, a.Audience)
	if err != nil {
		return nil, err
	}
	return a.packageOf(record), nil
}

func (a *API) packageList(ctx context.Context, p Parameters) (any, error) {
	limit, offset, err := p.window("limit", "offset", math.MaxInt32)
	ids, request := []string{}, query.Request{Audience: a.Audience, Sort: "id", Skip: offset, Facets: []string{}}
	// In pieces, so that only ids are held.
	for more := true; err == nil && more && len(ids) < limit; {
		var page *query.Response
		request.Size = min(limit-len(ids), 100)
		if page, err = a.Service.Search(ctx, request); err == nil {
			for _, hit := range page.Hits {
				ids = append(ids, hit.ID)
			}
			request.Cursor, more = page.NextCursor, page.NextCursor != ""
		}
	}
	return ids, err
}

func lister(name string) Action {
	return func(a *API, ctx context.Context, p Parameters) (any, error) {
		limit, offset, err := p.window("limit", "offset", math.MaxInt32)
		if err != nil {
			return nil, err
		}
		values, err := a.Service.FacetValues(ctx, query.Request{Audience: a.Audience, FacetSize: facet.AllValues}, name, cmp.Or(p.text("q"), p.text("query")))
		if values = offered(name, values); !strings.HasPrefix(p.text("sort"), "package") {
			slices.SortFunc(values, func(x, y query.FacetValue) int { return strings.Compare(x.Value, y.Value) })
		}
		if order := p.text("sort"); strings.HasPrefix(order, "package") != strings.HasSuffix(order, "desc") && strings.Contains(order, " ") {
			slices.Reverse(values)
		}
		values = values[min(offset, len(values)):]
		listed := []any{}
		for _, v := range values[:min(limit, len(values))] {
			if g := groupOf(name, v.Value); p.flag("all_fields") {
				g.PackageCount, listed = &v.Count, append(listed, &g)
			} else {
				listed = append(listed, v.Value)
			}
		}
		return listed, err
	}
}

// offered flattens the category tree, and leaves of it the classes of GB/T 21063.4.
func offered(name string, values []query.FacetValue) (flat []query.FacetValue) {
	for _, v := range values {
		if (name != facet.Category || facet.IsTopic(v.Value)) && (name != facet.Provider || v.Value != facet.NoProvider) {
			flat = append(append(flat, v), v.Children...)
		}
	}
	slices.SortStableFunc(flat, func(x, y query.FacetValue) int { return y.Count - x.Count })
	return flat
}

type searchResult struct {
	Count        int                       `json:"count"`
	Sort         string                    `json:"sort"`
	Results      []dataset                 `json:"results"`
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

// sorts has ours for the first key of CKAN's.
var sorts = map[string]string{"score desc": "relevance", "metadata_modified desc": "date", "id asc": "id", "name asc": "id"}

func (a *API) packageSearch(ctx context.Context, p Parameters) (any, error) {
	const mostRows = 1000 // as in CKAN
	result := searchResult{Sort: cmp.Or(p.text("sort"), "score desc, metadata_modified desc"), Facets: map[string]map[string]int{}, SearchFacets: map[string]searchFacet{}}
	key, _, _ := strings.Cut(result.Sort, ",")
	request := query.Request{Audience: a.Audience, Match: "all", Verbatim: true, Sort: sorts[strings.TrimSpace(key)], Facets: []string{}}
	if request.Sort == "" {
		return nil, &query.RequestError{Parameter: "sort", Problem: "must start with score desc, metadata_modified desc, name asc or id asc"}
	}
	rows, start, err := p.window("rows", "start", 10)
	facetLimit, limitErr := p.number("facet.limit", 50)
	least, leastErr := p.number("facet.mincount", 1)
	if err = cmp.Or(err, limitErr, leastErr, readSolr(p, &request)); err != nil {
		return nil, err
	}
	if request.Skip, request.FacetSize = start, min(facetLimit, facet.AllValues); facetLimit < 0 {
		request.FacetSize = facet.AllValues
	}
	wanted := p.list("facet.field")
	for _, field := range wanted {
		if name := facetOf(field); name != "" {
			request.Facets = append(request.Facets, name)
		}
	}
	records, first, err := a.Service.Records(ctx, request, min(rows, mostRows))
	if err != nil {
		return nil, fmt.Errorf("searching: %w", err)
	}
	result.Count = first.Total
	for _, r := range records {
		result.Results = append(result.Results, a.packageOf(r))
	}
	for _, field := range wanted { // one that no record has is empty, as in CKAN
		counts, counted := map[string]int{}, searchFacet{Title: field}
		for _, v := range offered(facetOf(field), first.Facets[facetOf(field)]) {
			if v.Count >= least && len(counts) < request.FacetSize {
				counts[v.Value], counted.Items = v.Count, append(counted.Items, facetItem{v.Value, v.Label, v.Count})
			}
		}
		result.Facets[field], result.SearchFacets[field] = counts, counted
	}
	return result, nil
}
