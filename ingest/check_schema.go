package ingest

import (
	"slices"

	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

// These checks are of what makes no difference to reading a record, but does to
// a receiver that validates it against the standard's schema.

func (m *profileMapper) misform(severity Severity, n *node, element string, text message.Text) {
	m.note(fault{line: n.line, severity: severity, element: element, clause: m.profile.Title + ", " + m.profile.Schema, text: text})
}

// checkSchemaForm looks at a record as it was written, before it is regrouped.
func (m *profileMapper) checkSchemaForm(record *node) {
	if record.name != m.profile.Root {
		m.misform(Warning, record, record.name, message.New("root", record.name, m.profile.Root))
	}
	if n := firstNamespaced(record); n != nil {
		m.misform(Warning, n, n.name, message.New("namespace"))
	}
	m.checkSequence(m.profile.Top, record)
}

func firstNamespaced(n *node) *node {
	if n.namespaced {
		return n
	}
	for _, child := range n.children {
		if found := firstNamespaced(child); found != nil {
			return found
		}
	}
	return nil
}

func (m *profileMapper) checkSequence(entity *profile.Element, n *node) {
	if (n.text != "" || n.padded) && n.hasElements() {
		m.misform(Warning, n, n.name, message.New("stray-text", n.name))
	}
	var previous *profile.Element
	seen := map[*profile.Element]bool{}
	for i, child := range n.children {
		e := entity.Child(child.key())
		if e == nil {
			continue
		}
		repeated := seen[e] || (child.isEmpty() && slices.ContainsFunc(n.children[i+1:min(i+2, len(n.children))],
			func(next *node) bool { return next.key() == child.key() }))
		m.checkWriting(e, child, repeated)
		switch {
		case e.Leads && len(seen) == 0:
			m.misform(Note, child, e.Name, message.New("text-order", e.Label(), entity.Children[e.Order-1].Label()))
		case previous != nil && e.Order < previous.Order:
			m.misform(Warning, child, e.Name, message.New("order", e.Label(), previous.Label()))
			fallthrough
		default:
			previous = e
		}
		if seen[e] = true; e.Type == profile.Entity {
			m.checkSequence(e, child)
		}
	}
}

func (m *profileMapper) checkWriting(e *profile.Element, n *node, repeated bool) {
	switch n.name {
	case e.Name:
	case e.TextName:
		m.misform(Note, n, e.Name, message.New("text-spelling", e.Label(), n.name, e.Name))
	default:
		m.misform(Warning, n, e.Name, message.New("spelling", e.Label(), n.name, e.Name))
	}
	freeText := e.Type == profile.String && e.Table == nil && e.Patterns == nil
	switch {
	// An empty element is read as an absent one, and a missing mandatory one is reported as that.
	case n.isEmpty() && (repeated || (!freeText && !e.Required)):
		m.misform(Warning, n, e.Name, message.New("empty", e.Label()))
	case n.padded && !freeText && e.Type != profile.Entity:
		m.misform(Warning, n, e.Name, message.New("padded", e.Label()))
	case e.Fixed != "" && n.text != e.Fixed && e.Table.Find(n.text) != nil:
		m.misform(Note, n, e.Name, message.New("text-value", e.Label(), message.Quote(n.text), e.Fixed))
	}
}

// checkUnknown reports what a regrouped record has that the profile does not.
func (m *profileMapper) checkUnknown(n *node) {
	for _, child := range n.children {
		switch {
		case child.element != nil:
			m.checkUnknown(child)
		case n.element.Type == profile.Entity && n.element.Child(child.key()) == nil,
			n.element.Type != profile.Entity && child.isAttribute():
			m.note(fault{
				line: child.line, severity: Warning, element: child.name, clause: m.profile.ExtensionClauses["other"],
				text: message.New("unknown-element", message.Quote(child.name), m.profile.Title),
			})
		}
	}
}
