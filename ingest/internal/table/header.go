package table

import (
	"slices"
	"strings"

	"searchd/ingest/internal/columns"
	"searchd/internal/formats/workbook"
	"searchd/internal/metadata/fieldpath"
)

// headerWithin is how many rows that are not blank may stand above a table's header and in it.
const headerWithin = 30

// header is the rows of a table that name its columns.
type header struct {
	// first and last are indexes among the table's first rows.
	first, last int
	headings    []heading
	// anchor is the column by which a record is told from a note: that of its title, if it has one.
	anchor int
}

// headerFinder tells headers by the columns that they name.
type headerFinder struct{ *columns.Reader }

func cellAt(row *tableRow, i int) string {
	if i < len(row.Cells) {
		return row.Cells[i]
	}
	return ""
}

// ownCells returns the cells of a row that have a value of their own.
func ownCells(row *tableRow) []string {
	var own []string
	for i, cell := range row.Cells {
		if cell != "" && row.MergingOf(i) == 0 {
			own = append(own, cell)
		}
	}
	return own
}

// headerFit counts the fields that a row names, and returns the column of its title, or -1.
func (r headerFinder) headerFit(row *tableRow) (fields, title int) {
	named, title := map[string]bool{}, -1
	best := columns.Column{}
	for i, cell := range row.Cells {
		c, placed := r.Mapping.At(i)
		if placed = placed && len(ownCells(row)) > 1 && slices.ContainsFunc(row.Cells, r.isSureName); !placed {
			c = r.Find(nil, cell)
		}
		if c.Field == nil || row.MergingOf(i)&workbook.FromLeft != 0 || r.isItemsOwnName(row.Cells, i, c) {
			continue
		}
		if named[c.Target()] = true; c.Fills("title") && (title < 0 || c.Rank < best.Rank) {
			title, best = i, c
		}
	}
	return len(named), title
}

// isItemsOwnName reports whether a heading like 名称 is a second name of the item, as it is after 字段名.
func (r headerFinder) isItemsOwnName(headings []string, i int, c columns.Column) bool {
	if !c.Fills("title") || !c.IsVague() || isKeyName(headings[i]) {
		return false
	}
	name := slices.IndexFunc(headings, func(heading string) bool { return r.Find(nil, heading).Fills("items.name") })
	return name >= 0 && (columns.Is("item-or-title", headings[i]) || (name < i && r.Find(fieldpath.Find("items"), headings[i]).Fills("items.name") && columns.Is("form-label", headings[i])))
}

func (r headerFinder) isSureName(cell string) bool {
	return r.IsListed(cell) && !r.Find(nil, cell).IsVague()
}

// findHeader returns the header among a table's first rows, or nil if no row names a title or items.
func (r headerFinder) findHeader(rows []*tableRow) *header {
	at, most, anchor := -1, 0, -1
	for i, row := range rows[:min(len(rows), headerWithin)] {
		fields, title := r.headerFit(row)
		if name := r.itemColumn(row); name >= 0 && title < 0 {
			if most < 2 {
				return r.headerAt(rows, i, name)
			}
			break // it is the table of the items of a resource above
		}
		if title >= 0 && fields > most && !r.isCaption(row, rows[i+1:]) {
			at, most, anchor = i, fields, title
		}
		if at == i && r.startsTable(row) {
			break // any that follows starts another table
		}
	}
	if at < 0 || (r.itemColumn(rows[at]) != anchor && listsHeadings(r.untilNextTable(rows[at+1:]), anchor)) {
		return nil
	}
	return r.headerAt(rows, at, anchor)
}

func (r headerFinder) untilNextTable(rows []*tableRow) []*tableRow {
	if next := slices.IndexFunc(rows, r.startsTable); next >= 0 {
		return rows[:next]
	}
	return rows
}

// isCaption reports whether a row is a lone word like 目录 over a wider table.
func (r headerFinder) isCaption(row *tableRow, below []*tableRow) bool {
	own := ownCells(row)
	return len(own) == 1 && !r.isSureName(own[0]) && len(below) > 0 && len(ownCells(below[0])) > 1
}

func (r headerFinder) headerAt(rows []*tableRow, at, anchor int) *header {
	h := &header{first: at, last: at, anchor: anchor}
	for h.last+1 < len(rows) && r.continuesHeader(rows[h.last], rows[h.last+1], anchor) {
		h.last++
	}
	for h.first > 0 && headsGroups(rows[h.first-1], rows[h.first]) {
		h.first--
	}
	h.headings = r.headings(rows[h.first : h.last+1])
	return h
}

