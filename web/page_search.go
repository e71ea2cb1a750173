package web

import (
	"cmp"
	"html/template"
	"net/http"
	"slices"
	"strings"

	"searchd/internal/metadata/facet"
	"searchd/query"
)

// searchParameters are those of the results page.
var searchParameters = &operation{Parameters: slices.Concat(selecting, parameters{
	sortParameter, pageParameter, sizeParameter(10, 100), {Name: findProvider, Most: 100},
})}

type searchView struct {
	// Heading and Narrower are those of a topic's or a provider's page.
	Heading  string
	Narrower []choice

	Total   int
	Relaxed bool
	// Correction leads to the corrected query, and Insist to the query as it was typed.
	Correction, Insist *link
	Hits               []hitView
	Groups             []facetGroup
	Dates              dateForm
	Selected           []link // each leads to the search without it
	Clear              string
	Sorts, Pages, Ways []choice
	Download           string
	Downloads          []link
}

type dateForm struct {
	From, To, Action string
	State            []formField
}

type hitView struct {
	query.Hit
	Heading, Snippet, MatchedItems template.HTML
}

func (p *portal) searchPage(c *call) error {
	here, err := p.addressOf(c, searchPath, searchParameters)
	if err != nil {
		return err
	}
	view, f, err := here.results(c)
	if err != nil {
		return err
	}
	f.Title, f.Section, f.Page = cmp.Or(f.Query, p.t("all-resources")), searchPath, view
	return p.render(c, http.StatusOK, "search", f)
}

// results runs the search at an address.
func (a address) results(c *call) (view *searchView, f frame, err error) {
	ctx, request := c.Request().Context(), searchRequest(a.values, c.audience)
	names, labels := a.facets()
	request.Facets, request.FacetSize = names, 20
	response, err := a.service.Search(ctx, request)
	if err != nil {
		return nil, f, err
	}
	if sought := a.values.Get(findProvider); sought != "" {
		response.Facets[facet.Provider], err = a.service.FacetValues(ctx, request, facet.Provider, sought)
	} else {
		a.countSearch(request, response)
	}
	view = &searchView{
		Total: response.Total, Relaxed: response.Relaxed, Hits: hitViews(response.Hits), Groups: a.facetGroups(names, labels, response.Facets),
		Pages: a.pager(response.Page, response.Size, response.Total), Clear: a.unfiltered().String(),
		Dates: dateForm{request.PublishedFrom, request.PublishedTo, a.BasePath + a.path, a.fields("published_from", "published_to")},
	}
	if len(response.Facets[facet.Year]) == 0 {
		view.Dates = dateForm{}
	}
	for _, s := range a.selections() {
		view.Selected = append(view.Selected, s.chips...)
	}
	if c := response.Correction; c != nil {
		if view.Correction = (&link{c.Text, a.with("q", c.Text).String()}); c.Applied {
			view.Insist = &link{request.Text, a.with("correct", "false").String()}
		}
	}
	if strings.TrimSpace(request.Text) != "" {
		view.Sorts = []choice{
			{link: link{a.t("by-relevance"), a.with("sort").String()}, Chosen: request.Sort != "date"},
			{link: link{a.t("by-date"), a.with("sort", "date").String()}, Chosen: request.Sort == "date"},
		}
	}
	if view.Download, view.Downloads = a.downloads(response.Total); err == nil && response.Total == 0 {
		view.Ways, err = a.waysOn(c)
	}
	feed := a.with("sort").with("size").with(findProvider)
	return view, frame{Query: request.Text, Feed: a.BasePath + withQuery(atomPath, feed.values)}, err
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
