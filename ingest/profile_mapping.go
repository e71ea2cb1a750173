package ingest

import (
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

// profileMapper fills a record from elements, and warns where they break the profile.
type profileMapper struct{ *builder }

// mapElements reads a record by the profile that fits it best.
func mapElements(profiles profile.Set, record *node, validate bool) *builder {
	p := detect(profiles, record, unfoldFields(record))
	m := &profileMapper{newBuilder(p.Standard)}
	m.profile = p
	if validate && p.Schema != "" {
		m.checkSchemaForm(record)
	}
	m.regroup(record)
	if validate && !p.Partial {
		m.checkUnknown(record)
	}
	m.entity(record)
	liftAccess(m.builder, m.record.Extensions)
	return m.builder
}

// breach warns about a node that is bound to its element.
func (m *profileMapper) breach(n *node, text message.Text) {
	m.note(fault{line: n.line, severity: Warning, element: n.element.Name, clause: n.element.Citation, text: text})
}

func (m *profileMapper) entity(n *node) {
	e := n.element
	holder := e.Holder()
	if e.Field != nil {
		holder = e.Field
		holder.Open(m.record)
	}
	m.checkChildren(n)
	if n.text != "" {
		// Under the entity's own name it is still read as a marking, if the entity is one.
		m.extend(e.Holder(), catalog.Extension{Name: n.name, Value: n.text})
	}
	for _, child := range n.children {
		switch {
		case child.element == nil:
			m.extendEntity(holder, n, child)
		case child.isEmpty():
		case child.element.IsExtension():
			m.keepDeclared(holder, child, n)
		case child.element.Type == profile.Entity:
			m.entity(child)
		default:
			m.value(holder, child, n)
		}
	}
}

func (m *profileMapper) value(holder *fieldpath.Field, n, parent *node) {
	e := n.element
	if e.Parts != nil {
		m.joinParts(n)
	}
	if len(n.children) > 0 {
		m.extend(holder, (&node{name: n.name, children: n.children}).extension())
		m.checkTextOnly(n)
	}
	texts := []string{n.text}
	if e.Separators != "" {
		texts = splitList(n.text, false, e.Separators)
	}
	for _, text := range texts {
		if text == "" {
			continue
		}
		one := &node{name: n.name, line: n.line, text: text, element: e}
		value, faulty := m.decode(one, parent)
		if !faulty {
			one.text = value // a code that the standard asks for is no text to be cleaned
		}
		values, problem := clean(e.Field.Path, value, false)
		if problem != "" && !faulty {
			m.breach(one, about(problem, one))
		}
		if problem != "" || !m.put(e.Field, one, values, e.Field.Entity != holder) {
			m.extend(holder, catalog.Extension{Name: n.name, Value: text})
		} else if e.Role != "" {
			m.setRole(e.Role)
		}
	}
}

func (m *profileMapper) setRole(role string) {
	if last := &m.record.Links[len(m.record.Links)-1]; last.Role != "" && last.Role != role {
		m.record.Links = append(m.record.Links, catalog.Link{URL: last.URL, Role: role}) // one address for both
	} else {
		last.Role = role
	}
}

// joinParts reads a value that is given twice over, as its name and as its code.
func (m *profileMapper) joinParts(n *node) {
	e := n.element
	n.children = slices.DeleteFunc(n.children, func(child *node) bool {
		if len(child.children) > 0 || !slices.Contains(e.Parts, child.name) {
			return false
		}
		named, coded := e.Table.Find(n.text), e.Table.Find(child.text)
		switch {
		case n.text == "" && coded != nil:
			n.text = coded.Chinese
		case n.text == "":
			n.text = child.text
		case child.text != "" && (named == nil || named != coded):
			return false
		}
		return true
	})
}

// keepDeclared keeps an element that an extension of the standard adds without a place.
func (m *profileMapper) keepDeclared(holder *fieldpath.Field, n, parent *node) {
	declared := m.declared(n, parent)
	m.extend(holder, declared)
	if written := n.extension(); restriction(written) > restriction(declared) {
		m.extend(holder, written) // only the name or the value as it was written is a marking
	}
}

func (m *profileMapper) declared(n, parent *node) catalog.Extension {
	e := n.element
	if e == nil {
		return n.extension()
	}
	declared := catalog.Extension{Name: e.Name, Label: e.Chinese, Public: e.Public, Searchable: e.Searchable, Facet: e.Facet}
	if e.Type == profile.Entity {
		m.checkChildren(n)
		if n.text != "" {
			declared.Children = append(declared.Children, catalog.Extension{Name: "#text", Value: n.text})
		}
	} else if m.checkTextOnly(n); n.text != "" {
		declared.Value, _ = m.decode(n, parent)
	}
	for _, child := range n.children {
		if !child.isEmpty() {
			extension := m.declared(child, n)
			declared.Children, declared.Public = append(declared.Children, extension), declared.Public || extension.Public
		}
	}
	return declared
}

// checkChildren checks the obligation and occurrence of an entity's children.
func (m *profileMapper) checkChildren(n *node) {
	seen := make([]int, len(n.element.Children))
	for _, child := range n.children {
		if e := child.element; e != nil && !child.isEmpty() {
			if seen[e.Order]++; seen[e.Order] == e.Max+1 && e.Max > 0 {
				m.breach(child, message.New("occurrence", e.Label(), e.Max))
			}
		}
	}
	for i, e := range n.element.Children {
		missing := &node{line: n.line, element: e}
		if e.Required && seen[i] == 0 {
			m.breach(missing, message.New("required", e.Label()))
		}
		if value := conditionMet(e, n); value != "" {
			// 无 answers whether there is a condition, but is none where the type says that there is.
			if seen[i] == 0 || (strings.HasPrefix(value, "有条件") && e.Type == profile.String && dictionaries.IsEmpty(n.valueOf(e))) {
				m.breach(missing, message.New("required-when", e.Label(), e.Sibling(e.RequiredWhen.Element).Label(), value))
			}
		}
	}
}

// conditionMet returns the value in an entity that makes one of its elements mandatory, or "".
func conditionMet(e *profile.Element, entity *node) string {
	if e.RequiredWhen == nil || e.Required {
		return ""
	}
	sibling := e.Sibling(e.RequiredWhen.Element)
	text := entity.valueOf(sibling)
	for _, value := range e.RequiredWhen.Is {
		if table := sibling.Table; text == value || (table != nil && table.Meaning(text) != nil && table.Meaning(text) == table.Find(value)) {
			return value
		}
	}
	return ""
}

func (m *profileMapper) checkTextOnly(n *node) {
	if n.hasElements() {
		m.breach(n, message.New("elements-in-value", n.element.Label()))
	}
}

// liftAccess states the sharing and opening types that extensions give, so that
// they are counted. Their conditions stay extensions, which are not public.
func liftAccess(b *builder, extensions []catalog.Extension) {
	for _, e := range extensions {
		switch c := columns().find(nil, e.Name); {
		case c.place == nil:
			liftAccess(b, e.Children)
		case c.place.Path == "sharing.type" && catalog.SharingType(e.Value) != "":
			b.record.Sharing = append(b.record.Sharing, catalog.Sharing{Type: catalog.SharingType(e.Value)})
		case c.place.Path == "opening.type" && catalog.OpeningType(e.Value, "") != "":
			// A plain yes has no type without its condition.
			if opening := catalog.OpeningType(e.Value, ""); opening == catalog.OpeningType(e.Value, "condition") {
				b.record.Opening = append(b.record.Opening, catalog.Opening{Type: opening})
			}
		}
	}
}
