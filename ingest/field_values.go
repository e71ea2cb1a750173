package ingest

import (
	"slices"
	"strings"
)

// Annex A of JT/T 747 gives each element as a FieldValue, whose FieldCode is the
// element's name and whose SimpleValue or StructValue is its content. This file
// turns those into plain elements.

func isNamed(n *node, name string) bool { return strings.EqualFold(n.name, name) }

// isFieldPart reports whether a node is part of the FieldValue form, and so never a record.
func isFieldPart(n *node) bool { return isNamed(n, "FieldValue") || isNamed(n, "StructValue") }

// fieldParts returns a FieldValue's name and its other children. The name is "" for any other node.
func fieldParts(n *node) (name string, content []*node) {
	if !isNamed(n, "FieldValue") {
		return "", nil
	}
	shortName := ""
	for _, child := range n.children {
		parts := []*node{child}
		if isNamed(child, "element") { // the annex puts an <xs:element name=… type=…> around them
			parts = child.children
		}
		for _, part := range parts {
			switch {
			case isNamed(part, "FieldCode") && name == "":
				name = part.text
			case part.name == "@name":
				shortName = part.text
			case part.name != "@type":
				content = append(content, part)
			}
		}
	}
	if name == "" || (isMarkingName(shortName) && !isMarkingName(name)) {
		name = shortName
	}
	return name, content
}

// unfoldFields replaces the FieldValues below a node, and reports whether there were any among its children.
func unfoldFields(n *node) (found bool) {
	if !slices.ContainsFunc(n.children, isFieldPart) {
		for _, child := range n.children {
			unfoldFields(child)
		}
		return false
	}
	named := !slices.ContainsFunc(n.children, func(child *node) bool { return isNamed(child, "SimpleValue") })
	var children []*node
	for _, child := range n.children {
		switch name, content := fieldParts(child); {
		case name != "":
			children = append(children, unfoldField(name, child, content)...)
		case isNamed(child, "StructValue"):
			unfoldFields(child)
			children = append(children, child.children...)
		case !named || !isNamed(child, "FieldCode"): // alone, that only names the form
			children = append(children, child)
		}
	}
	n.children = children
	return true
}

// unfoldField returns an element for each value of a field.
func unfoldField(name string, field *node, content []*node) []*node {
	var elements, others []*node
	add := func(value *node) {
		unfoldFields(value)
		elements = append(elements, &node{name: name, text: value.text, line: field.line, children: value.children})
	}
	for _, part := range content {
		switch {
		case isNamed(part, "SimpleValue") && part.hasElements():
			for _, value := range part.children { // StringValue or DateValue
				if value.isAttribute() {
					others = append(others, value)
				} else {
					add(value)
				}
			}
			if part.text != "" {
				add(&node{text: part.text})
			}
		case isNamed(part, "SimpleValue"), isNamed(part, "StructValue"):
			add(part)
		default:
			others = append(others, part)
		}
	}
	if len(elements) == 0 || field.text != "" {
		add(&node{text: field.text})
	}
	elements[0].children = append(elements[0].children, others...)
	return elements
}
