package web

import (
	"cmp"
	"html/template"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"searchd/query"
)

type searchView struct {
	Total   int
	Relaxed bool
	// Correction leads to the corrected query, and Insist to the query as it was typed.
	Correction, Insist *link
	Hits               []hitView
	Groups             []facetGroup
	Selected           []link // each leads to the search without it
	Sorts              []choice
	Pages              []choice
}

type hitView struct {
	query.Hit
	Heading, Snippet, MatchedItems template.HTML
	Date                           string
}

// facetGroup shows its first values, and the rest on request.
type facetGroup struct {
	Label       string
	First, Rest []choice
}

// choice is a link that changes one thing about the search.
type choice struct {
	link
	Count    int
	Chosen   bool
	Children []choice
}

func (s *server) searchPage(c echo.Context) error {
	values, err := parameters(c)
	if err != nil {
		return err
	}
	request, unknown, err := s.searchRequest(values)
	if err != nil {
		return err
	}
	for _, name := range unknown { // links that people share pick up all kinds
		values.Del(name)
	}
	request.Facets = nil
	response, err := s.service.Search(c.Request().Context(), request)
	if err != nil {
		return err
	}
	here := address(values)
	view := searchView{
		Total: response.Total, Relaxed: response.Relaxed, Hits: hitViews(response.Hits),
		Groups: here.facetGroups(response.Facets), Selected: here.selections(), Pages: here.pager(response),
	}
	if c := response.Correction; c != nil {
		if view.Correction = (&link{c.Text, here.with("q", c.Text)}); c.Applied {
			view.Insist = &link{request.Text, here.with("correct", "false")}
		}
	}
	if strings.TrimSpace(request.Text) != "" {
		view.Sorts = []choice{
			{link: link{"按相关度", here.with("sort")}, Chosen: request.Sort != "date"},
			{link: link{"按日期", here.with("sort", "date")}, Chosen: request.Sort == "date"},
		}
	}
	return s.render(c, http.StatusOK, s.pages.search, frame{Title: cmp.Or(request.Text, "全部资源"), Query: request.Text, Page: view})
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
			Hit: hit, Date: max(hit.Published, hit.Updated),
			Heading: marked("title", hit.Title), Snippet: marked("abstract", abstract), MatchedItems: marked("items", ""),
		}
	}
	return views
}
