package ingest

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"searchd/dictionaries"
	"searchd/internal/formats/workbook"
	"searchd/internal/metadata/fieldpath"
)

// headerWithin is how many rows that are not blank may stand above a table's header and in it.
const headerWithin = 30

// heading is one column of a table.
type heading struct {
	// name is the lowest of its headings, and path is all of them.
	name, path string
	// group is the heading above it if that names a marking, or "".
	group string
	// tick is true if the heading is a value of its group, which a mark in the column chooses.
	tick bool
	column
}

// header is the rows of a table that name its columns.
type header struct {
	// first and last are indexes among the table's first rows.
	first, last int
	headings    []heading
}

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

// headerFit counts the places that a row names, and returns the column of its title, or -1.
// A sheet of items may name its resources by their code instead.
func (r *columnReader) headerFit(row *tableRow) (places, title int) {
	named, title, code := map[string]bool{}, -1, -1
	best := column{}
	for i, cell := range row.Cells {
		c := r.find(nil, cell)
		if c.place == nil || row.MergingOf(i)&workbook.FromLeft != 0 {
			continue
		}
		if named[c.target()] = true; c.fills("title") && (title < 0 || c.rank < best.rank) {
			title, best = i, c
		} else if c.fills("resource_id", "metadata_id") {
			code = i
		}
	}
	if title < 0 && named["items.name"] {
		title = code
	}
	return len(named), title
}

// findHeader returns the header among a table's first rows, or nil if no row names a title.
func (r *columnReader) findHeader(rows []*tableRow) *header {
	anchor, most, title := -1, 0, -1
	for i, row := range rows {
		if places, at := r.headerFit(row); at >= 0 && places > most {
			anchor, most, title = i, places, at
		}
		if anchor == i && r.isPlainHeader(row) {
			break // any that follows starts another table
		}
	}
	if anchor < 0 || listsHeadings(rows[anchor+1:], title) {
		return nil
	}
	h := &header{first: anchor, last: anchor}
	for h.last+1 < len(rows) && r.continuesHeader(rows[h.last], rows[h.last+1], title) {
		h.last++
	}
	for h.first > 0 && headsGroups(rows[h.first-1], rows[h.first]) {
		h.first--
	}
	h.headings = r.headings(rows[h.first : h.last+1])
	return h
}

// isPlainHeader reports whether a row names a title and is mostly known names. No title row or record is.
func (r *columnReader) isPlainHeader(row *tableRow) bool {
	places, title := r.headerFit(row)
	own := ownCells(row)
	listed := slices.DeleteFunc(slices.Clone(own), func(cell string) bool { return r.find(nil, cell).by == byPattern || r.find(nil, cell).by == "" })
	return title >= 0 && places > 1 && len(listed) > 1 && 2*len(listed) > len(own) && !slices.ContainsFunc(own, isLabel)
}

func isLabel(cell string) bool { return strings.HasSuffix(cell, ":") || strings.HasSuffix(cell, "：") }

// listsHeadings reports whether a column has names of columns in it, as a form or a template's notes have.
func listsHeadings(rows []*tableRow, column int) bool {
	names := 0
	for _, row := range rows {
		if c := columns().find(nil, cellAt(row, column)); c.place != nil && !c.fills("title") {
			names++
		}
	}
	return names > 1 && 2*names > len(rows)
}

// continuesHeader reports whether a row below a header is part of it.
func (r *columnReader) continuesHeader(above, row *tableRow, title int) bool {
	if row.MergingOf(title)&workbook.FromAbove != 0 {
		return true
	}
	own, named := ownCells(row), 0
	for _, cell := range own {
		if r.find(nil, cell).place != nil || (isMarkingValue(cell) && len(own) > 1 && cellAt(row, title) == "") || r.find(fieldpath.Find("items"), cell).place != nil {
			named++
		}
	}
	if cellAt(row, title) == "" {
		return row.Number == above.Number+1 && named > 0 && 3*named >= len(own)
	}
	// The same names again, perhaps in another language.
	return r.find(nil, cellAt(row, title)).fills("title") && named > 1 && 2*named > len(own)
}

// headsGroups reports whether a row above a header names groups of its columns, and is no title or note.
func headsGroups(row, below *tableRow) bool {
	own := ownCells(row)
	isGroup := func(cell string) bool { return columns().find(nil, cell).by != "" }
	return row.Number+1 == below.Number && !slices.ContainsFunc(own, func(cell string) bool { return strings.ContainsAny(cell, ":：") }) &&
		len(prefaceMarkings(row)) == 0 && (len(own) > 1 || isGroup(own[0]))
}

