package portal

import (
	"cmp"
	"html/template"
	"net/http"
	"slices"
	"strings"

	"searchd/internal/metadata/facet"
	"searchd/query"
	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

// searchParameters are those of the results page.
var searchParameters = &openapi.Operation{Parameters: slices.Concat(site.Selecting, []openapi.Parameter{
	site.SortParameter, site.PageParameter, site.SizeParameter(10, 100), {Name: FindProvider, Most: 100},
})}

type searchView struct {
	// Heading and Narrower are those of a topic's or a provider's page.
	Heading  string
	Narrower []Choice

	Total   int
	Relaxed bool
	// Correction leads to the corrected query, and Insist to the query as it was typed.
	Correction, Insist *Link
	Reading            *reading
	// Near has the topics that come closest to a query which finds nothing.
	Near               []query.FacetValue
	Hits               []hitView
	Groups             []facetGroup
	Dates              dateForm
	Selected           []Link // each leads to the search without it
	Clear              string
	Sorts, Pages, Ways []Choice
	Download           string
	Downloads          []Link
}

type dateForm struct {
	From, To, Action string
	State            []FormField
}

type hitView struct {
	query.Hit
	Heading, Snippet, MatchedItems template.HTML
	// Rest leads to the other hits of its series, if there are any.
	Rest *Link
}

func (p *Portal) searchPage(c *site.Call) error {
	here, err := p.AddressOf(c, site.SearchPath, searchParameters)
	if err != nil {
		return err
	}
	view, f, err := here.results(c)
	if err != nil {
		return err
	}
	f.Title, f.Section, f.Page = cmp.Or(f.Query, p.T("all-resources")), site.SearchPath, view
	return p.Render(c, http.StatusOK, "search", f)
}

// results runs the search at an address.
func (a Address) results(c *site.Call) (view *searchView, f Frame, err error) {
	ctx, request := c.Request().Context(), site.SearchRequest(a.values, c.Audience)
	names, labels := a.facets()
	if request.Facets, request.FacetSize = names, 20; !a.values.Has(facet.Series) {
		request.Collapse = facet.Series
	}
	response, err := a.Service.Search(ctx, request)
	if err != nil {
		return nil, f, err
	}
	if sought := a.values.Get(FindProvider); sought != "" {
		response.Facets[facet.Provider], err = a.Service.FacetValues(ctx, request, facet.Provider, sought)
	} else {
		a.CountSearch(c, request, response)
	}
	view = &searchView{
		Total: response.Total, Relaxed: response.Relaxed && response.Interpretation.Categories == nil,
		Reading: a.readingOf(request, response.Interpretation), Near: response.Interpretation.Near,
		Hits: hitViews(response.Hits), Groups: a.facetGroups(names, labels, response.Facets),
		Pages: a.Pager(response.Page, response.Size, cmp.Or(response.Series, response.Total)), Clear: a.unfiltered().String(),
		Dates: dateForm{request.PublishedFrom, request.PublishedTo, a.BasePath + a.path, a.Fields("published_from", "published_to")},
	}
	for i, hit := range response.Hits {
		if hit.SeriesSize > 1 {
			view.Hits[i].Rest = &Link{a.T("rest-of-series", hit.SeriesSize-1), a.With(facet.Series, hit.Derived.Series).String()}
		}
	}
	if len(response.Facets[facet.Year]) == 0 {
		view.Dates = dateForm{}
	}
	for _, s := range a.selections() {
		view.Selected = append(view.Selected, s.chips...)
	}
	if c := response.Correction; c != nil {
		if view.Correction = (&Link{c.Text, a.With("q", c.Text).String()}); c.Applied {
			view.Insist = &Link{request.Text, a.With("correct", "false").String()}
		}
	}
	if strings.TrimSpace(request.Text) != "" {
		view.Sorts = []Choice{
			{Link: Link{a.T("by-relevance"), a.With("sort").String()}, Chosen: request.Sort != "date"},
			{Link: Link{a.T("by-date"), a.With("sort", "date").String()}, Chosen: request.Sort == "date"},
		}
	}
	if view.Download, view.Downloads = a.downloads(response.Total); err == nil && response.Total == 0 {
		view.Ways, err = a.waysOn(c)
	}
	feed := a.With("sort").With("size").With(FindProvider)
	return view, Frame{Query: request.Text, Feed: a.BasePath + site.WithQuery(site.AtomPath, feed.values)}, err
}

func hitViews(hits []query.Hit) []hitView {
	const abstractLength = 120
	views := make([]hitView, len(hits))
	for i, hit := range hits {
		abstract := hit.Abstract
		if runes := []rune(abstract); len(runes) > abstractLength {
			abstract = string(runes[:abstractLength]) + "…"
		}
		// Package query has escaped the highlights.
		marked := func(field, plain string) template.HTML {
			return template.HTML(cmp.Or(hit.Highlights[field], template.HTMLEscapeString(plain))) //nolint:gosec // escaped either way
		}
		views[i] = hitView{
			Hit:     hit,
			Heading: marked("title", hit.Title), Snippet: marked("abstract", abstract), MatchedItems: marked("items", ""),
		}
	}
	return views
}
