package ingest

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/text/message"
)

// tableStandard is the Standard of a record that was read by its column names.
const tableStandard = "table"

// rowMapper fills a record from named columns.
type rowMapper struct {
	*builder
	// filled has, for each target that a value has gone to, the rank of its column.
	filled map[column]int
}

func (r *columnReader) mapRow(row *node) *builder {
	m := rowMapper{builder: newBuilder(tableStandard), filled: map[column]int{}}
	m.columns = r
	m.dropControls(row)
	m.object(nil, row)
	return m.builder
}

func (m rowMapper) dropControls(n *node) {
	if strings.ContainsFunc(n.text, isControl) {
		m.warn(n.line, n.name, message.New("control"))
		n.text = withoutControls(n.text)
	}
	n.text = trim(n.text)
	for _, child := range n.children {
		m.dropControls(child)
	}
}

// object reads a row, or an object inside it that stands for an entity. Columns
// are taken by rank and name, so their order in the file changes nothing.
func (m rowMapper) object(entity *fieldpath.Field, n *node) {
	cells := make([]use, len(n.children))
	order := make([]*use, len(cells))
	for i, child := range n.children {
		if cells[i].node, order[i] = child, &cells[i]; child.column != nil {
			cells[i].column = *child.column
		} else {
			cells[i].column = m.columns.find(entity, child.name)
		}
	}
	slices.SortStableFunc(order, func(a, b *use) int {
		return cmp.Or(cmp.Compare(a.rank, b.rank), strings.Compare(a.name, b.name))
	})
	for _, c := range order {
		c.placed = c.place != nil && m.cell(entity, c.column, c.node)
		switch {
		case c.name == "extensions":
			m.extendEntity(entity, n, cmp.Or(unfoldExtension(c.node), c.node))
		case !c.placed && c.place != nil && c.place.IsMarking():
			m.extendEntity(entity, n, underPlace(c.place, c.node))
		case !c.placed, c.by != byName && !c.place.IsMarking() && !c.fills("items.sensitivity") && isMarkingName(c.name):
			m.extendEntity(entity, n, c.node)
		}
	}
	for _, c := range cells {
		if m.columns.indexes != nil && len(c.children) == 0 && (entity == nil || c.heading != "") {
			m.uses = append(m.uses, c)
		}
	}
}

// underPlace returns a value that was meant for a place so that, as an extension, it is still the marking that it was there.
func underPlace(p *fieldpath.Field, n *node) *node {
	name, _, _ := strings.Cut(strings.TrimPrefix(p.Path, "items."), ".")
	if !isMarkingName(name) || isMarkingName(n.name) {
		return n
	}
	return &node{name: name, children: []*node{n}}
}

// cell reads one value, and reports whether it found its place.
func (m rowMapper) cell(entity *fieldpath.Field, c column, n *node) bool {
	p := c.place
	if len(n.children) > 0 {
		return m.nested(entity, c, n)
	}
	if dictionaries.IsEmpty(n.text) {
		return true
	}
	// A column that is only like a known one does not add to what a surer one has said.
	target := column{place: p, scheme: c.scheme}
	rank, filled := m.filled[target]
	if filled && rank != c.rank && c.yields() && entity == nil {
		return false
	}
	placed := m.value(entity, c, n)
	if placed && !filled {
		m.filled[target] = c.rank
	}
	return placed
}

// yields reports whether a column gives way to another of its place.
func (c column) yields() bool {
	return c.fills("providers.name", "links.url", "formats", "keywords") && (c.by == byPattern || c.by == byPinyin || c.isVague())
}

func (m rowMapper) nested(entity *fieldpath.Field, c column, n *node) bool {
	p := c.place
	if p.Entity != entity && p.Entity != nil && p.Entity.Key == p {
		p = p.Entity // "提供单位": {"名称": …}
	}
	if !p.IsEntity() || c.scheme != "" {
		// "tags": [{"name": "水位"}]. The rest of the object is kept.
		var name *node
		for _, child := range n.children {
			if own := columns().find(nil, child.name); own.fills("title") && child.text != "" && (name == nil || !own.isVague()) {
				name = child
			}
		}
		return name != nil && (c.scheme != "" || c.fills("keywords")) &&
			m.cell(entity, c, &node{name: n.name, text: name.text, line: n.line, listed: true}) && len(n.children) == 1
	}
	if slices.ContainsFunc(n.children, func(child *node) bool { return child.name == "derived" && child.text == "true" }) && p.Path == "categories" {
		return true // it is searchd's own, and no statement of the provider's
	}
	p.Open(m.record)
	m.object(p, n)
	return true
}

