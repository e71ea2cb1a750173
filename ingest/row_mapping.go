package ingest

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/place"
)

const (
	// tableStandard is the Standard of a record that was read by its column names.
	tableStandard = "table"
	// portalTopics is the scheme of topics that are a portal's own.
	portalTopics = "主题领域"
)

// rowMapper fills a record from named columns.
type rowMapper struct{ *builder }

func mapRow(row *node) *builder {
	m := rowMapper{newBuilder(tableStandard)}
	m.object(nil, row)
	return m.builder
}

// object reads a row, or an object inside it that stands for an entity. Columns
// are taken by rank and name, so their order in the file changes nothing.
func (m rowMapper) object(entity *place.Place, n *node) {
	type cell struct {
		column
		*node
	}
	cells := make([]cell, len(n.children))
	for i, child := range n.children {
		cells[i] = cell{columns().find(entity, child.name), child}
	}
	slices.SortStableFunc(cells, func(a, b cell) int {
		return cmp.Or(cmp.Compare(a.rank, b.rank), strings.Compare(a.name, b.name))
	})
	for _, c := range cells {
		switch {
		case c.place != nil && m.cell(entity, c.column, c.node):
		case c.name == "extensions":
			m.extendEntity(entity, n, cmp.Or(unfoldExtension(c.node), c.node))
		default:
			m.extendEntity(entity, n, c.node)
		}
	}
}

// cell reads one value, and reports whether it found its place.
func (m rowMapper) cell(entity *place.Place, c column, n *node) bool {
	p := c.place
	if p.Entity != entity && p.Entity != nil && p.Entity.Key == p && len(n.children) > 0 {
		p = p.Entity // "提供单位": {"名称": …}
	}
	switch {
	case len(n.children) > 0:
		if !p.IsEntity() || c.scheme != "" {
			return false
		}
		p.Open(m.record)
		m.object(p, n)
		return true
	case dictionaries.IsEmpty(n.text):
		return true
	case c.scheme != "":
		m.categories(c.scheme, n)
		return true
	case p.Path == "id" && (isNumber(n.text) || cmp.Or(m.record.MetadataID, m.record.ResourceID, n.text) != n.text):
		return false
	case entity == nil && strings.HasPrefix(p.Path, "items"):
		return m.flatItem(p, n)
	case p.IsEntity():
		p = p.Key
	}
	// A second name is a second entry. So is a second marking, which must not be lost.
	mayOpen := p.Entity != nil && ((p.Entity.Key == p && p.Entity != entity) || p.IsMarking())
	return m.store(p, n, mayOpen)
}

func (m rowMapper) store(p *place.Place, n *node, mayOpen bool) bool {
	stored, problem := m.put(p, n, n.text, mayOpen)
	if problem != "" {
		m.warn(n.line, n.name, about(problem, n))
	}
	return stored
}

// flatItem reads an item's column that stands in the row itself.
func (m rowMapper) flatItem(p *place.Place, n *node) bool {
	items := m.record.Items
	switch {
	case p.Path == "items" || p.Path == "items.name":
		for _, name := range splitList(n.text, n.listed, "\r\n\t", ",，;；|", "、") {
			m.record.Items = append(m.record.Items, catalog.Item{Name: name})
		}
	case len(items) == 0:
		return false
	case len(items) > 1 || p.IsEntity() || !m.store(p, n, p.IsMarking()):
		// There is no telling which item is meant, so a marking holds for them all.
		for i := range items {
			items[i].Extensions = append(items[i].Extensions, n.extension())
		}
	}
	return true
}

func (m rowMapper) categories(scheme string, n *node) {
	var names []string
	for _, part := range splitList(n.text, n.listed, "\r\n\t,，;；|") {
		names = append(names, splitTopics(scheme, part)...)
	}
	for _, name := range names {
		category := catalog.Category{Scheme: scheme, Name: name}
		if scheme == topicColumn {
			category = topicCategory(name)
		}
		if !slices.Contains(m.record.Categories, category) {
			m.record.Categories = append(m.record.Categories, category)
		}
		if len(names) == 1 && category.Name == n.text {
			return
		}
	}
	m.keepOriginal("categories", n.text)
}

// splitTopics cuts 工业农业、财税金融 in two, but not 国土资源、能源, which is one name.
func splitTopics(scheme, text string) []string {
	parts := strings.Split(text, "、")
	short := slices.ContainsFunc(parts, func(part string) bool { return utf8.RuneCountInString(part) < 4 })
	if short || (scheme != topicColumn && scheme != portalTopics) || topicCategory(text).Code != "" {
		return []string{text}
	}
	return parts
}

func topicCategory(text string) catalog.Category {
	for _, stated := range []catalog.Category{{Code: text}, {Name: text}} {
		if topic, ok := stated.Topic(); ok {
			return catalog.Category{Scheme: catalog.TopicScheme, Code: topic.Code, Name: topic.Name}
		}
	}
	return catalog.Category{Scheme: portalTopics, Name: text}
}
