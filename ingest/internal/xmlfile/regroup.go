package xmlfile

import (
	"slices"

	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

// This file binds nodes to the profile's elements, and brings the ways in which
// the standards and their users group them to the one way that the profile has.

// topLevelRole is how a node at the top of a record stands to its element.
type topLevelRole int

const (
	whole topLevelRole = iota
	part               // it holds some of the entity's children
	stray              // it is a child that stands outside its entity
)

func topLevelElement(p *profile.Profile, n *draft.Node) (*profile.Element, topLevelRole) {
	if e := p.Top.Child(n.Key()); e != nil {
		return e, whole
	}
	if !n.HasElements() {
		return p.Stray(n.Key()), stray
	}
	if e := p.Part(n.Key()); e != nil {
		return e, part
	}
	if e := p.Stray(n.Key()); e != nil && (e.Type == profile.Entity || e.Parts != nil) {
		return e, stray
	}
	for _, e := range p.Top.Children {
		if e.Unnamed && slices.ContainsFunc(n.Children, func(c *draft.Node) bool { return e.Child(c.Key()) != nil && !e.Child(c.Key()).Borrowed }) {
			return e, whole
		}
	}
	return nil, whole
}

// entry is the latest node of a top-level entity.
type entry struct {
	*draft.Node
	// incomplete is true if it was begun by a part or a stray, so that a whole one may join it.
	incomplete bool
	counts     map[*profile.Element]int
}

func (m *profileMapper) regroup(record *draft.Node) {
	children, latest := record.Children, map[*profile.Element]*entry{}
	// halves has the entries that parts have begun, in order. The k-th of one part goes with the k-th of the other.
	halves := map[*profile.Element][]*entry{}
	record.Element, record.Children = m.Profile.Top, nil
	// Without the name of any item beside it, an item's marking is the record's, and holds for all.
	keyed := slices.ContainsFunc(children, func(n *draft.Node) bool {
		e := m.Profile.Stray(n.Key())
		return e != nil && e.Name == e.Parent.Key
	})
	for _, n := range children {
		e, role := topLevelElement(m.Profile, n)
		if e == nil || (role == stray && (n.IsEmpty() || (e.Parent.Key != "" && !keyed))) {
			record.Children = append(record.Children, n)
			continue
		}
		m.bind(e, n)
		if role == stray {
			if !e.Loose {
				m.breach(n, message.New("outside-entity", e.Label(), e.Parent.Name))
			}
			e, n = e.Parent, &draft.Node{Name: e.Parent.Name, Line: n.Line, Element: e.Parent, Children: []*draft.Node{n}}
		}
		last := latest[e]
		if waiting := halves[e]; role != stray && len(waiting) > 0 && waiting[0].takes(n, role) {
			last, halves[e] = waiting[0], waiting[1:]
		}
		switch {
		case e.Type != profile.Entity:
			record.Children = append(record.Children, n)
		case last != nil && last.takes(n, role):
			last.Children, last.incomplete = append(last.Children, n.Children...), last.incomplete && role != whole
			last.count(n)
		default:
			record.Children, latest[e] = append(record.Children, n), &entry{Node: n, incomplete: role != whole}
			if latest[e].count(n); role == part {
				halves[e] = append(halves[e], latest[e])
			}
		}
	}
	children, record.Children = record.Children, nil
	for _, n := range children {
		if n.Element != nil && n.Element.Key != "" {
			record.Children = append(record.Children, m.splitEntries(n)...)
		} else {
			record.Children = append(record.Children, n)
		}
	}
}

func (e *entry) count(n *draft.Node) {
	if e.counts == nil {
		e.counts = map[*profile.Element]int{}
	}
	for _, child := range n.Children {
		e.counts[child.Element]++
	}
}

// takes reports whether the children of a later node belong to the entry.
func (e *entry) takes(n *draft.Node, role topLevelRole) bool {
	if e.Element.Key != "" {
		return e.incomplete && role == stray
	}
	return (e.incomplete || role != whole) && n.Text == "" && !slices.ContainsFunc(n.Children, func(child *draft.Node) bool {
		return child.Element != nil && child.Element.Max > 0 && e.counts[child.Element] >= child.Element.Max
	})
}

func (m *profileMapper) bind(e *profile.Element, n *draft.Node) {
	n.Element = e
	if e.Type != profile.Entity {
		return
	}
	if n.Text != "" && !n.HasElements() {
		// <IdPoC>民政局</IdPoC> is read as the element that names the entity, or else as its marking.
		i := max(0, slices.IndexFunc(e.Children, func(child *profile.Element) bool {
			return child.Field != nil && ((e.Field != nil && child.Field == e.Field.Key) || child.Field.IsMarking())
		}))
		m.breach(n, message.New("text-in-entity", e.Label(), e.Children[i].Name))
		n.Text, n.Children = "", append(n.Children, &draft.Node{Name: e.Children[i].Name, Text: n.Text, Line: n.Line})
	}
	for _, child := range n.Children {
		if element := e.Child(child.Key()); element != nil {
			m.bind(element, child)
		}
	}
}

// splitEntries cuts an element that holds many items into one for each. Their
// children come item by item, or else as lists of equal length.
func (m *profileMapper) splitEntries(n *draft.Node) []*draft.Node {
	var keys []int
	for i, child := range n.Children {
		if child.Element != nil && child.Element.Name == n.Element.Key {
			keys = append(keys, i)
		}
	}
	if len(keys) < 2 {
		return []*draft.Node{n}
	}
	entries := make([]*draft.Node, len(keys))
	for i, at := range keys {
		entries[i] = &draft.Node{Name: n.Name, Line: n.Children[at].Line, Element: n.Element, Text: n.Text}
	}
	if !comeInRuns(n.Children, keys) {
		m.deal(n.Children, entries)
		return entries
	}
	shared := sharedRestrictions(n.Children[:keys[0]])
	for i, at := range keys {
		end := len(n.Children)
		if i+1 < len(keys) {
			end = keys[i+1]
		}
		if entries[i].Children = slices.Concat(shared, n.Children[at:end]); i == 0 {
			entries[i].Children = n.Children[:end]
		}
	}
	return entries
}

// comeInRuns reports whether each key is followed by its own item's children.
func comeInRuns(children []*draft.Node, keys []int) bool {
	if keys[len(keys)-1]-keys[0] == len(keys)-1 || slices.ContainsFunc(children[:keys[0]], func(n *draft.Node) bool { return !n.IsAttribute() }) {
		return false
	}
	seen := map[*profile.Element]bool{}
	for _, child := range children[keys[0]:] {
		if child.Element == children[keys[0]].Element {
			clear(seen)
		} else if seen[child.Element] && child.Element != nil {
			return false
		}
		seen[child.Element] = true
	}
	return true
}

// deal gives the k-th child of each name to the k-th entry. Children of a name
// that occurs more or less often are kept with the first entry, and restrict all.
func (m *profileMapper) deal(children, entries []*draft.Node) {
	name := func(n *draft.Node) string {
		if n.Element != nil {
			return n.Element.Name
		}
		return n.Key()
	}
	totals, dealt := map[string]int{}, map[string]int{}
	for _, child := range children {
		totals[name(child)]++
	}
	var unmatched []*draft.Node
	for _, child := range children {
		total, i := totals[name(child)], dealt[name(child)]
		if dealt[name(child)]++; total == len(entries) {
			entries[i].Children = append(entries[i].Children, child)
			continue
		}
		if child.Element != nil && i == 0 {
			m.breach(child, message.New("items-unmatched", child.Element.Label(), total, len(entries)))
		}
		unmatched = append(unmatched, &draft.Node{Name: child.Name, Text: child.Text, Line: child.Line, Children: child.Children})
	}
	entries[0].Children = append(entries[0].Children, unmatched...)
	shared := sharedRestrictions(unmatched)
	for _, entry := range entries[1:] {
		entry.Children = append(entry.Children, shared...)
	}
}

// sharedRestrictions returns the first of some nodes that hides an item, if any does. One is enough.
func sharedRestrictions(nodes []*draft.Node) []*draft.Node {
	if i := slices.IndexFunc(nodes, func(n *draft.Node) bool { return columns.Restriction(n.Extension()) > 0 }); i >= 0 {
		return nodes[i : i+1]
	}
	return nil
}