// roundedCode is a long number of which a spreadsheet has kept only the first digits.
var roundedCode = regexp.MustCompile(`^\d(\.\d+)?[Ee]\+\d\d$`)

func (m rowMapper) value(entity *fieldpath.Field, c column, n *node) bool {
	const longestSerial = 15 // digits. A longer number is no 序号, but a generated id.
	p := c.place
	switch {
	case c.fills("id", "metadata_id", "resource_id", "providers.code") && roundedCode.MatchString(n.text):
		m.warn(n.line, n.name, about("rounded-code", n))
		return false
	case p.Path == "id" && c.by != byMapping && isNumber(n.text) && len(n.text) <= longestSerial,
		p.Path == "id" && cmp.Or(m.record.MetadataID, m.record.ResourceID, n.text) != n.text:
		return false
	case c.scheme != "":
		m.categories(c.scheme, n)
		return true
	case p.Path == "categories" && entity == nil:
		m.categories(n.name, n)
		return true
	case entity == nil && c.isOfItem():
		return m.flatItem(p, n)
	case p.IsEntity():
		p = p.Key
	}
	// A second name is a second entry. So is a second marking, which must not be lost.
	return m.store(p, n, p.Entity != nil && ((p.Entity.Key == p && p.Entity != entity) || p.IsMarking()))
}

func (m rowMapper) store(p *fieldpath.Field, n *node, mayOpen bool) bool {
	values, problem := cleanCell(p.Path, n.text, n.listed)
	if problem != "" {
		m.warn(n.line, n.name, about(problem, n))
	}
	if p.Path == "sharing.method" && len(m.record.Sharing) > 0 && len(values) == 1 {
		// 共享方式分类 and 共享方式类型 are one method.
		if last := &m.record.Sharing[len(m.record.Sharing)-1]; last.Method != "" && last.Method != values[0] {
			last.Method += "：" + values[0]
			return true
		}
	}
	return (problem == "" || len(values) > 0) && m.put(p, n, values, mayOpen)
}

// flatItem reads an item's column that stands in the row itself.
func (m rowMapper) flatItem(p *fieldpath.Field, n *node) bool {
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
		e := underPlace(p, n).extension()
		for i := range items {
			items[i].Extensions = append(items[i].Extensions, e)
		}
	}
	return true
}

func (m rowMapper) categories(scheme string, n *node) {
	var names []string
	for _, part := range splitList(n.text, n.listed, "\r\n\t,，;；|") {
		names = append(names, splitTopics(scheme, part)...)
	}
	const most = 200 // in a record, which keeps the look for repeats short
	for _, name := range names {
		category := categoryOf(scheme, name)
		if len(m.record.Categories) > most || !slices.Contains(m.record.Categories, category) {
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
	if short || (scheme != topicColumn && scheme != catalog.PortalScheme) || strings.HasSuffix(text, "业") && strings.Contains(text, "和") ||
		categoryOf(topicColumn, text).Code != "" {
		return []string{text}
	}
	return parts
}

// codedTopic is a class as lists show it: its code, and perhaps its name before or after that.
var codedTopic = regexp.MustCompile(`^(?:\P{Latin}*[(（])?(Z[A-Z](?:[A-Z]\d\d)?)(?:$|[^A-Za-z0-9])`)

// categoryOf takes a name for a class of GB/T 21063.4 only where the column says
// so. A portal's own 交通运输 is not stated to be the class of that name.
func categoryOf(scheme, text string) catalog.Category {
	var stated []catalog.Category
	if coded := codedTopic.FindStringSubmatch(text); coded != nil && (scheme == topicColumn || scheme == catalog.PortalScheme) {
		stated = append(stated, catalog.Category{Code: coded[1]})
	}
	if scheme == topicColumn {
		stated, scheme = append(stated, catalog.Category{Code: text}, catalog.Category{Name: text}), catalog.PortalScheme
	}
	for _, category := range stated {
		if topic, ok := category.Topic(); ok {
			return catalog.Category{Scheme: catalog.TopicScheme, Code: topic.Code, Name: topic.Name}
		}
	}
	return catalog.Category{Scheme: scheme, Name: text}
}
