package table

import (
	"slices"

	"searchd/dictionaries"
	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/internal/metadata/fieldpath"
)

// items returns the items in the cells of one row. A cell may list several, and the other cells then hold for each.
func (r *resource) items(cells []*draft.Node) []*draft.Node {
	var details []*draft.Node
	var named *draft.Node
	signature := ""
	for _, n := range cells {
		if signature += n.Heading + "\x00" + n.Text + "\x00"; n.Column.Scheme == columns.ItemExtension {
			n.Column = &columns.Column{}
		}
		if n.Column.Fills("items", "items.name") && (named == nil || isBetterName(n, named)) {
			named = n
		}
	}
	for _, n := range cells {
		if n != named {
			details = append(details, n)
		}
	}
	if r.seen[[2]string{"", signature}] || len(cells) == 0 {
		return nil
	}
	r.seen[[2]string{"", signature}] = true
	item := func(children []*draft.Node) *draft.Node {
		return &draft.Node{Name: "items", Line: cells[0].Line, Column: &columns.Column{Field: fieldpath.Find("items"), By: columns.ByName}, Children: children, Unseen: named.Unseen}
	}
	if named == nil || dictionaries.IsEmpty(named.Text) {
		// Markings beside no item may be meant for the one above, so they hold for all.
		for i, n := range details {
			details[i] = draft.UnderField(n.Column.Field, n)
			details[i].Column = &columns.Column{}
		}
		return details
	}
	names := []string{named.Text}
	if !slices.ContainsFunc(details, func(n *draft.Node) bool { return n.Column.Fills("items.data_type", "items.data_format") }) {
		names = clean.SplitList(named.Text, false, "\r\n\t", ",，;；|", "、")
	}
	var items []*draft.Node
	for _, name := range names {
		key := &draft.Node{Name: named.Name, Heading: named.Heading, Text: name, Line: named.Line, Column: &columns.Column{Field: fieldpath.Find("items.name"), By: named.Column.By, Rank: -2}}
		items = append(items, item(append([]*draft.Node{key}, details...)))
	}
	return items
}

// isBetterName prefers what people call an item to what its database does.
func isBetterName(n, other *draft.Node) bool {
	grade := func(n *draft.Node) int {
		return slices.Index([]bool{!n.Unseen && n.Column.Fills("items.name") && columns.HasChinese(n.Text), !n.Unseen && columns.HasChinese(n.Text), !n.Unseen, true}, true)
	}
	return grade(n) < grade(other) || (grade(n) == grade(other) && n.Column.Fills("items.name") && n.Column.Rank < other.Column.Rank && columns.HasChinese(n.Text))
}
