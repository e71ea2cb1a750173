package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"searchd/dictionaries"
	"searchd/ingest/internal/columns"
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
	columns.Column
}

// header is the rows of a table that name its columns.
type header struct {
	// first and last are indexes among the table's first rows.
	first, last int
	headings    []heading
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
// A sheet of items may name its resources by their code instead.
func (r headerFinder) headerFit(row *tableRow) (fields, title int) {
	named, title, code := map[string]bool{}, -1, -1
	best := columns.Column{}
	for i, cell := range row.Cells {
		c := r.Find(nil, cell)
		if c.Field == nil || row.MergingOf(i)&workbook.FromLeft != 0 {
			continue
		}
		if named[c.Target()] = true; c.Fills("title") && (title < 0 || c.Rank < best.Rank) {
			title, best = i, c
		} else if c.Fills("resource_id", "metadata_id") {
			code = i
		}
	}
	if title < 0 && named["items.name"] {
		title = code
	}
	return len(named), title
}

// findHeader returns the header among a table's first rows, or nil if no row names a title.
func (r headerFinder) findHeader(rows []*tableRow) *header {
	anchor, most, title := -1, 0, -1
	for i, row := range rows {
		if fields, at := r.headerFit(row); at >= 0 && fields > most {
			anchor, most, title = i, fields, at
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
func (r headerFinder) isPlainHeader(row *tableRow) bool {
	fields, title := r.headerFit(row)
	own := ownCells(row)
	listed := slices.DeleteFunc(slices.Clone(own), func(cell string) bool { return r.Find(nil, cell).By == columns.ByPattern || r.Find(nil, cell).By == "" })
	return title >= 0 && fields > 1 && len(listed) > 1 && 2*len(listed) > len(own) && !slices.ContainsFunc(own, isLabel)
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
		return row.Number == above.Number+1 && named > 0 && 3*named >= len(own)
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

func (r headerFinder) headings(rows []*tableRow) []heading {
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

func (r headerFinder) heading(path []string, index int) heading {
	if path == nil {
		letters, _ := excelize.ColumnNumberToName(index + 1) // there are at most MaxColumns
		path = []string{"#" + letters}
	}
	for i, name := range path {
		path[i] = lineBreaks.ReplaceAllString(name, "")
	}
	h := heading{name: path[len(path)-1], path: strings.Join(path, "/")}
	h.Column = r.Find(nil, h.name)
	if len(path) == 1 && h.By == "" && isExplicitMarking(h.name) {
		h.group, h.tick = "标识", true // a column headed 不予开放
	}
	if mapped, found := r.Mapping.Find(h.path); found || h.By == columns.ByMapping || len(path) == 1 {
		h.Column = cmp.Or(mapped, h.Column)
		return h
	}
	group := path[len(path)-2]
	above := r.Find(nil, group)
	entity := above.Field
	if entity != nil && !entity.IsEntity() {
		entity = entity.Entity
	}
	joined := columns.Known().Find(nil, dictionaries.NameKey(group)+dictionaries.NameKey(h.name))
	switch {
	case columns.IsMarkingName(group) && isMarkingValue(h.name):
		h.group, h.Column, h.tick = group, above, true
	case above.IsOfItem():
		// All under 信息项 is the item's, whether or not it has a field there.
		if h.Column = r.Find(fieldpath.Find("items"), h.name); h.Field == nil {
			h.Column = columns.Column{Field: fieldpath.Find("items"), By: columns.ByName, Scheme: columns.ItemExtension}
		}
	case joined.Field != nil:
		h.Column = joined
	case entity != nil && above.Scheme == "" && r.Find(entity, h.name).Field != nil:
		h.Column = r.Find(entity, h.name)
	case h.Field == nil && columns.IsMarkingName(group):
		h.group = group
	case h.Field == nil && above.Field != nil && len(path) == 2 && isPlainName(h.name):
		h.Column = above // the lower row has the same column in another language
	}
	return h
}

func isMarkingValue(name string) bool {
	return !isPlainName(name) && cmp.Or(dictionaries.Value("sharing", name), dictionaries.Value("opening", name), dictionaries.Value("security", name)) != ""
}

var lineBreaks = regexp.MustCompile(`\s*[\r\n]\s*`)

func isPlainName(name string) bool { return len(name) == len([]rune(name)) }

// itemWords are the names that mean the item's own where they follow its name.
var itemWords = regexp.MustCompile(`^(描述|编号|标识符|id|desc|description)$`)

// markRepeatsAsItems gives an item the columns after its name that repeat the resource's, as a second 共享类型 does.
func markRepeatsAsItems(headings []heading) {
	at := slices.IndexFunc(headings, func(h heading) bool { return h.Fills("items.name") })
	for i := at + 1; at >= 0 && i < len(headings); i++ {
		h := &headings[i]
		if h.Field == nil || h.By == columns.ByMapping || h.IsOfItem() || h.Fills("title") {
			continue
		}
		if itemWords.MatchString(dictionaries.NameKey(h.name)) {
			h.Column = columns.Column{Field: fieldpath.Find("items"), By: columns.ByName, Scheme: columns.ItemExtension}
			continue
		}
		repeats := slices.ContainsFunc(headings[:at], func(other heading) bool { return other.Field == h.Field })
		if own := h.Within(fieldpath.Find("items")); repeats && own.Field != nil {
			h.Column = own
		}
	}
}
