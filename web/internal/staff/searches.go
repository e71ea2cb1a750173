package staff

import (
	"bytes"
	"encoding/csv"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"searchd/internal/backoffice"
	"searchd/internal/storage/store"
	"searchd/web/internal/openapi"
	"searchd/web/internal/portal"
	"searchd/web/internal/site"
)

var searchesParameters = &openapi.Operation{Parameters: append(slices.Clip(site.Days), openapi.Parameter{Name: "as", OneOf: []string{"csv"}}, openapi.Parameter{Name: "added", Most: 50})}

type searchesView struct {
	backoffice.Searches
	store.Days
	// Token is "" for a key that may add no synonym. Added is the search that has just been given one.
	Token, Added, Action, Download string
	State                          []portal.FormField
}

func (p pages) searchesPage(c *site.Call) error {
	const shown, exported = 50, 20_000
	here, err := p.AddressOf(c, site.SearchesPath, searchesParameters)
	if err != nil {
		return err
	}
	values, limit := here.Values(), shown
	if values.Has("as") {
		limit = exported
	}
	view := searchesView{
		Days: store.Days{From: values.Get("from"), To: values.Get("to")}, Token: p.formFor(c).Token, Added: values.Get("added"),
		Action: p.URL(site.SearchesPath, nil), Download: here.With("added").With("as", "csv").String(), State: here.Fields("from", "to", "added"),
	}
	if view.Searches, err = p.Catalog.Searches(c.Request().Context(), view.Days, limit); err != nil {
		return err
	}
	if values.Has("as") {
		return p.sendSearches(c, view.Common)
	}
	return p.Render(c, http.StatusOK, "searches", portal.Frame{Title: p.T("searches"), Section: site.SearchesPath, Page: view})
}

func (p pages) sendSearches(c *site.Call, counts []store.SearchCount) error {
	rows := [][]string{{p.T("search-label"), p.T("times"), p.T("empty-searches")}}
	for _, count := range counts {
		// The public wrote it, so a spreadsheet must not run it.
		if strings.IndexAny(count.Text, "=+-@＝＋－＠") == 0 {
			count.Text = "'" + count.Text
		}
		rows = append(rows, []string{count.Text, strconv.Itoa(count.Count), strconv.Itoa(count.Empty)})
	}
	file := bytes.NewBufferString("\ufeff") // without it Excel reads the file as GBK
	if err := csv.NewWriter(file).WriteAll(rows); err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderContentDisposition, `attachment; filename="searches.csv"`)
	return c.Blob(http.StatusOK, "text/csv; charset=utf-8", file.Bytes())
}

func (p pages) addSynonym(c *site.Call) error {
	form, err := readForm(c)
	if err == nil {
		err = p.Catalog.AddSynonyms(c.Request().Context(), c.Writer(), []string{form.Get("text"), strings.TrimSpace(form.Get("synonym"))})
	}
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, p.URL(site.SearchesPath, url.Values{"added": {form.Get("text")}}))
}
