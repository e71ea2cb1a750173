package staff

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"searchd/internal/backoffice"
	"searchd/internal/intake/ledger"
	"searchd/query"
	"searchd/web/internal/portal"
	"searchd/web/internal/site"
)

const changePath = site.StaffPath + "/change"

// readForm reads and checks a form that is sent to a route with the weight of an upload.
func readForm(c *site.Call) (url.Values, error) {
	const largest = 1 << 20
	body, err := io.ReadAll(http.MaxBytesReader(c.Response().Writer, c.Request().Body, largest))
	if err != nil {
		return nil, site.UnreadBody(err)
	}
	form, err := site.ParseQuery(string(body))
	if err != nil {
		return nil, err
	}
	return form, checkToken(c, form)
}

type changeView struct {
	*backoffice.Outcome
	Heading, Action string
	Notices, Alarms []string
	// Again is the form that makes a change which has been shown.
	Again   []portal.FormField
	Onward  []portal.Link
	Figures []portal.Choice
	Effects effectsView
}

// change shows what a form would do, and does it once that is confirmed. It shows it again if it would now do anything else.
func (p pages) change(c *site.Call) error {
	form, err := readForm(c)
	if err != nil {
		return err
	}
	if action := form.Get("action"); action == "region" || action == "columns" {
		return p.setSource(c, form)
	}
	o, err := p.perform(c, form, backoffice.DryRun)
	if err != nil {
		return err
	}
	seen := fmt.Sprintf("%.12x", sha256.Sum256(fmt.Append(nil, o.Counts, o.Changes, cmp.Or(o.Consequences, &ledger.Consequences{}))))
	view := changeView{Heading: p.T("action." + form.Get("action")), Action: p.URL(changePath, nil)}
	switch {
	case form.Get("seen") == seen:
		if o, err = p.perform(c, form, backoffice.Agreed); err != nil {
			return err
		}
		view.Onward = []portal.Link{{Label: p.T("load-number", o.Load), URL: p.loadURL(o.Load)}}
	case form.Has("seen"):
		view.Alarms = append(view.Alarms, p.T("changed-meanwhile"))
		fallthrough
	default:
		form.Set("seen", seen)
		for _, name := range slices.Sorted(maps.Keys(form)) {
			for _, value := range form[name] {
				view.Again = append(view.Again, portal.FormField{Name: name, Value: value})
			}
		}
	}
	view.Outcome, view.Figures, view.Effects = o, p.figures(o.Counts), p.effects(o.Changes, o.Omitted)
	if form.Has("id") {
		view.Onward = append(view.Onward, portal.Link{Label: p.T("manage"), URL: p.manageURL(form.Get("id"))})
	}
	view.Onward = append(view.Onward, portal.Link{Label: p.T("sources"), URL: p.URL(site.SourcesPath, nil)})
	p.warnOf(o, &view)
	return p.Render(c, http.StatusOK, "change", portal.Frame{Title: view.Heading, Page: view})
}

func (p pages) warnOf(o *backoffice.Outcome, view *changeView) {
	alarm := func(text string, count int) {
		if count > 0 {
			view.Alarms = append(view.Alarms, p.T(text, count))
		}
	}
	if o.DryRun {
		alarm("will-erase", o.Erased)
	}
	if c := o.Consequences; c != nil {
		view.Notices = append(view.Notices, p.T("undid", o.Undone.Number)+" "+strings.Join(o.Undone.Files, "、"))
		if alarm("stay-erased", c.StayErased); o.DryRun {
			alarm("will-reopen", c.Reopened)
			alarm("will-override", c.Overridden)
		}
	} else if o.DryRun {
		alarm("will-reopen", o.Opened)
	}
	if m := o.Merger; m != nil {
		view.Notices = append(view.Notices, p.T("merger", m.Joined, m.Moved))
	}
}

func (p pages) perform(c *site.Call, form url.Values, consent backoffice.Consent) (*backoffice.Outcome, error) {
	ctx, w := c.Request().Context(), c.Writer()
	switch action := form.Get("action"); action {
	case "undo":
		number, _ := strconv.ParseInt(form.Get("load"), 10, 64)
		if number < 1 {
			return nil, ledger.ErrNoLoad
		}
		return p.Catalog.Undo(ctx, w, number, consent)
	case "merge":
		return p.Catalog.Merge(ctx, w, form.Get("source"), strings.TrimSpace(form.Get("into")), consent)
	case "remove":
		return p.Catalog.Remove(ctx, w, form.Get("source"), consent)
	case "edit", "reset", "withdraw":
		ids, err := p.chosen(c, form)
		switch {
		case err != nil:
			return nil, err
		case action == "withdraw":
			return p.Catalog.Withdraw(ctx, w, ids, consent)
		case action == "reset":
			return p.Catalog.Edit(ctx, w, ids, ledger.Edit{Reset: []string{ledger.ResetAll}}, consent)
		}
		edit := ledger.Edit{Set: map[string]string{}, Reset: form["reset"]}
		for _, name := range ledger.Fields() {
			if value := strings.TrimSpace(form.Get("set." + name)); value != "" {
				edit.Set[name] = value
			}
		}
		return p.Catalog.Edit(ctx, w, ids, edit, consent)
	default:
		return nil, &query.RequestError{Parameter: "action", Problem: "is not one that this page has"}
	}
}

func (p pages) setSource(c *site.Call, form url.Values) (err error) {
	source := form.Get("source")
	if form.Get("action") == "region" {
		err = p.Catalog.SetRegion(c.Request().Context(), c.Writer(), source, strings.TrimSpace(form.Get("region")))
	} else {
		err = p.Catalog.SetColumns(c.Request().Context(), c.Writer(), source, nil)
	}
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, p.sourceLink(source).URL)
}
