package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/text/message"
)

// This file ties the rows of a table of items to the resources that another table lists. There
// they come under the resource's markings. Items whose resource is not found never become records.

// joining has the items that wait for their resources.
type joining struct {
	groups []*itemGroup
	// byKeys has each group by all of its keys together, and byKey by each.
	byKeys map[string]*itemGroup
	byKey  map[string][]*itemGroup
	// offers counts the resources that each key names.
	offers map[string]int
	last   *itemGroup
}

// itemGroup is the rows that name one resource.
type itemGroup struct {
	*resource
	// names are its keys, the surest first.
	names []string
	rows  int
	// standsAlone is true if the rows describe their resource, and so are one where no list has it.
	standsAlone, claimed bool
}

// owners says whose the items of a table are: of a resource that is named above it, or else of the one that stands above it.
type owners struct {
	names []string
	above *resource
}

// namesIn returns what may be a resource's name or code in a title row, like 表1 公园名录（t_park）.
func namesIn(row *tableRow) (names []string) {
	for _, cell := range ownCells(row) {
		names = append(append(names, cell), namePart.FindAllString(cell, 8)...)
	}
	return names
}

var namePart = regexp.MustCompile(`[^\s:：、()（）《》]{2,}`)

func (h *header) isKeyed() bool {
	return slices.ContainsFunc(h.headings, func(h heading) bool { return h.key })
}

// keysOf returns what a row names its resource by, the surest first: codes, title and provider, title, and the name of its table.
func keysOf(h *header, cells []*draft.Node) []string {
	var codes, titles, tables []string
	identity := identityOf(cells)
	for _, n := range cells {
		isKey := h == nil || slices.ContainsFunc(h.headings, func(h heading) bool { return h.key && h.path == n.Heading })
		switch key := dictionaries.Key(n.Text); {
		case !isKey || dictionaries.IsEmpty(n.Text):
		case n.Column.Fills("title") && key == identity["title"]:
			titles = slices.Insert(titles, 0, key+"\x00"+identity["providers.name"], key)
		case columns.Is("table-name", n.Name) || columns.Is("owner-title", n.Name):
			tables = append(tables, key)
		case !n.Column.Fills("title") && (h != nil || n.Column.Fills("id", "resource_id", "metadata_id")):
			codes = append(codes, key)
		}
	}
	if len(titles) > 0 && identity["providers.name"] == "" {
		titles = titles[1:]
	}
	return slices.Concat(codes, titles, tables)
}

// addItems takes a row of a table of items.
func (s *resources) addItems(t *table, row *tableRow, cells []*draft.Node, original []byte) {
	var group *itemGroup
	switch keys := keysOf(t.header, cells); {
	case keys != nil:
		group = s.groupOf(t, row.Number, keys)
		group.standsAlone = t.describes && t.header.has("title")
	case s.last != nil && s.last.table == t && (t.header.isKeyed() || t.owners.names == nil):
		group = s.last
	default:
		for _, name := range t.owners.names {
			keys = append(keys, dictionaries.Key(name))
		}
		if t.owners.above != nil {
			// No text is such a key, so it is the resource's own. A name comes first, if it is any resource's.
			own := fmt.Sprintf("\x00%p", t.owners.above)
			keys, t.owners.above.keys = append(keys, own), append(t.owners.above.keys, own)
		}
		group, t.owners = s.groupOf(t, row.Number, append(keys, fmt.Sprintf("\x00%p %d", t, row.Number))), owners{}
	}
	if len(group.original) > 0 {
		group.original = append(group.original, '\n')
	}
	group.row.Children = append(group.row.Children, group.unseen(t.section)...)
	group.take(t, row, cells, true)
	group.rows, group.original, group.shown, s.last = group.rows+1, append(group.original, original...), group.shown || !row.Hidden, group
}

func (s *resources) groupOf(t *table, line int, keys []string) *itemGroup {
	all := t.sheet + "\x01" + strings.Join(keys, "\x01")
	if s.byKeys[all] == nil {
		s.byKeys = orNew(s.byKeys)
		s.byKeys[all] = s.wait(newResource(t, line), keys)
	}
	return s.byKeys[all]
}

func (s *resources) wait(r *resource, keys []string) *itemGroup {
	group := &itemGroup{resource: r, names: keys}
	s.groups, s.byKey = append(s.groups, group), orNew(s.byKey)
	for _, key := range keys {
		s.byKey[key] = append(s.byKey[key], group)
	}
	return group
}

func orNew[V any](m map[string]V) map[string]V {
	if m == nil {
		return map[string]V{}
	}
	return m
}

// offerKeys counts the keys of the resources that have come since it was last called, if any items wait.
func (s *resources) offerKeys() {
	if len(s.groups) == 0 {
		return
	}
	s.offers = orNew(s.offers)
	for _, r := range slices.Backward(s.held) {
		if r.offered {
			break
		}
		r.offered, r.keys = true, slices.Compact(slices.Sorted(slices.Values(r.keys)))
		for _, key := range r.keys {
			s.offers[key]++
		}
	}
}

