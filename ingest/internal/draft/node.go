package draft

import (
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/ingest/internal/columns"
	"searchd/internal/metadata/profile"
)

// Node is an XML element or attribute, a table's cell, or a member of a JSON object. The
// members of a JSON array are nodes of one name.
type Node struct {
	Name, Text string
	Line       int
	Children   []*Node
	// Listed is true for a member of a JSON array, which is one value and not a list.
	Listed bool
	// Padded is true if spaces that count to XML were trimmed from the text, and namespaced if the element names a namespace.
	Padded, Namespaced bool
	// Element is what the node is in its record's profile, once that is known.
	Element *profile.Element
	// Column and heading are set for a cell of a table.
	Column  *columns.Column
	Heading string
	// Unseen is true for a cell that is hidden. It counts only as a marking, and for the id.
	Unseen bool
	// Start and end are the offsets of a JSON object.
	Start, End int

	// What has been worked out: the key of the name, and whether it is an envelope (1) or not (-1).
	nameKey  string
	Envelope int8
}

// Key is the form in which the node's name is looked up.
func (n *Node) Key() string {
	if n.nameKey == "" {
		n.nameKey = dictionaries.NameKey(n.Name)
	}
	return n.nameKey
}

// IsAttribute reports whether the node is an attribute of XML.
func (n *Node) IsAttribute() bool { return strings.HasPrefix(n.Name, "@") }

// IsEmpty reports whether the node has neither text nor children.
func (n *Node) IsEmpty() bool { return n.Text == "" && len(n.Children) == 0 }

// HasElements reports whether the node has children besides attributes.
func (n *Node) HasElements() bool {
	return slices.ContainsFunc(n.Children, func(child *Node) bool { return !child.IsAttribute() })
}

// ValueOf returns the text of the first child that is an element of the profile and has any.
func (n *Node) ValueOf(e *profile.Element) string {
	for _, child := range n.Children {
		if child.Element == e && child.Text != "" {
			return child.Text
		}
	}
	return ""
}

// Extension returns the node as a record keeps what it has no field for.
func (n *Node) Extension() catalog.Extension {
	e := catalog.Extension{Name: n.Name, Value: n.Text}
	for _, child := range n.Children {
		e.Children = append(e.Children, child.Extension())
	}
	return e
}

// Restricts reports whether the node holds a marking that hides a record.
func (n *Node) Restricts() bool {
	probe := catalog.Record{Extensions: []catalog.Extension{n.Extension()}}
	return probe.HiddenReason() != ""
}

// unfoldExtension turns {"name": "密级", "value": "内部"} under "extensions" back
// into the element that it stands for. It returns nil for any other node.
func unfoldExtension(n *Node) *Node {
	unfolded := &Node{Line: n.Line}
	for _, member := range n.Children {
		switch child := unfoldExtension(member); {
		case member.Name == "children" && child != nil:
			unfolded.Children = append(unfolded.Children, child)
		case len(member.Children) > 0 || member.Listed:
			return nil
		case member.Name == "name" && unfolded.Name == "":
			unfolded.Name = member.Text
		case member.Name == "value" && unfolded.Text == "":
			unfolded.Text = member.Text
		case member.Name == "label" && columns.IsMarkingName(member.Text):
			return nil // the label is what marks it, and is read so where it stands
		case !slices.Contains([]string{"label", "within", "public", "searchable", "facet"}, member.Name):
			return nil
		}
	}
	if unfolded.Name == "" {
		return nil
	}
	return unfolded
}

// hidesAnything reports whether the node holds a marking that hides a record or an item.
func (n *Node) hidesAnything() bool { return columns.Restriction(n.Extension()) > 0 }

// IsUnreadable reports whether the node restricts only because what it says cannot be told.
func (n *Node) IsUnreadable() bool {
	probe := catalog.Record{Extensions: []catalog.Extension{n.Extension()}}
	return probe.HiddenReason() == "marking-unreadable"
}

// Child returns the first child of a name, or nil.
func (n *Node) Child(name string) *Node {
	if i := slices.IndexFunc(n.Children, func(child *Node) bool { return child.Name == name }); i >= 0 {
		return n.Children[i]
	}
	return nil
}

// TextOf returns the text of the first child of a name, or "".
func (n *Node) TextOf(name string) string {
	if child := n.Child(name); child != nil {
		return child.Text
	}
	return ""
}

// IsWithheld reports whether the node's children mark it as not for the public, or as withdrawn.
func (n *Node) IsWithheld() bool { return columns.Restriction(n.Extension().Children...) > 0 }
