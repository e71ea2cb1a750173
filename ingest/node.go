package ingest

import "searchd/catalog"

// node is an XML element or attribute, or a member of a JSON object. The
// members of a JSON array are nodes of one name.
type node struct {
	name, text string
	line       int
	children   []*node
	// listed is true for a member of a JSON array, which is one value and not a list.
	listed bool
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
