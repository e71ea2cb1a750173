package nested

import (
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/internal/metadata/fieldpath"
)

// distributions gathers what the files of a resource say about it: formats, links and items.
type distributions struct {
	unfolder
	cells, items []*draft.Node
	linked       map[string]bool
}

// afterOwn is the rank of what comes after all that the record says itself.
const afterOwn = 1 << 24

func (d *distributions) cell(path string, line int, text string, children ...*draft.Node) *draft.Node {
	c := &columns.Column{Field: fieldpath.Find(path), Rank: afterOwn, By: columns.ByName}
	return &draft.Node{Name: path, Text: text, Line: line, Column: c, Children: children}
}

// add reads one file, and returns what is kept of it as an extension: all but its items, whose markings are their own.
func (d *distributions) add(file *draft.Node) *draft.Node {
	rest := d.withoutItems(file)
	if rest.IsWithheld() {
		return kept(rest)
	}
	var format, address use
	for _, n := range d.members(nil, rest.Children) {
		switch c := d.Find(nil, n.Name); {
		case n.Column != nil || dictionaries.IsEmpty(n.Text):
		case c.Fills("formats") && !strings.Contains(n.Key(), "encoding") || n.Name == "encodingFormat":
			format.prefer(n, !strings.Contains(n.Text, "/"))
		case (c.Fills("links.url") || n.Name == "path") && clean.IsURL(n.Text):
			address.prefer(n, strings.Contains(n.Key(), "download"))
		}
	}
	if format.Node != nil {
		d.cells = append(d.cells, d.cell("formats", file.Line, format.Text))
	}
	if address.Node == nil || d.linked[address.Text] {
		return kept(rest)
	}
	if d.linked == nil {
		d.linked = map[string]bool{}
	}
	url := &draft.Node{Name: "url", Text: address.Text, Line: file.Line}
	switch d.linked[address.Text] = true; {
	case format.Node != nil && dictionaries.Value("format", format.Text) == "api": // the address of a service is internal
		d.cells = append(d.cells, d.cell("services", file.Line, "", url))
	case strings.Contains(address.Key(), "access"):
		d.cells = append(d.cells, d.cell("links", file.Line, "", url))
	default:
		d.cells = append(d.cells, d.cell("links", file.Line, "", url, &draft.Node{Name: "role", Text: "download", Line: file.Line}))
	}
	return kept(rest)
}

// use is the member that is read for something, of several that could be.
type use struct {
	*draft.Node
	preferred bool
}

func (u *use) prefer(n *draft.Node, preferred bool) {
	if u.Node == nil || (preferred && !u.preferred) {
		*u = use{n, preferred}
	}
}

func (d *distributions) withoutItems(file *draft.Node) *draft.Node {
	rest := &draft.Node{Name: file.Name, Line: file.Line}
	var items []*draft.Node
	for _, n := range file.Children {
		switch {
		case n.Name == "schema" && file.Name != "schema" && len(n.Children) > 0:
			rest.Children = append(rest.Children, d.withoutItems(n))
		case d.Find(nil, n.Name).Fills("items"):
			items = append(items, n)
		default:
			rest.Children = append(rest.Children, n)
		}
	}
	d.items = append(d.items, d.members(nil, items)...)
	return rest
}

// newItems returns the items of the files, each name once and under the markings of all that have it.
func (d *distributions) newItems(row *draft.Node) []*draft.Node {
	if len(d.items) == 0 {
		return nil
	}
	entity := fieldpath.Find("items")
	hasOwn := slices.ContainsFunc(row.Children, func(n *draft.Node) bool { return d.Find(nil, n.Name).Fills("items", "items.name") })
	var items []*draft.Node
	byName := map[string]*draft.Node{}
	add := func(name string, line int, members []*draft.Node) {
		switch known := byName[name]; {
		case known == nil:
			byName[name] = d.cell("items", line, "", members...)
			items = append(items, byName[name])
		case (&draft.Node{Children: members}).IsWithheld():
			known.Children = slices.Concat(known.Children, members)
		}
	}
	for _, n := range d.items {
		if i := slices.IndexFunc(n.Children, func(child *draft.Node) bool { return d.Find(entity, child.Name).Fills("items.name") }); i >= 0 {
			add(n.Children[i].Text, n.Line, n.Children)
		}
		for _, name := range clean.SplitList(n.Text, n.Listed, "\r\n\t", ",，;；|", "、") {
			add(name, n.Line, []*draft.Node{{Name: "name", Text: name, Line: n.Line}})
		}
	}
	if hasOwn {
		// The record's own list is the one that is shown, unless a file restricts an item that may be in it.
		rest := &draft.Node{Name: "items", Line: row.Line, Column: &columns.Column{}, Children: items}
		if slices.ContainsFunc(items, (*draft.Node).IsWithheld) {
			return []*draft.Node{rest, kept(&draft.Node{Name: "敏感属性", Text: "敏感", Line: row.Line})}
		}
		return []*draft.Node{rest}
	}
	return items
}
