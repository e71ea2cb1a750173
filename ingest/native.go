package ingest

import (
	"slices"

	"github.com/go-json-experiment/json"

	"searchd/catalog"
)

// A record in searchd's own JSON is taken as it is: it was cleaned when it was first read.

// readNative returns the record that a row is the JSON of, or nil if the row is
// anything more or other than that. It is then read by its column names.
func readNative(row *node, text []byte) *builder {
	has := func(name string) bool {
		return slices.ContainsFunc(row.children, func(n *node) bool { return n.name == name })
	}
	if !has("standard") || !has("id") {
		return nil
	}
	b := newBuilder("")
	if json.Unmarshal(text, b.record, json.RejectUnknownMembers(true)) != nil || b.record.Standard == "" || !isSettled(b.record) {
		return nil
	}
	b.record.Categories = slices.DeleteFunc(b.record.Categories, func(c catalog.Category) bool { return c.Derived })
	b.finished = true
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
	return !slices.ContainsFunc(dates, func(text string) bool { date, _ := parseDate(text); return date != text }) &&
		!slices.ContainsFunc(sharing, func(s catalog.Sharing) bool { return catalog.SharingType(s.Type) != s.Type }) &&
		!slices.ContainsFunc(opening, func(o catalog.Opening) bool { return catalog.OpeningType(o.Type, "") != o.Type })
}

// unfoldExtension turns {"name": "密级", "value": "内部"} under "extensions" back
// into the element that it stands for. It returns nil for any other node.
func unfoldExtension(n *node) *node {
	unfolded := &node{line: n.line}
	for _, member := range n.children {
		switch child := unfoldExtension(member); {
		case member.name == "children" && child != nil:
			unfolded.children = append(unfolded.children, child)
		case len(member.children) > 0 || member.listed:
			return nil
		case member.name == "name" && unfolded.name == "":
			unfolded.name = member.text
		case member.name == "value" && unfolded.text == "":
			unfolded.text = member.text
		case member.name == "label" && isMarkingName(member.text):
			return nil // the label is what marks it, and is read so where it stands
		case !slices.Contains([]string{"label", "within", "public", "searchable", "facet"}, member.name):
			return nil
		}
	}
	if unfolded.name == "" {
		return nil
	}
	return unfolded
}
