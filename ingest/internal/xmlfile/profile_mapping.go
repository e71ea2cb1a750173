package xmlfile

import (
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

// profileMapper fills a record from elements, and warns where they break the profile.
type profileMapper struct{ *draft.Builder }

// mapElements reads a record by the profile that fits it best.
func mapElements(profiles profile.Set, record *draft.Node, validate bool) *draft.Builder {
	p := detect(profiles, record, unfoldFields(record))
	m := &profileMapper{draft.NewBuilder(p.Standard)}
	m.Profile = p
	if validate && p.Schema != "" {
		m.checkSchemaForm(record)
	}
	m.regroup(record)
	if validate && !p.Partial {
		m.checkUnknown(record)
	}
	m.entity(record)
	liftAccess(m.Builder, m.Record.Extensions)
	return m.Builder
}

// breach warns about a node that is bound to its element.
func (m *profileMapper) breach(n *draft.Node, text message.Text) {
	m.Note(draft.Fault{Line: n.Line, Severity: draft.Warning, Element: n.Element.Name, Clause: n.Element.Citation, Text: text})
}

func (m *profileMapper) entity(n *draft.Node) {
	e := n.Element
	holder := e.Holder()
	if e.Field != nil {
		holder = e.Field
		holder.Open(m.Record)
	}
	m.checkChildren(n)
	if n.Text != "" {
		// Under the entity's own name it is still read as a marking, if the entity is one.
		m.Extend(e.Holder(), catalog.Extension{Name: n.Name, Value: n.Text})
	}
	for _, child := range n.Children {
		switch {
		case child.Element == nil:
			m.ExtendEntity(holder, n, child)
		case child.IsEmpty():
		case child.Element.IsExtension():
			m.keepDeclared(holder, child, n)
		case child.Element.Type == profile.Entity:
			m.entity(child)
		default:
			m.value(holder, child, n)
		}
	}
}

func (m *profileMapper) value(holder *fieldpath.Field, n, parent *draft.Node) {
	e := n.Element
	if e.Parts != nil {
		m.joinParts(n)
	}
	if len(n.Children) > 0 {
		m.Extend(holder, (&draft.Node{Name: n.Name, Children: n.Children}).Extension())
		m.checkTextOnly(n)
	}
	texts := []string{n.Text}
	if e.Separators != "" {
		texts = clean.SplitList(n.Text, false, e.Separators)
	}
	for _, text := range texts {
		if text == "" {
			continue
		}
		one := &draft.Node{Name: n.Name, Line: n.Line, Text: text, Element: e}
		value, faulty := m.decode(one, parent)
		if !faulty {
			one.Text = value // a code that the standard asks for is no text to be cleaned
		}
		values, problem := clean.Value(e.Field.Path, value, false)
		if problem != "" && !faulty {
			m.breach(one, draft.About(problem, one))
		}
		if problem != "" || !m.Put(e.Field, one, values, e.Field.Entity != holder) {
			m.Extend(holder, catalog.Extension{Name: n.Name, Value: text})
		} else if e.Role != "" {
			m.setRole(e.Role)
		}
	}
}

func (m *profileMapper) setRole(role string) {
	if last := &m.Record.Links[len(m.Record.Links)-1]; last.Role != "" && last.Role != role {
		m.Record.Links = append(m.Record.Links, catalog.Link{URL: last.URL, Role: role}) // one address for both
	} else {
		last.Role = role
	}
}

// joinParts reads a value that is given twice over, as its name and as its code.
func (m *profileMapper) joinParts(n *draft.Node) {
	e := n.Element
	n.Children = slices.DeleteFunc(n.Children, func(child *draft.Node) bool {
		if len(child.Children) > 0 || !slices.Contains(e.Parts, child.Name) {
			return false
		}
		named, coded := e.Table.Find(n.Text), e.Table.Find(child.Text)
		switch {
		case n.Text == "" && coded != nil:
			n.Text = coded.Chinese
		case n.Text == "":
			n.Text = child.Text
		case child.Text != "" && (named == nil || named != coded):
			return false
		}
		return true
	})
}

// keepDeclared keeps an element that an extension of the standard adds without a field.
func (m *profileMapper) keepDeclared(holder *fieldpath.Field, n, parent *draft.Node) {
	declared := m.declared(n, parent)
	m.Extend(holder, declared)
	if written := n.Extension(); columns.Restriction(written) > columns.Restriction(declared) {
		m.Extend(holder, written) // only the name or the value as it was written is a marking
	}
}

func (m *profileMapper) declared(n, parent *draft.Node) catalog.Extension {
	e := n.Element
	if e == nil {
		return n.Extension()
	}
	declared := catalog.Extension{Name: e.Name, Label: e.Chinese, Public: e.Public, Searchable: e.Searchable, Facet: e.Facet}
	if e.Type == profile.Entity {
		m.checkChildren(n)
		if n.Text != "" {
			declared.Children = append(declared.Children, catalog.Extension{Name: "#text", Value: n.Text})
		}
	} else if m.checkTextOnly(n); n.Text != "" {
		declared.Value, _ = m.decode(n, parent)
	}
	for _, child := range n.Children {
		if !child.IsEmpty() {
			extension := m.declared(child, n)
			declared.Children, declared.Public = append(declared.Children, extension), declared.Public || extension.Public
		}
	}
	return declared
}

// checkChildren checks the obligation and occurrence of an entity's children.
func (m *profileMapper) checkChildren(n *draft.Node) {
	seen := make([]int, len(n.Element.Children))
	for _, child := range n.Children {
		if e := child.Element; e != nil && !child.IsEmpty() {
			if seen[e.Order]++; seen[e.Order] == e.Max+1 && e.Max > 0 {
				m.breach(child, message.New("occurrence", e.Label(), e.Max))
			}
		}
	}
	for i, e := range n.Element.Children {
		missing := &draft.Node{Line: n.Line, Element: e}
		if e.Required && seen[i] == 0 {
			m.breach(missing, message.New("required", e.Label()))
		}
		if value := conditionMet(e, n); value != "" {
			// 无 answers whether there is a condition, but is none where the type says that there is.
			if seen[i] == 0 || (strings.HasPrefix(value, "有条件") && e.Type == profile.String && dictionaries.IsEmpty(n.ValueOf(e))) {
				m.breach(missing, message.New("required-when", e.Label(), e.Sibling(e.RequiredWhen.Element).Label(), value))
			}
		}
	}
}

// conditionMet returns the value in an entity that makes one of its elements mandatory, or "".
func conditionMet(e *profile.Element, entity *draft.Node) string {
	if e.RequiredWhen == nil || e.Required {
		return ""
	}
	sibling := e.Sibling(e.RequiredWhen.Element)
	text := entity.ValueOf(sibling)
	for _, value := range e.RequiredWhen.Is {
		if table := sibling.Table; text == value || (table != nil && table.Meaning(text) != nil && table.Meaning(text) == table.Find(value)) {
			return value
		}
	}
	return ""
}

func (m *profileMapper) checkTextOnly(n *draft.Node) {
	if n.HasElements() {
		m.breach(n, message.New("elements-in-value", n.Element.Label()))
	}
}

// liftAccess states the sharing and opening types that extensions give, so that
// they are counted. Their conditions stay extensions, which are not public.
func liftAccess(b *draft.Builder, extensions []catalog.Extension) {
	for _, e := range extensions {
		switch c := columns.Known().Find(nil, e.Name); {
		case c.Field == nil:
			liftAccess(b, e.Children)
		case c.Field.Path == "sharing.type" && catalog.SharingType(e.Value) != "":
			b.Record.Sharing = append(b.Record.Sharing, catalog.Sharing{Type: catalog.SharingType(e.Value)})
		case c.Field.Path == "opening.type" && catalog.OpeningType(e.Value, "") != "":
			// A plain yes has no type without its condition.
			if opening := catalog.OpeningType(e.Value, ""); opening == catalog.OpeningType(e.Value, "condition") {
				b.Record.Opening = append(b.Record.Opening, catalog.Opening{Type: opening})
			}
		}
	}
}
