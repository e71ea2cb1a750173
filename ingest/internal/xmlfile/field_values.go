package xmlfile

import (
	"slices"
	"strings"

	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
)

// Annex A of JT/T 747 gives each element as a FieldValue, whose FieldCode is the
// element's name and whose SimpleValue or StructValue is its content. This file
// turns those into plain elements.

func isNamed(n *draft.Node, name string) bool { return strings.EqualFold(n.Name, name) }

// isFieldPart reports whether a node is part of the FieldValue form, and so never a record.
func isFieldPart(n *draft.Node) bool { return isNamed(n, "FieldValue") || isNamed(n, "StructValue") }

// fieldParts returns a FieldValue's name and its other children. The name is "" for any other node.
func fieldParts(n *draft.Node) (name string, content []*draft.Node) {
	if !isNamed(n, "FieldValue") {
		return "", nil
	}
	shortName := ""
	for _, child := range n.Children {
		parts := []*draft.Node{child}
		if isNamed(child, "element") { // the annex puts an <xs:element name=… type=…> around them
			parts = child.Children
		}
		for _, part := range parts {
			switch {
			case isNamed(part, "FieldCode") && name == "":
				name = part.Text
			case part.Name == "@name":
				shortName = part.Text
			case part.Name != "@type":
				content = append(content, part)
			}
		}
	}
	if name == "" || (columns.IsMarkingName(shortName) && !columns.IsMarkingName(name)) {
		name = shortName
	}
	return name, content
}

// unfoldFields replaces the FieldValues below a node, and reports whether there were any among its children.
func unfoldFields(n *draft.Node) (found bool) {
	if !slices.ContainsFunc(n.Children, isFieldPart) {
		for _, child := range n.Children {
			unfoldFields(child)
		}
		return false
	}
	named := !slices.ContainsFunc(n.Children, func(child *draft.Node) bool { return isNamed(child, "SimpleValue") })
	var children []*draft.Node
	for _, child := range n.Children {
		switch name, content := fieldParts(child); {
		case name != "":
			children = append(children, unfoldField(name, child, content)...)
		case isNamed(child, "StructValue"):
			unfoldFields(child)
			children = append(children, child.Children...)
		case !named || !isNamed(child, "FieldCode"): // alone, that only names the form
			children = append(children, child)
		}
	}
	n.Children = children
	return true
}

// unfoldField returns an element for each value of a field.
func unfoldField(name string, field *draft.Node, content []*draft.Node) []*draft.Node {
	var elements, others []*draft.Node
	add := func(value *draft.Node) {
		unfoldFields(value)
		elements = append(elements, &draft.Node{Name: name, Text: value.Text, Line: field.Line, Children: value.Children})
	}
	for _, part := range content {
		switch {
		case isNamed(part, "SimpleValue") && part.HasElements():
			for _, value := range part.Children { // StringValue or DateValue
				if value.IsAttribute() {
					others = append(others, value)
				} else {
					add(value)
				}
			}
			if part.Text != "" {
				add(&draft.Node{Text: part.Text})
			}
		case isNamed(part, "SimpleValue"), isNamed(part, "StructValue"):
			add(part)
		default:
			others = append(others, part)
		}
	}
	if len(elements) == 0 || field.Text != "" {
		add(&draft.Node{Text: field.Text})
	}
	elements[0].Children = append(elements[0].Children, others...)
	return elements
}
