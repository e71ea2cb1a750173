package ingest

import (
	"fmt"
	"slices"
	"strings"

	"searchd/catalog"
)

// profileMapper fills a record from elements, and warns where they break the profile.
type profileMapper struct {
	*builder
	profile *profile
}

func (p *profile) mapRecord(root *node) *builder {
	m := profileMapper{builder: newBuilder(p.Standard, p.titleElement.label()), profile: p}
	m.entity(&p.top, root)
	m.checkTopics(root)
	liftAccess(m.builder, m.record.Extensions)
	return m.builder
}

func (m profileMapper) breach(n *node, e *element, format string, args ...any) {
	m.warn(n.line, e.name, fmt.Sprintf("%s %s (%s, %s)", e.label(), fmt.Sprintf(format, args...), m.profile.Title, e.Clause))
}

func (m profileMapper) entity(e *element, n *node) {
	if n.text != "" {
		m.extend(e.place, &node{name: "#text", text: n.text})
	}
	seen := map[*element]int{}
	for _, child := range n.children {
		element := e.child(child.name)
		switch {
		case element == nil:
			m.extend(e.place, child)
			continue
		case child.text == "" && len(child.children) == 0:
			continue
		}
		if seen[element]++; seen[element] == element.Max+1 && element.Max > 0 {
			m.breach(child, element, "may occur only %d time(s); remove the others", element.Max)
		}
		if element.Type == "entity" {
			element.place.open(m.record)
			m.entity(element, m.withParts(element, child))
		} else {
			m.value(e, element, child)
		}
	}
	for _, element := range e.children {
		if element.Required && seen[element] == 0 {
			m.breach(n, element, "is required; add it")
		}
	}
}

// withParts reads an entity given as plain text, like <IdPoC>民政局</IdPoC>, as its first element.
func (m profileMapper) withParts(e *element, n *node) *node {
	if len(n.children) > 0 {
		return n
	}
	first := e.children[0].name
	m.breach(n, e, "holds text instead of elements; put the text in <%s>", first)
	return &node{name: n.name, line: n.line, children: []*node{{name: first, text: n.text, line: n.line}}}
}

func (m profileMapper) value(parent, e *element, n *node) {
	if len(n.children) > 0 {
		m.extend(parent.place, &node{name: n.name, children: n.children})
		if slices.ContainsFunc(n.children, func(c *node) bool { return !strings.HasPrefix(c.name, "@") }) {
			m.breach(n, e, "holds elements, which were kept as an extension; give it text only")
		}
	}
	if n.text == "" {
		return
	}
	text := n.text
	if e.Type == "date" && !schemaDate.MatchString(text) {
		if date, ok := parseDate(text); ok {
			m.breach(n, e, "%s is not written as CCYY-MM-DD; write it as %s", quote(text), date)
		}
	}
	if e.codes != nil {
		text = m.codeName(e, n)
	}
	if !m.put(e.place, n, text, e.label(), e.place.entity != parent.place) {
		m.extend(parent.place, &node{name: n.name, text: n.text})
	}
}

// codeName returns the Chinese name of a code table's entry, however the entry was given.
func (m profileMapper) codeName(e *element, n *node) string {
	names := make([]string, len(e.codes))
	for i, c := range e.codes {
		if n.text == c.Chinese {
			return c.Chinese
		}
		if n.text == c.Code || strings.EqualFold(n.text, c.English) {
			m.breach(n, e, "%s is to be given by name; write it as %s", quote(n.text), c.Chinese)
			return c.Chinese
		}
		names[i] = c.Chinese
	}
	m.breach(n, e, "%s is not in its code table; use %s", quote(n.text), strings.Join(names, "、"))
	return n.text
}

// checkTopics warns of a topic that will be missing from the tree.
func (m profileMapper) checkTopics(root *node) {
	for _, category := range m.record.Categories {
		if _, ok := category.Topic(); !ok && category.Scheme == catalog.TopicScheme {
			m.warn(root.line, "", fmt.Sprintf("主题分类 %s is not a class of GB/T 21063.4; use one of its codes, such as ZCC00",
				quote(strings.TrimSpace(category.Code+" "+category.Name))))
		}
	}
}

// liftAccess states the sharing and opening types that extensions give, so that
// they are counted. Their conditions stay extensions, which are not public.
func liftAccess(b *builder, extensions []catalog.Extension) {
	for _, e := range extensions {
		switch c := columns().find(nil, e.Name); {
		case c.place == nil:
			liftAccess(b, e.Children)
		case c.place.path == "sharing.type" && catalog.SharingType(e.Value) != "":
			b.record.Sharing = append(b.record.Sharing, catalog.Sharing{Type: catalog.SharingType(e.Value)})
		case c.place.path == "opening.type" && catalog.OpeningType(e.Value, "") != "":
			// A plain yes has no type without its condition.
			if opening := catalog.OpeningType(e.Value, ""); opening == catalog.OpeningType(e.Value, "condition") {
				b.record.Opening = append(b.record.Opening, catalog.Opening{Type: opening})
			}
		}
	}
}
