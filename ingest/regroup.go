package ingest

import (
	"slices"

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

func topLevelElement(p *profile.Profile, n *node) (*profile.Element, topLevelRole) {
	if e := p.Top.Child(n.key()); e != nil {
		return e, whole
	}
	if !n.hasElements() {
		return p.Stray(n.key()), stray
	}
	if e := p.Part(n.key()); e != nil {
		return e, part
	}
	if e := p.Stray(n.key()); e != nil && (e.Type == profile.Entity || e.Parts != nil) {
		return e, stray
	}
	for _, e := range p.Top.Children {
		if e.Unnamed && slices.ContainsFunc(n.children, func(c *node) bool { return e.Child(c.key()) != nil && !e.Child(c.key()).Borrowed }) {
			return e, whole
		}
	}
	return nil, whole
}

// entry is the latest node of a top-level entity.
type entry struct {
	*node
	// incomplete is true if it was begun by a part or a stray, so that a whole one may join it.
	incomplete bool
	counts     map[*profile.Element]int
}

func (m *profileMapper) regroup(record *node) {
	children, latest := record.children, map[*profile.Element]*entry{}
	// halves has the entries that parts have begun, in order. The k-th of one part goes with the k-th of the other.
	halves := map[*profile.Element][]*entry{}
	record.element, record.children = m.profile.Top, nil
	// Without the name of any item beside it, an item's marking is the record's, and holds for all.
	keyed := slices.ContainsFunc(children, func(n *node) bool {
		e := m.profile.Stray(n.key())
		return e != nil && e.Name == e.Parent.Key
	})
	for _, n := range children {
		e, role := topLevelElement(m.profile, n)
		if e == nil || (role == stray && (n.isEmpty() || (e.Parent.Key != "" && !keyed))) {
			record.children = append(record.children, n)
			continue
		}
		m.bind(e, n)
		if role == stray {
			if !e.Loose {
				m.breach(n, message.New("outside-entity", e.Label(), e.Parent.Name))
			}
			e, n = e.Parent, &node{name: e.Parent.Name, line: n.line, element: e.Parent, children: []*node{n}}
		}
		last := latest[e]
		if waiting := halves[e]; role != stray && len(waiting) > 0 && waiting[0].takes(n, role) {
			last, halves[e] = waiting[0], waiting[1:]
		}
		switch {
		case e.Type != profile.Entity:
			record.children = append(record.children, n)
		case last != nil && last.takes(n, role):
			last.children, last.incomplete = append(last.children, n.children...), last.incomplete && role != whole
			last.count(n)
		default:
			record.children, latest[e] = append(record.children, n), &entry{node: n, incomplete: role != whole}
			if latest[e].count(n); role == part {
				halves[e] = append(halves[e], latest[e])
			}
		}
	}
	children, record.children = record.children, nil
	for _, n := range children {
		if n.element != nil && n.element.Key != "" {
			record.children = append(record.children, m.splitEntries(n)...)
		} else {
			record.children = append(record.children, n)
		}
	}
}

func (e *entry) count(n *node) {
	if e.counts == nil {
		e.counts = map[*profile.Element]int{}
	}
	for _, child := range n.children {
		e.counts[child.element]++
	}
}

// takes reports whether the children of a later node belong to the entry.
func (e *entry) takes(n *node, role topLevelRole) bool {
	if e.element.Key != "" {
		return e.incomplete && role == stray
	}
	return (e.incomplete || role != whole) && n.text == "" && !slices.ContainsFunc(n.children, func(child *node) bool {
		return child.element != nil && child.element.Max > 0 && e.counts[child.element] >= child.element.Max
	})
}

func (m *profileMapper) bind(e *profile.Element, n *node) {
	n.element = e
	if e.Type != profile.Entity {
		return
	}
	if n.text != "" && !n.hasElements() {
		// <IdPoC>民政局</IdPoC> is read as the element that names the entity, or else as its marking.
		i := max(0, slices.IndexFunc(e.Children, func(child *profile.Element) bool {
			return child.Field != nil && ((e.Field != nil && child.Field == e.Field.Key) || child.Field.IsMarking())
		}))
		m.breach(n, message.New("text-in-entity", e.Label(), e.Children[i].Name))
		n.text, n.children = "", append(n.children, &node{name: e.Children[i].Name, text: n.text, line: n.line})
	}
	for _, child := range n.children {
		if element := e.Child(child.key()); element != nil {
			m.bind(element, child)
		}
	}
}

// splitEntries cuts an element that holds many items into one for each. Their
// children come item by item, or else as lists of equal length.
func (m *profileMapper) splitEntries(n *node) []*node {
	var keys []int
	for i, child := range n.children {
		if child.element != nil && child.element.Name == n.element.Key {
			keys = append(keys, i)
		}
	}
	if len(keys) < 2 {
		return []*node{n}
	}
	entries := make([]*node, len(keys))
	for i, at := range keys {
		entries[i] = &node{name: n.name, line: n.children[at].line, element: n.element, text: n.text}
	}
	if !comeInRuns(n.children, keys) {
		m.deal(n.children, entries)
		return entries
	}
	shared := sharedRestrictions(n.children[:keys[0]])
	for i, at := range keys {
		end := len(n.children)
		if i+1 < len(keys) {
			end = keys[i+1]
		}
		if entries[i].children = slices.Concat(shared, n.children[at:end]); i == 0 {
			entries[i].children = n.children[:end]
		}
	}
	return entries
}

// comeInRuns reports whether each key is followed by its own item's children.
func comeInRuns(children []*node, keys []int) bool {
	if keys[len(keys)-1]-keys[0] == len(keys)-1 || slices.ContainsFunc(children[:keys[0]], func(n *node) bool { return !n.isAttribute() }) {
		return false
	}
	seen := map[*profile.Element]bool{}
	for _, child := range children[keys[0]:] {
		if child.element == children[keys[0]].element {
			clear(seen)
		} else if seen[child.element] && child.element != nil {
			return false
		}
		seen[child.element] = true
	}
	return true
}

// deal gives the k-th child of each name to the k-th entry. Children of a name
// that occurs more or less often are kept with the first entry, and restrict all.
func (m *profileMapper) deal(children, entries []*node) {
	name := func(n *node) string {
		if n.element != nil {
			return n.element.Name
		}
		return n.key()
	}
	totals, dealt := map[string]int{}, map[string]int{}
	for _, child := range children {
		totals[name(child)]++
	}
	var unmatched []*node
	for _, child := range children {
		total, i := totals[name(child)], dealt[name(child)]
		if dealt[name(child)]++; total == len(entries) {
			entries[i].children = append(entries[i].children, child)
			continue
		}
		if child.element != nil && i == 0 {
			m.breach(child, message.New("items-unmatched", child.element.Label(), total, len(entries)))
		}
		unmatched = append(unmatched, &node{name: child.name, text: child.text, line: child.line, children: child.children})
	}
	entries[0].children = append(entries[0].children, unmatched...)
	shared := sharedRestrictions(unmatched)
	for _, entry := range entries[1:] {
		entry.children = append(entry.children, shared...)
	}
}

// sharedRestrictions returns the first of some nodes that hides an item, if any does. One is enough.
func sharedRestrictions(nodes []*node) []*node {
	if i := slices.IndexFunc(nodes, func(n *node) bool { return restriction(n.extension()) > 0 }); i >= 0 {
		return nodes[i : i+1]
	}
	return nil
}
