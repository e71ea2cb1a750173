package staff

import (
	"net/http"
	"net/url"

	"searchd/internal/backoffice"
	"searchd/internal/intake/ledger"
	"searchd/web/internal/openapi"
	"searchd/web/internal/portal"
	"searchd/web/internal/site"
)

// fieldRow is a field that can be corrected. An input that is left empty changes nothing.
type fieldRow struct {
	Name, Label, Hint string
	// Now is what the record has, and Stated what its file has if that is corrected.
	Now, Stated         string
	Corrected, Disputed bool
	Choices             []string
}

func (p pages) fieldRows(h *backoffice.History) (rows []fieldRow) {
	for _, name := range ledger.Fields() {
		row := fieldRow{Name: name, Label: p.T("correct." + name), Choices: ledger.Choices[name]}
		if name == "category" || name == "region" || name == "keywords" {
			row.Hint = p.T("hint." + name)
		}
		if h != nil {
			c, corrected := h.Corrections[name]
			row.Now, row.Stated, row.Corrected, row.Disputed = ledger.Value(h.Corrected, name), c.Stated, corrected, c.Disputed
		} else if name == "title" || name == "abstract" {
			continue // no two records should have one
		}
		rows = append(rows, row)
	}
	return rows
}

type manageView struct {
	backoffice.History
	form
	SourceLink portal.Link
	Fields     []fieldRow
	Rows       []stepRow
}

type stepRow struct {
	effectRow
	Time string
	Load *loadRow
}

func (p pages) managePage(c *site.Call) error {
	h, err := p.Catalog.History(c.Request().Context(), c.ID)
	if err != nil {
		return err
	}
	view := manageView{History: h, form: p.formFor(c, h.Source), SourceLink: p.sourceLink(h.Source)}
	if h.Corrected != nil {
		view.Fields = p.fieldRows(&h)
	}
	for _, step := range h.Steps {
		view.Rows = append(view.Rows, stepRow{p.effectRow(step.Effect), minuteOf(step.At), p.loadRow(step.Load)})
	}
	return p.Render(c, http.StatusOK, "manage", portal.Frame{Title: p.T("manage"), Section: site.SourcesPath, Crumbs: []portal.Link{view.SourceLink}, Page: view})
}

type bulkView struct {
	form
	// Search is the query string of the search, and Back its page.
	Search, Back string
	Total        int
	Fields       []fieldRow
}

var selecting = &openapi.Operation{Parameters: site.Selecting}

// bulkPage offers corrections to all hits of a search.
func (p pages) bulkPage(c *site.Call) error {
	here, err := p.AddressOf(c, site.SearchPath, selecting)
	if err != nil {
		return err
	}
	view := bulkView{form: p.formFor(c, c.Key.Source), Search: here.Values().Encode(), Back: here.String(), Fields: p.fieldRows(nil)}
	if backoffice.Narrows(site.SearchRequest(here.Values(), c.Audience)) {
		ids, err := p.Chosen(c, here.Values())
		if view.Total = len(ids); err != nil {
			return err
		}
	}
	return p.Render(c, http.StatusOK, "bulk", portal.Frame{Title: p.T("correct-all"), Query: here.Values().Get("q"), Page: view})
}

// chosen returns the records that a form is for.
func (p pages) chosen(c *site.Call, form url.Values) ([]string, error) {
	if form.Has("id") {
		return form["id"], nil
	}
	search, err := site.ParseQuery(form.Get("search"))
	if err == nil {
		err = selecting.Check(search)
	}
	if err != nil {
		return nil, err
	}
	return p.Chosen(c, search)
}
