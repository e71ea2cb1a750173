package web

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/internal/backoffice"
	"searchd/internal/storage/store"
)

var qualityParameters = &operation{Parameters: parameters{pageParameter, {Name: findProvider, Most: 100}, {Name: "sort", OneOf: []string{"completeness"}}}}

type qualityView struct {
	Total        int
	Rows         []qualityRow
	Find         findForm
	Sorts, Pages []choice
}

type qualityRow struct {
	backoffice.Quality
	Percent string
}

func (p *portal) qualityPage(c *call) error {
	const size, mostLacks = 50, 4
	here, err := p.addressOf(c, qualityPath, qualityParameters)
	if err != nil {
		return err
	}
	all, err := p.Catalog.Quality(c.Request().Context())
	if err != nil {
		return err
	}
	sought, page, worstFirst := here.values.Get(findProvider), cmp.Or(number(here.values, "page"), 1), here.values.Has("sort")
	all = slices.DeleteFunc(slices.Clone(all), func(q backoffice.Quality) bool {
		return !strings.Contains(dictionaries.Key(q.Provider), dictionaries.Key(sought))
	})
	if worstFirst {
		slices.SortStableFunc(all, func(a, b backoffice.Quality) int { return cmp.Compare(a.Completeness, b.Completeness) })
	}
	view := qualityView{
		Total: len(all), Pages: here.pager(page, size, len(all)), Find: findForm{Action: p.BasePath + qualityPath, Text: sought, State: here.fields(findProvider)},
		Sorts: []choice{
			{link: link{p.t("most-records"), here.with("sort").String()}, Chosen: !worstFirst},
			{link: link{p.t("least-complete"), here.with("sort", "completeness").String()}, Chosen: worstFirst},
		},
	}
	for _, q := range pageOf(all, page, size) {
		q.Lacks = q.Lacks[:min(len(q.Lacks), mostLacks)]
		view.Rows = append(view.Rows, qualityRow{q, percent(q.Completeness)})
	}
	return p.render(c, http.StatusOK, "quality", frame{Title: p.t("quality"), Section: qualityPath, Page: view})
}

type searchesView struct {
	Common, Empty []store.SearchCount
}

func (p *portal) searchesPage(c *call) (err error) {
	var view searchesView
	if err = p.Catalog.SaveSearches(c.Request().Context()); err == nil {
		view.Common, view.Empty, err = p.Catalog.Store.Searches(c.Request().Context(), 50)
	}
	if err != nil {
		return err
	}
	return p.render(c, http.StatusOK, "searches", frame{Title: p.t("searches"), Section: searchesPath, Page: view})
}