// claimItems gives a resource the groups whose surest key, of those that any resource has, is its own and no other's.
func (s *resources) claimItems(r *resource) {
	var claimed []*itemGroup
	for _, key := range r.keys {
		if s.offers[key] > 1 {
			continue
		}
		for _, group := range s.byKey[key] {
			surest := slices.IndexFunc(group.names, func(name string) bool { return s.offers[name] > 0 || name == key })
			if !group.claimed && surest >= 0 && group.names[surest] == key && !r.hasOtherProvider(group.resource) {
				group.claimed, claimed = true, append(claimed, group)
			}
		}
	}
	slices.SortStableFunc(claimed, func(a, b *itemGroup) int { return cmp.Compare(a.row.Line, b.row.Line) })
	for _, group := range claimed {
		r.absorb(group.resource)
	}
}

// hasOtherProvider allows for a short name, like 民政局 for 某市民政局.
func (r *resource) hasOtherProvider(other *resource) bool {
	ours, theirs := r.identity["providers.name"], identityOf(other.ownCells())["providers.name"]
	return !strings.Contains(ours, theirs) && !strings.Contains(theirs, ours)
}

// ownCells leaves out the markings that stand around a table, which are in no column.
func (r *resource) ownCells() []*draft.Node {
	return slices.DeleteFunc(slices.Clone(r.row.Children), func(n *draft.Node) bool { return n.Column == nil })
}

// absorb adds to a resource the items and markings of a group, and what else it says that the resource does not.
func (r *resource) absorb(group *resource) {
	stated, marked := map[*fieldpath.Field]bool{}, false
	for _, n := range r.ownCells() {
		stated[n.Column.Field] = true
		marked = marked || n.Column.Fills("sharing.type", "opening.type")
	}
	if !marked {
		r.row.Children = append(r.row.Children, group.markingsOfAllItems()...)
	}
	// An item that the list only names must not show what its own row hides.
	described := map[string]bool{}
	for _, n := range group.row.Children {
		for i := 0; n.Name == "items" && i < len(n.Children); i++ {
			described[n.Children[i].Text] = described[n.Children[i].Text] || n.Children[i].Column.Fills("items.name")
		}
	}
	r.row.Children = slices.DeleteFunc(r.row.Children, func(n *draft.Node) bool {
		return n.Name == "items" && len(n.Children) == 1 && described[n.Children[0].Text]
	})
	for _, n := range group.row.Children {
		switch {
		case n.Name == "items" || n.Restricts():
			r.row.Children = append(r.row.Children, n)
		case n.Column != nil && n.Column.Field != nil && !stated[n.Column.Field] && !n.Column.Fills("id", "resource_id", "metadata_id"):
			added := *n
			added.Column = new(n.Column.Unidentifying())
			r.row.Children = append(r.row.Children, &added)
		case n.Column != nil && n.Column.Field == nil && (group.isForm || n.Heading == ""):
			r.row.Children = append(r.row.Children, n)
		}
	}
	r.faults, r.broken = append(r.faults, group.faults...), cmp.Or(r.broken, group.broken)
	r.original = slices.Concat(r.original, []byte{'\n'}, group.original)
	group.row.Children, group.original, group.seen = nil, nil, nil
}

// itemMarkings returns, for each item, its sharing and opening cells that do not say of themselves that they are the item's.
func (r *resource) itemMarkings() (markings [][]*draft.Node) {
	for _, item := range r.row.Children {
		if item.Name != "items" {
			continue
		}
		var own []*draft.Node
		for _, n := range item.Children {
			if n.Column.Fills("items.sharing.type", "items.opening.type") && !r.table.columns.Find(nil, n.Name).IsOfItem() {
				own = append(own, draft.UnderField(n.Column.Field, &draft.Node{Name: n.Name, Text: n.Text, Line: n.Line}))
			}
		}
		markings = append(markings, own)
	}
	return markings
}

// markingsOfAllItems returns markings that may be meant for the resource: those that close every item, or that only the first row has.
func (r *resource) markingsOfAllItems() []*draft.Node {
	markings := r.itemMarkings()
	closes := func(own []*draft.Node) bool { return slices.ContainsFunc(own, (*draft.Node).Restricts) }
	if len(markings) == 0 || !closes(markings[0]) {
		return nil
	}
	if slices.ContainsFunc(markings[1:], func(own []*draft.Node) bool { return len(own) > 0 && !closes(own) }) {
		return nil
	}
	return markings[0]
}

// settleUnclaimed makes records of the groups that describe a resource which no list has, and reports the others.
func (s *resources) settleUnclaimed() {
	var tables []*table
	orphans, firstLine := map[*table]int{}, map[*table]int{}
	for _, group := range s.groups {
		isListed := slices.ContainsFunc(group.names, func(name string) bool { return s.offers[name] > 0 })
		switch t := group.table; {
		case group.claimed:
		case group.standsAlone && (!isListed || slices.ContainsFunc(group.ownCells(), func(n *draft.Node) bool { return n.Column.Fills("sharing.type", "opening.type") })):
			if !group.isForm {
				group.row.Children = append(group.row.Children, slices.Concat(group.itemMarkings()...)...)
			}
			s.pass(group.resource)
		default:
			if orphans[t] == 0 {
				tables, firstLine[t] = append(tables, t), group.row.Line
			}
			orphans[t] += max(group.rows, 1)
		}
	}
	for _, t := range tables {
		severity := draft.Warning
		if s.Records == 0 {
			severity = draft.Error
		}
		t.report(severity, firstLine[t], message.New("items-orphaned", orphans[t]))
	}
}
