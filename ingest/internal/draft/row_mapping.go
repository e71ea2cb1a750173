package draft

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/columns"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/text/message"
)

// tableStandard is the Standard of a record that was read by its column names.
const tableStandard = "table"

// rowMapper fills a record from named columns.
type rowMapper struct {
	*Builder
	// filled has, for each target that a value has gone to, the rank of its column.
	filled map[columns.Column]int
	// forIdentity is true if columns are read as they are for the id, and the others not at all.
	forIdentity bool
}

// MapRow reads a row by the names of its columns. Written is the row as the file has it,
// which its id is worked out from. Without it the record's own values are used.
func MapRow(r *columns.Reader, row, written *Node) *Builder {
	b := mapRow(r, row, false)
	if written != nil {
		b.identified = mapRow(r, written, true).Record
	}
	return b
}

func mapRow(r *columns.Reader, row *Node, forIdentity bool) *Builder {
	m := rowMapper{Builder: NewBuilder(tableStandard), filled: map[columns.Column]int{}, forIdentity: forIdentity}
	m.columns = r
	m.dropControls(row)
	m.object(nil, row)
	return m.Builder
}

func (m rowMapper) dropControls(n *Node) {
	if strings.ContainsFunc(n.Text, clean.IsControl) {
		m.warn(n.Line, n.Name, message.New("control"))
		n.Text = clean.WithoutControls(n.Text)
	}
	n.Text = clean.Trim(n.Text)
	for _, child := range n.Children {
		m.dropControls(child)
	}
}

// object reads a row, or an object inside it that stands for an entity. Columns
// are taken by rank and name, so their order in the file changes nothing.
func (m rowMapper) object(entity *fieldpath.Field, n *Node) {
	cells := m.cellsOf(entity, n)
	order := make([]*use, len(cells))
	for i := range cells {
		order[i] = &cells[i]
	}
	slices.SortStableFunc(order, func(a, b *use) int {
		return cmp.Or(cmp.Compare(a.Rank, b.Rank), strings.Compare(a.Name, b.Name))
	})
	for _, c := range order {
		if c.Unseen && !m.forIdentity && !c.Fills("sharing.type", "opening.type", "security.class", "security.code", "items.sharing.type", "items.opening.type", "items.sensitivity") {
			if marking := UnderField(c.Field, c.Node); marking.hidesAnything() {
				m.ExtendEntity(entity, n, marking)
			}
			continue
		}
		c.placed = c.Field != nil && m.cell(entity, c.Column, c.Node)
		switch {
		case c.Name == "extensions":
			m.ExtendEntity(entity, n, cmp.Or(unfoldExtension(c.Node), c.Node))
		case !c.placed && c.Field != nil && (c.Field.IsMarking() || c.Fills("items.sensitivity")):
			m.ExtendEntity(entity, n, UnderField(c.Field, c.Node))
		case !c.placed, c.By != columns.ByName && !c.Field.IsMarking() && !c.Fills("items.sensitivity") && columns.IsMarkingName(c.Name):
			m.ExtendEntity(entity, n, c.Node)
		}
	}
	for _, c := range cells {
		if m.columns.KeepsAccount() && !c.Unseen && len(c.Children) == 0 && (entity == nil || c.Heading != "") {
			m.uses = append(m.uses, c)
		}
	}
}

func (m rowMapper) cellsOf(entity *fieldpath.Field, n *Node) []use {
	cells := make([]use, 0, len(n.Children))
	for _, child := range n.Children {
		c := use{Node: child}
		if child.Column != nil {
			c.Column = *child.Column
		} else {
			c.Column = m.columns.Find(entity, child.Name)
		}
		if m.forIdentity {
			if c.Column = c.ForIdentity(); c.Field == nil {
				continue
			}
		} else if entity != nil && c.Fills("items.name") && columns.HasChinese(child.Text) {
			c.Rank = min(c.Rank, -1) // before the item's name in a database
		}
		cells = append(cells, c)
	}
	return cells
}

// UnderField returns a value that was meant for a field so that, as an extension, it is still the marking that it was there.
func UnderField(p *fieldpath.Field, n *Node) *Node {
	if p == nil {
		return n
	}
	name, part, _ := strings.Cut(strings.TrimPrefix(p.Path, "items."), ".")
	if !columns.IsMarkingName(name) || columns.IsMarkingName(n.Name) {
		return n
	}
	marking := &Node{Name: name, Line: n.Line, Children: []*Node{n}, Unseen: n.Unseen}
	if part == "type" {
		marking.Text = n.Text // as the marking's own value, it hides even if it cannot be read
	}
	return marking
}