// byPosition returns the header of a table that has none, if a mapping says which column is the title.
func (r headerFinder) byPosition(rows []*tableRow) *header {
	h := &header{last: -1, anchor: -1}
	for _, row := range rows {
		for i := len(h.headings); i < len(row.Cells); i++ {
			if h.headings = append(h.headings, r.heading(nil, i)); h.headings[i].Fills("title") {
				h.anchor = i
			}
		}
	}
	if h.anchor < 0 {
		return nil
	}
	return h
}

// startsTable reports whether a row is mostly known names, of which one is a title or an item's. No title row or record is.
func (r headerFinder) startsTable(row *tableRow) bool {
	if row.isHeader == nil {
		own, listed := ownCells(row), 0
		for _, cell := range own {
			if r.IsListed(cell) {
				listed++
			}
		}
		starts := listed > 0 && 3*listed >= len(own) && !slices.ContainsFunc(own, isLabel)
		if starts {
			fields, title := r.headerFit(row)
			starts = (title >= 0 && fields > 1 && listed > 1 && 2*listed > len(own) && !slices.ContainsFunc(own, isDataType)) ||
				(title < 0 && r.itemColumn(row) >= 0)
		}
		row.isHeader = &starts
	}
	return *row.isHeader
}

// isDataType reports whether a cell is an item's type, and no heading too, as 日期 and 备注 are.
func isDataType(cell string) bool {
	return columns.Is("data-type", cell) && !columns.Is("type-or-heading", cell)
}

// itemColumn returns the column of the items' names, if a row is the header of a table of items, or else -1.
func (r headerFinder) itemColumn(row *tableRow) int {
	items := fieldpath.Find("items")
	name, vague, others, typed := -1, -1, 0, false
	for i, cell := range row.Cells {
		if cell == "" || row.MergingOf(i)&workbook.FromLeft != 0 {
			continue
		}
		switch c, own := r.Find(nil, cell), r.Find(items, cell); {
		case isDataType(cell) || isMarkingValue(cell):
			return -1
		case c.Fills("items.name") && name < 0:
			name = i
		case c.Fills("items"), c.Fills("title") && c.IsVague() && !columns.Is("table-name", cell):
			vague = i
		case own.Field != nil || c.Fills("resource_id", "metadata_id") || columns.Is("item-detail", cell) || isKeyName(cell):
			others, typed = others+1, typed || own.Fills("items.data_type")
		}
	}
	switch {
	case name >= 0 && others > 0:
		return name
	case name < 0 && typed:
		return vague
	default:
		return -1
	}
}

func isKeyName(name string) bool {
	return columns.Is("owner-key", name) || columns.Is("owner-title", name) || columns.Is("table-name", name)
}

func isLabel(cell string) bool { return strings.HasSuffix(cell, ":") || strings.HasSuffix(cell, "：") }

// listsHeadings reports whether a column has names of columns in it, as a form or a template's notes have.
func listsHeadings(rows []*tableRow, at int) bool {
	names := 0
	for _, row := range rows {
		if c := columns.Known().Find(nil, cellAt(row, at)); c.Field != nil && !c.Fills("title") {
			names++
		}
	}
	return names > 1 && 2*names > len(rows)
}

// continuesHeader reports whether a row below a header is part of it.
func (r headerFinder) continuesHeader(above, row *tableRow, title int) bool {
	if row.MergingOf(title)&workbook.FromAbove != 0 {
		return true
	}
	own, named := ownCells(row), 0
	for _, cell := range own {
		if r.Find(nil, cell).Field != nil || (isMarkingValue(cell) && len(own) > 1 && cellAt(row, title) == "") || r.Find(fieldpath.Find("items"), cell).Field != nil {
			named++
		}
	}
	if cellAt(row, title) == "" {
		// A record that lacks its title has a type too, but also names its provider.
		isBody := func(cell string) bool {
			return columns.Is("organisation", cell) && r.Find(nil, cell).Field == nil && !columns.Is("organisation-name", cell)
		}
		return row.Number == above.Number+1 && named > 0 && 3*named >= len(own) && (!slices.ContainsFunc(own, isBody) || !slices.ContainsFunc(own, isMarkingValue))
	}
	// The same names again, perhaps in another language.
	return r.Find(nil, cellAt(row, title)).Fills("title") && named > 1 && 2*named > len(own)
}

// headsGroups reports whether a row above a header names groups of its columns, and is no title or note.
func headsGroups(row, below *tableRow) bool {
	own := ownCells(row)
	isGroup := func(cell string) bool { return columns.Known().Find(nil, cell).By != "" }
	return row.Number+1 == below.Number && !slices.ContainsFunc(own, func(cell string) bool { return strings.ContainsAny(cell, ":：") }) &&
		len(prefaceMarkings(row)) == 0 && (len(own) > 1 || isGroup(own[0]))
}
