package staff

import (
	"math"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"searchd/internal/backoffice"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/web/internal/openapi"
	"searchd/web/internal/portal"
	"searchd/web/internal/site"
)

// form is what a page needs to offer changes. Its Token is "" for a key that may make none there.
type form struct {
	Action, Token string
}

func (p pages) formFor(c *site.Call, sources ...string) form {
	if !c.Key.May(store.Write) || (c.Key.Source != "" && (len(sources) != 1 || sources[0] != c.Key.Source)) {
		return form{}
	}
	return form{p.URL(changePath, nil), c.FormToken()}
}

func (p pages) sourceLink(name string) portal.Link {
	return portal.Link{Label: name, URL: p.URL(site.SourcesPath+"/"+url.PathEscape(name), nil)}
}

func (p pages) manageURL(id string) string { return p.URL(site.ManagePath+url.PathEscape(id), nil) }

func (p pages) loadURL(number int64) string {
	return p.URL(site.LoadsPath+"/"+strconv.FormatInt(number, 10), nil)
}

func minuteOf(t time.Time) string { return t.Local().Format("2006-01-02 15:04") }

type loadRow struct {
	store.Load
	URL, Time, Who, What, Note string
	Links                      []portal.Link
	More                       bool
}

func (p pages) loadRow(l *store.Load) *loadRow {
	const mostSources = 3
	if l == nil {
		return nil
	}
	row := &loadRow{Load: *l, URL: p.loadURL(l.Number), Time: minuteOf(l.At), Who: l.By, What: p.T("load." + l.Kind), More: len(l.Sources) > mostSources}
	if l.By == "" {
		row.Who = p.T("command-line")
	}
	for _, source := range l.Sources[:min(len(l.Sources), mostSources)] {
		row.Links = append(row.Links, p.sourceLink(source))
	}
	switch {
	case l.UndoneBy > 0:
		row.Note = p.T("undone-by", l.UndoneBy)
	case l.Undoes > 0:
		row.Note = p.T("undid", l.Undoes)
	case !l.Finished:
		row.Note = p.T("unfinished")
	}
	return row
}

func (p pages) loadRows(loads []store.Load) (rows []*loadRow) {
	for i := range loads {
		rows = append(rows, p.loadRow(&loads[i]))
	}
	return rows
}

type sourceRow struct {
	backoffice.SourceOverview
	URL  string
	Last *loadRow
}

func (p pages) sourceRow(s backoffice.SourceOverview) sourceRow {
	return sourceRow{s, p.sourceLink(s.Name).URL, p.loadRow(s.LastLoad)}
}

type sourcesView struct {
	Total    int
	Rows     []sourceRow
	Harvests []harvestRow
	Pages    []portal.Choice
}

func (p pages) sourcesPage(c *site.Call) error {
	const size = 100
	here, err := p.AddressOf(c, site.SourcesPath, &openapi.Operation{Parameters: []openapi.Parameter{site.PageParameter}})
	if err != nil {
		return err
	}
	all, err := p.Catalog.Sources(c.Request().Context())
	if err != nil {
		return err
	}
	page := max(site.Number(here.Values(), "page"), 1)
	view := sourcesView{Total: len(all), Pages: here.Pager(page, size, len(all))}
	if view.Harvests, err = p.harvestRows(c.Request().Context()); err != nil {
		return err
	}
	for _, s := range portal.PageOf(all, page, size) {
		view.Rows = append(view.Rows, p.sourceRow(s))
	}
	return p.Render(c, http.StatusOK, "sources", portal.Frame{Title: p.T("sources"), Section: site.SourcesPath, Page: view})
}

type sourceView struct {
	sourceRow
	form
	Columns map[string]string
	Amended []amendedRow
	Loads   []*loadRow
	// Others has the names that it can be merged into. It is nil for a key that may not merge.
	Others              []string
	LoadsURL, Uploading string
}

type amendedRow struct {
	backoffice.Amendments
	URL, Fields string
}

func (p pages) sourcePage(c *site.Call) error {
	const mostLoads, mostProviders = 10, 30
	ctx := c.Request().Context()
	s, err := p.Catalog.Source(ctx, c.ID)
	if err != nil {
		return err
	}
	s.Providers = s.Providers[:min(len(s.Providers), mostProviders)]
	only := url.Values{"source": {s.Name}}
	view := sourceView{sourceRow: p.sourceRow(s.SourceOverview), form: p.formFor(c, s.Name), Columns: s.Columns, LoadsURL: p.URL(site.LoadsPath, only), Uploading: p.URL(site.UploadPath, only)}
	for name, place := range s.Columns {
		view.Columns[name] = p.placeLabel(place)
	}
	for _, a := range s.Amended {
		var labels []string
		for _, name := range ledger.Fields() {
			if _, corrected := a.Corrections[name]; corrected {
				labels = append(labels, p.T("correct."+name))
			}
		}
		view.Amended = append(view.Amended, amendedRow{a, p.manageURL(a.ID), strings.Join(labels, "、")})
	}
	loads, err := p.Catalog.Store.Look(ctx).Loads(s.Name, 0, mostLoads)
	if view.Loads = p.loadRows(loads); err == nil && c.Key.Source == "" {
		view.Others, err = p.sourceNames(c)
	}
	if err != nil {
		return err
	}
	return p.Render(c, http.StatusOK, "source", portal.Frame{
		Title: s.Name, Section: site.SourcesPath, Crumbs: []portal.Link{{Label: p.T("sources"), URL: p.URL(site.SourcesPath, nil)}}, Page: view,
	})
}

func (p pages) sourceNames(c *site.Call) ([]string, error) {
	const most = 1000
	sources, err := p.Catalog.Store.Sources(c.Request().Context())
	names := []string{}
	for _, s := range sources[:min(len(sources), most)] {
		names = append(names, s.Name)
	}
	return names, err
}

type loadsView struct {
	Source, Earlier string
	Loads           []*loadRow
}

func (p pages) loadsPage(c *site.Call) error {
	const size = 50
	here, err := p.AddressOf(c, site.LoadsPath, &openapi.Operation{Parameters: []openapi.Parameter{{Name: "source", Most: 200}, {Name: "before", Type: openapi.Integer, Most: math.MaxInt32}}})
	if err != nil {
		return err
	}
	view := loadsView{Source: here.Values().Get("source")}
	loads, err := p.Catalog.Store.Look(c.Request().Context()).Loads(view.Source, int64(site.Number(here.Values(), "before")), size+1)
	if err != nil {
		return err
	}
	if len(loads) > size {
		loads = loads[:size]
		view.Earlier = here.With("before", strconv.FormatInt(loads[size-1].Number, 10)).String()
	}
	view.Loads = p.loadRows(loads)
	return p.Render(c, http.StatusOK, "loads", portal.Frame{Title: p.T("loads"), Section: site.LoadsPath, Page: view})
}

type loadView struct {
	*loadRow
	form
	Figures []portal.Choice
	Effects effectsView
}

func (p pages) loadPage(c *site.Call) error {
	number, _ := strconv.ParseInt(c.ID, 10, 64) // no load has the number 0
	l, err := p.Catalog.Load(c.Request().Context(), number)
	if err != nil {
		return err
	}
	view := loadView{p.loadRow(&l.Load), p.formFor(c, l.Sources...), p.figures(l.Counts), p.effects(l.Changes, l.Omitted)}
	return p.Render(c, http.StatusOK, "load", portal.Frame{
		Title: p.T("load-number", number), Section: site.LoadsPath, Crumbs: []portal.Link{{Label: p.T("loads"), URL: p.URL(site.LoadsPath, nil)}}, Page: view,
	})
}
