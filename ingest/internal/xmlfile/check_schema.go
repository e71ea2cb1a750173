package xmlfile

import (
	"slices"

	"searchd/ingest/internal/draft"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

// These checks are of what makes no difference to reading a record, but does to
// a receiver that validates it against the standard's schema.

func (m *profileMapper) misform(severity draft.Severity, n *draft.Node, element string, text message.Text) {
	m.Note(draft.Fault{Line: n.Line, Severity: severity, Element: element, Clause: m.Profile.Title + ", " + m.Profile.Schema, Text: text})
}

// checkSchemaForm looks at a record as it was written, before it is regrouped.
func (m *profileMapper) checkSchemaForm(record *draft.Node) {
	if record.Name != m.Profile.Root {
		m.misform(draft.Warning, record, record.Name, message.New("root", record.Name, m.Profile.Root))
	}
	if n := firstNamespaced(record); n != nil {
		m.misform(draft.Warning, n, n.Name, message.New("namespace"))
	}
	m.checkSequence(m.Profile.Top, record)
}

func firstNamespaced(n *draft.Node) *draft.Node {
	if n.Namespaced {
		return n
	}
	for _, child := range n.Children {
		if found := firstNamespaced(child); found != nil {
			return found
		}
	}
	return nil
}

func (m *profileMapper) checkSequence(entity *profile.Element, n *draft.Node) {
	if (n.Text != "" || n.Padded) && n.HasElements() {
		m.misform(draft.Warning, n, n.Name, message.New("stray-text", n.Name))
	}
	var previous *profile.Element
	seen := map[*profile.Element]bool{}
	for i, child := range n.Children {
		e := entity.Child(child.Key())
		if e == nil {
			continue
		}
		repeated := seen[e] || (child.IsEmpty() && slices.ContainsFunc(n.Children[i+1:min(i+2, len(n.Children))],
			func(next *draft.Node) bool { return next.Key() == child.Key() }))
		m.checkWriting(e, child, repeated)
		switch {
		case e.Leads && len(seen) == 0:
			m.misform(draft.Note, child, e.Name, message.New("text-order", e.Label(), entity.Children[e.Order-1].Label()))
		case previous != nil && e.Order < previous.Order:
			m.misform(draft.Warning, child, e.Name, message.New("order", e.Label(), previous.Label()))
			fallthrough
		default:
			previous = e
		}
		if seen[e] = true; e.Type == profile.Entity {
			m.checkSequence(e, child)
		}
	}
}

func (m *profileMapper) checkWriting(e *profile.Element, n *draft.Node, repeated bool) {
	switch n.Name {
	case e.Name:
	case e.TextName:
		m.misform(draft.Note, n, e.Name, message.New("text-spelling", e.Label(), n.Name, e.Name))
	default:
		m.misform(draft.Warning, n, e.Name, message.New("spelling", e.Label(), n.Name, e.Name))
	}
	freeText := e.Type == profile.String && e.Table == nil && e.Patterns == nil
	switch {
	// An empty element is read as an absent one, and a missing mandatory one is reported as that.
	case n.IsEmpty() && (repeated || (!freeText && !e.Required)):
		m.misform(draft.Warning, n, e.Name, message.New("empty", e.Label()))
	case n.Padded && !freeText && e.Type != profile.Entity:
		m.misform(draft.Warning, n, e.Name, message.New("padded", e.Label()))
	case e.Fixed != "" && n.Text != e.Fixed && e.Table.Find(n.Text) != nil:
		m.misform(draft.Note, n, e.Name, message.New("text-value", e.Label(), message.Quote(n.Text), e.Fixed))
	}
}

// checkUnknown reports what a regrouped record has that the profile does not.
func (m *profileMapper) checkUnknown(n *draft.Node) {
	for _, child := range n.Children {
		switch {
		case child.Element != nil:
			m.checkUnknown(child)
		case n.Element.Type == profile.Entity && n.Element.Child(child.Key()) == nil,
			n.Element.Type != profile.Entity && child.IsAttribute():
			m.Note(draft.Fault{
				Line: child.Line, Severity: draft.Warning, Element: child.Name, Clause: m.Profile.ExtensionClauses["other"],
				Text: message.New("unknown-element", message.Quote(child.Name), m.Profile.Title),
			})
		}
	}
}
