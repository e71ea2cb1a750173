package ingest

import (
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/metadata/profile"
)

// node is an XML element or attribute, a table's cell, or a member of a JSON object. The
// members of a JSON array are nodes of one name.
type node struct {
	name, text string
	line       int
	children   []*node
	// listed is true for a member of a JSON array, which is one value and not a list.
	listed bool
	// padded is true if spaces that count to XML were trimmed from the text, and namespaced if the element names a namespace.
	padded, namespaced bool
	// element is what the node is in its record's profile, once that is known.
	element *profile.Element
	// column and heading are set for a cell of a table.
	column  *column
	heading string
	// start and end are the offsets of a JSON object.
	start, end int

	// What has been worked out: the key of the name, and whether it is an envelope (1) or not (-1).
	nameKey  string
	envelope int8
}

// key is the form in which the node's name is looked up.
func (n *node) key() string {
	if n.nameKey == "" {
		n.nameKey = dictionaries.NameKey(n.name)
	}
	return n.nameKey
}

func (n *node) isAttribute() bool { return strings.HasPrefix(n.name, "@") }

func (n *node) isEmpty() bool { return n.text == "" && len(n.children) == 0 }

// hasElements reports whether the node has children besides attributes.
func (n *node) hasElements() bool {
	return slices.ContainsFunc(n.children, func(child *node) bool { return !child.isAttribute() })
}

// valueOf returns the text of the first child that is an element of the profile and has any.
func (n *node) valueOf(e *profile.Element) string {
	for _, child := range n.children {
		if child.element == e && child.text != "" {
			return child.text
		}
	}
	return ""
}

func (n *node) extension() catalog.Extension {
	e := catalog.Extension{Name: n.name, Value: n.text}
	for _, child := range n.children {
		e.Children = append(e.Children, child.extension())
	}
	return e
}

// restricts reports whether the node holds a marking that hides a record.
func (n *node) restricts() bool {
	probe := catalog.Record{Extensions: []catalog.Extension{n.extension()}}
	return probe.HiddenReason() != ""
}

// isMarkingName reports whether an element or column of a name can restrict its
// record. The probe is a wording that, unlike a bare 不予共享, restricts under no other name.
func isMarkingName(name string) bool {
	return restriction(catalog.Extension{Name: name, Value: "不共享"}) > 0
}

// restriction grades what extensions of an item do: 0 nothing, 1 hide it, 2 classify its record.
func restriction(extensions ...catalog.Extension) int {
	probe := catalog.Record{Items: []catalog.Item{{Extensions: extensions}}}
	if view := probe.View(catalog.Public); view != nil {
		return 1 - len(view.Items)
	}
	return 2
}