// cell reads one value, and reports whether it found its field.
func (m rowMapper) cell(entity *fieldpath.Field, c columns.Column, n *Node) bool {
	p := c.Field
	if len(n.Children) > 0 {
		return m.nested(entity, c, n)
	}
	if (p.IsMarking() || c.Fills("items.sensitivity")) && strings.HasPrefix(n.Text, "#") && UnderField(p, n).hidesAnything() {
		return false // an error like #N/A, which elsewhere is as good as nothing
	}
	if dictionaries.IsEmpty(n.Text) {
		return true
	}
	// A column that is only like a known one does not add to what a surer one has said.
	target := columns.Column{Field: p, Scheme: c.Scheme}
	rank, filled := m.filled[target]
	if filled && rank != c.Rank && c.Yields() && entity == nil {
		return false
	}
	placed := m.value(entity, c, n)
	if placed && !filled {
		m.filled[target] = c.Rank
	}
	return placed
}

func (m rowMapper) nested(entity *fieldpath.Field, c columns.Column, n *Node) bool {
	p := c.Field
	if p.Entity != entity && p.Entity != nil && p.Entity.Key == p {
		p = p.Entity // "提供单位": {"名称": …}
	}
	if !p.IsEntity() || c.Scheme != "" {
		// "tags": [{"name": "水位"}]. The rest of the object is kept.
		var name *Node
		for _, child := range n.Children {
			if own := columns.Known().Find(nil, child.Name); own.Fills("title") && child.Text != "" && (name == nil || !own.IsVague()) {
				name = child
			}
		}
		return name != nil && (c.Scheme != "" || c.Fills("keywords")) &&
			m.cell(entity, c, &Node{Name: n.Name, Text: name.Text, Line: n.Line, Listed: true}) && len(n.Children) == 1
	}
	if slices.ContainsFunc(n.Children, func(child *Node) bool { return child.Name == "derived" && child.Text == "true" }) && p.Path == "categories" {
		return true // it is searchd's own, and no statement of the provider's
	}
	p.Open(m.Record)
	m.object(p, n)
	return true
}

// roundedCode is a long number of which a spreadsheet has kept only the first digits.
var roundedCode = regexp.MustCompile(`^\d(\.\d+)?[Ee]\+\d\d$`)

func (m rowMapper) value(entity *fieldpath.Field, c columns.Column, n *Node) bool {
	const longestSerial = 15 // digits. A longer number is no 序号, but a generated id.
	p := c.Field
	switch {
	case c.Fills("id", "metadata_id", "resource_id", "providers.code") && roundedCode.MatchString(n.Text):
		m.warn(n.Line, n.Name, About("rounded-code", n))
		return false
	case p.Path == "id" && c.By != columns.ByMapping && IsNumber(n.Text) && len(n.Text) <= longestSerial,
		p.Path == "id" && cmp.Or(m.Record.MetadataID, m.Record.ResourceID, n.Text) != n.Text:
		return false
	case c.Scheme != "" && c.By != columns.ByMapping && columns.IsHost(n.Text), c.Fills("items") && IsNumber(n.Text):
		return false
	case c.Scheme != "":
		m.categories(c.Scheme, n)
		return true
	case p.Path == "categories" && entity == nil:
		m.categories(n.Name, n)
		return true
	case entity == nil && c.IsOfItem():
		return m.flatItem(p, n)
	case p.IsEntity():
		p = p.Key
	}
	// A second name is a second entry. So is a second marking, which must not be lost.
	return m.store(p, n, p.Entity != nil && ((p.Entity.Key == p && p.Entity != entity) || p.IsMarking()))
}

func (m rowMapper) store(p *fieldpath.Field, n *Node, mayOpen bool) bool {
	values, problem := clean.Cell(p.Path, n.Text, n.Listed)
	if problem != "" {
		m.warn(n.Line, n.Name, About(problem, n))
	}
	if p.Path == "sharing.method" && len(m.Record.Sharing) > 0 && len(values) == 1 {
		// 共享方式分类 and 共享方式类型 are one method.
		if last := &m.Record.Sharing[len(m.Record.Sharing)-1]; last.Method != "" && last.Method != values[0] {
			last.Method += "：" + values[0]
			return true
		}
	}
	return (problem == "" || len(values) > 0) && m.Put(p, n, values, mayOpen)
}

// flatItem reads an item's column that stands in the row itself.
func (m rowMapper) flatItem(p *fieldpath.Field, n *Node) bool {
	items := m.Record.Items
	switch {
	case p.Path == "items" || p.Path == "items.name":
		for _, name := range clean.SplitList(n.Text, n.Listed, "\r\n\t", ",，;；|", "、") {
			m.Record.Items = append(m.Record.Items, catalog.Item{Name: name})
		}
	case len(items) == 0:
		return false
	case len(items) > 1 || p.IsEntity() || !m.store(p, n, p.IsMarking()):
		// There is no telling which item is meant, so a marking holds for them all.
		e := UnderField(p, n).Extension()
		for i := range items {
			items[i].Extensions = append(items[i].Extensions, e)
		}
	}
	return true
}

// use is what became of one value of a row.
type use struct {
	*Node
	columns.Column
	placed bool
}
