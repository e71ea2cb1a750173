package staff

import (
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/web/internal/portal"
)

type effectsView struct {
	Rows    []effectRow
	Omitted int
}

type effectRow struct {
	ledger.Effect
	Label, Tone, URL string
	// Hidden marks a new record that the public does not see.
	Hidden bool
}

var tones = map[string]string{"erased": "closed", "deleted": "closed", "opened": "conditional", "closed": "conditional", "created": "free"}

func (p pages) effectRow(e ledger.Effect) effectRow {
	row := effectRow{Effect: e, Label: p.T("effect." + e.Kind), Tone: tones[e.Kind], URL: p.manageURL(e.ID), Hidden: e.Kind == "created" && !e.Public}
	row.Fields = nil
	for _, f := range e.Fields {
		if f.Field == "extensions" {
			f.Field = p.T("extensions")
		} else {
			f.Field = p.FieldLabel(f.Field)
		}
		row.Fields = append(row.Fields, f)
	}
	return row
}

func (p pages) effects(all []ledger.Effect, omitted int) effectsView {
	const mostCreated = 30
	view, created := effectsView{Omitted: omitted}, 0
	for _, e := range all {
		if e.Kind == "created" {
			if created++; created > mostCreated {
				view.Omitted++
				continue
			}
		}
		view.Rows = append(view.Rows, p.effectRow(e))
	}
	return view
}

// unlinked is for changes that are yet to be made, whose new records have no page.
func (v effectsView) unlinked() effectsView {
	for i := range v.Rows {
		if v.Rows[i].Kind == "created" {
			v.Rows[i].URL = ""
		}
	}
	return v
}

type figure struct {
	text   string
	number int
}

// figuresOf shows the first few always, and the others unless they are 0.
func (p pages) figuresOf(always int, all ...figure) (shown []portal.Choice) {
	for i, f := range all {
		if i < always || f.number > 0 {
			shown = append(shown, portal.Choice{Link: portal.Link{Label: p.T(f.text)}, Count: f.number})
		}
	}
	return shown
}

func (p pages) figures(c store.Counts) []portal.Choice {
	return p.figuresOf(3, figure{"count.created", c.Created}, figure{"count.updated", c.Updated}, figure{"effect.deleted", c.Deleted},
		figure{"effect.closed", c.Closed}, figure{"effect.opened", c.Opened}, figure{"count.erased", c.Erased})
}