func (r *columnReader) headings(rows []*tableRow) []heading {
	width := 0
	for _, row := range rows {
		width = max(width, len(row.Cells))
	}
	bottom, headings := rows[len(rows)-1], make([]heading, width)
	groups := make([]string, len(rows)) // the heading in each row that reaches this far
	for i := range headings {
		var path []string
		for level, row := range rows {
			cell := cellAt(row, i)
			// Where no cell is merged, as in CSV, a group's heading stands over its first column only.
			if cell == "" && row != bottom && row.Merged == nil && cellAt(bottom, i) != "" {
				cell = groups[level]
			}
			if groups[level] = cell; cellAt(bottom, i) == "" {
				groups[level] = ""
			}
			if cell != "" && (path == nil || path[len(path)-1] != cell) {
				path = append(path, cell)
			}
		}
		headings[i] = r.heading(path, i)
	}
	markRepeatsAsItems(headings)
	return headings
}

func (r *columnReader) heading(path []string, index int) heading {
	if path == nil {
		letters, _ := excelize.ColumnNumberToName(index + 1) // there are at most MaxColumns
		path = []string{"#" + letters}
	}
	for i, name := range path {
		path[i] = lineBreaks.ReplaceAllString(name, "")
	}
	h := heading{name: path[len(path)-1], path: strings.Join(path, "/")}
	h.column = r.find(nil, h.name)
	if len(path) == 1 && h.by == "" && isExplicitMarking(h.name) {
		h.group, h.tick = "标识", true // a column headed 不予开放
	}
	if mapped, found := r.mapping.find(h.path); found || h.by == byMapping || len(path) == 1 {
		h.column = cmp.Or(mapped, h.column)
		return h
	}
	group := path[len(path)-2]
	above := r.find(nil, group)
	entity := above.place
	if entity != nil && !entity.IsEntity() {
		entity = entity.Entity
	}
	joined := columns().find(nil, dictionaries.NameKey(group)+dictionaries.NameKey(h.name))
	switch {
	case isMarkingName(group) && isMarkingValue(h.name):
		h.group, h.column, h.tick = group, above, true
	case above.isOfItem():
		// All under 信息项 is the item's, whether or not it has a place there.
		if h.column = r.find(fieldpath.Find("items"), h.name); h.place == nil {
			h.column = column{place: fieldpath.Find("items"), by: byName, scheme: itemExtension}
		}
	case joined.place != nil:
		h.column = joined
	case entity != nil && above.scheme == "" && r.find(entity, h.name).place != nil:
		h.column = r.find(entity, h.name)
	case h.place == nil && isMarkingName(group):
		h.group = group
	case h.place == nil && above.place != nil && len(path) == 2 && isPlainName(h.name):
		h.column = above // the lower row has the same column in another language
	}
	return h
}

func isMarkingValue(name string) bool {
	return !isPlainName(name) && cmp.Or(dictionaries.Value("sharing", name), dictionaries.Value("opening", name), dictionaries.Value("security", name)) != ""
}

// itemExtension is the scheme of a column that is kept as an extension of each row's item.
const itemExtension = "extensions"

var lineBreaks = regexp.MustCompile(`\s*[\r\n]\s*`)

func isPlainName(name string) bool { return len(name) == len([]rune(name)) }

// itemWords are the names that mean the item's own where they follow its name.
var itemWords = regexp.MustCompile(`^(描述|编号|标识符|id|desc|description)$`)

// markRepeatsAsItems gives an item the columns after its name that repeat the resource's, as a second 共享类型 does.
func markRepeatsAsItems(headings []heading) {
	at := slices.IndexFunc(headings, func(h heading) bool { return h.fills("items.name") })
	for i := at + 1; at >= 0 && i < len(headings); i++ {
		h := &headings[i]
		if h.place == nil || h.by == byMapping || h.isOfItem() || h.fills("title") {
			continue
		}
		if itemWords.MatchString(dictionaries.NameKey(h.name)) {
			h.column = column{place: fieldpath.Find("items"), by: byName, scheme: itemExtension}
			continue
		}
		repeats := slices.ContainsFunc(headings[:at], func(other heading) bool { return other.place == h.place })
		if own := h.within(fieldpath.Find("items")); repeats && own.place != nil {
			h.column = own
		}
	}
}
