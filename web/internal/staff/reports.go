package staff

import (
	"cmp"
	"net/http"
	"slices"

	"searchd/internal/backoffice"
	"searchd/internal/derive/provider"
	"searchd/web/internal/openapi"
	"searchd/web/internal/portal"
	"searchd/web/internal/site"
)

var qualityParameters = &openapi.Operation{Parameters: []openapi.Parameter{site.PageParameter, {Name: portal.FindProvider, Most: 100}, {Name: "sort", OneOf: []string{"completeness"}}}}

type qualityView struct {
	Total        int
	Rows         []qualityRow
	Find         portal.FindForm
	Sorts, Pages []portal.Choice
}

type qualityRow struct {
	backoffice.Quality
	Percent string
}

func (p pages) qualityPage(c *site.Call) error {
	const size, mostLacks = 50, 4
	here, err := p.AddressOf(c, site.QualityPath, qualityParameters)
	if err != nil {
		return err
	}
	all, err := p.Catalog.Quality(c.Request().Context())
	if err != nil {
		return err
	}
	sought, page, worstFirst := here.Values().Get(portal.FindProvider), cmp.Or(site.Number(here.Values(), "page"), 1), here.Values().Has("sort")
	all = slices.DeleteFunc(slices.Clone(all), func(q backoffice.Quality) bool {
		return sought != "" && !provider.Matches(q.Provider, sought)
	})
	if worstFirst {
		slices.SortStableFunc(all, func(a, b backoffice.Quality) int { return cmp.Compare(a.Completeness, b.Completeness) })
	}
	view := qualityView{
		Total: len(all), Pages: here.Pager(page, size, len(all)), Find: portal.FindForm{Action: p.BasePath + site.QualityPath, Text: sought, State: here.Fields(portal.FindProvider)},
		Sorts: []portal.Choice{
			{Link: portal.Link{Label: p.T("most-records"), URL: here.With("sort").String()}, Chosen: !worstFirst},
			{Link: portal.Link{Label: p.T("least-complete"), URL: here.With("sort", "completeness").String()}, Chosen: worstFirst},
		},
	}
	for _, q := range portal.PageOf(all, page, size) {
		q.Lacks = q.Lacks[:min(len(q.Lacks), mostLacks)]
		view.Rows = append(view.Rows, qualityRow{q, portal.Percent(q.Completeness)})
	}
	return p.Render(c, http.StatusOK, "quality", portal.Frame{Title: p.T("quality"), Section: site.QualityPath, Page: view})
}

type duplicatesView struct {
	Total  int
	Groups [][]backoffice.Twin
	Pages  []portal.Choice
}

func (p pages) duplicatesPage(c *site.Call) error {
	const size = 30
	here, err := p.AddressOf(c, site.DuplicatesPath, &openapi.Operation{Parameters: []openapi.Parameter{site.PageParameter}})
	if err != nil {
		return err
	}
	all, err := p.Catalog.Duplicates(c.Request().Context())
	if err != nil {
		return err
	}
	page := cmp.Or(site.Number(here.Values(), "page"), 1)
	view := duplicatesView{Total: len(all), Groups: portal.PageOf(all, page, size), Pages: here.Pager(page, size, len(all))}
	return p.Render(c, http.StatusOK, "duplicates", portal.Frame{Title: p.T("duplicates"), Section: site.DuplicatesPath, Page: view})
}
