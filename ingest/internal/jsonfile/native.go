package jsonfile

import (
	"slices"

	"github.com/go-json-experiment/json"

	"searchd/catalog"
	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/draft"
	"searchd/internal/derive"
)

// A record in searchd's own JSON is taken as it is: it was cleaned when it was first read.

// readNative returns the record that a row is the JSON of, or nil if the row is
// anything more or other than that. It is then read by its column names.
func readNative(row *draft.Node, text []byte) *draft.Builder {
	has := func(name string) bool {
		return slices.ContainsFunc(row.Children, func(n *draft.Node) bool { return n.Name == name })
	}
	if !has("standard") || !has("id") {
		return nil
	}
	b := draft.NewBuilder("")
	if json.Unmarshal(text, b.Record, json.RejectUnknownMembers(true)) != nil || b.Record.Standard == "" || !isSettled(b.Record) {
		return nil
	}
	b.Record = derive.Without(b.Record)
	b.Finished = true
	return b
}

// isSettled reports whether the values that searches rely on are in their one form.
func isSettled(r *catalog.Record) bool {
	dates := []string{r.Published, r.Updated, r.Period.Begin, r.Period.End}
	for _, maintenance := range r.Maintenance {
		dates = append(dates, maintenance.Released...)
	}
	sharing, opening := slices.Clone(r.Sharing), slices.Clone(r.Opening)
	for _, item := range r.Items {
		sharing, opening = append(sharing, item.Sharing...), append(opening, item.Opening...)
	}
	return !slices.ContainsFunc(dates, func(text string) bool { date, _ := clean.Date(text); return date != text }) &&
		!slices.ContainsFunc(sharing, func(s catalog.Sharing) bool { return catalog.SharingType(s.Type) != s.Type }) &&
		!slices.ContainsFunc(opening, func(o catalog.Opening) bool { return catalog.OpeningType(o.Type, "") != o.Type })
}
