package ingest

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"searchd/dictionaries"
	"searchd/internal/place"
	"searchd/internal/workbook"
)

// headerWithin is how many rows that are not blank may stand above a table's header and in it.
const headerWithin = 30

// heading is one column of a table.
type heading struct {
	// name is the lowest of its headings, and path is all of them.
	name, path string
	// group is the heading above it if that names a marking, or "".
	group string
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
		if r.find(nil, cell).place != nil || r.find(place.Find("items"), cell).place != nil {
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
	case above.isOfItem():
		// All under 信息项 is the item's, whether or not it has a place there.
		if h.column = r.find(place.Find("items"), h.name); h.place == nil {
			h.column = column{place: place.Find("items"), by: byName, scheme: itemExtension}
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

// itemExtension is the scheme of a column that is kept as an extension of each row's item.
const itemExtension = "extensions"

var lineBreaks = regexp.MustCompile(`\s*[\r\n]\s*`)

func isPlainName(name string) bool { return len(name) == len([]rune(name)) }

// markRepeatsAsItems gives an item the columns after its name that repeat the resource's, as a second 共享类型 does.
func markRepeatsAsItems(headings []heading) {
	at := slices.IndexFunc(headings, func(h heading) bool { return h.fills("items.name") })
	for i := at + 1; at >= 0 && i < len(headings); i++ {
		h := &headings[i]
		if h.place == nil || h.by == byMapping || h.isOfItem() || h.fills("title") {
			continue
		}
		repeats := slices.ContainsFunc(headings[:at], func(other heading) bool { return other.place == h.place })
		if own := h.within(place.Find("items")); repeats && own.place != nil {
			h.column = own
		}
	}
}

var (
	// stamp is a security class as it is printed at the head of a document, alone or in brackets after its title.
	stamp = regexp.MustCompile(`(?:^|[(\[【])(秘密|机密|绝密|内部)(?:★.*|级|资料.*|文件|使用)?(?:$|[)\]】])`)
	// labelled is a name and its value in a line of text.
	labelled = regexp.MustCompile(`([^\s:：,，;；(（]+)\s*[:：]\s*([^\s,，;；)）]+)`)
)

// prefaceMarkings returns the markings in a row that stands above or below a table's records.
func prefaceMarkings(row *tableRow) []*node {
	var found []*node
	add := func(name, value string) {
		if n := (&node{name: name, text: value, line: row.Number}); isMarkingName(name) && n.restricts() {
			found = append(found, n)
		}
	}
	own := ownCells(row)
	for i, cell := range own {
		if parts := stamp.FindStringSubmatch(dictionaries.Key(cell)); parts != nil {
			add("密级", parts[1])
		}
		for _, parts := range labelled.FindAllStringSubmatch(cell, -1) {
			// Not an instruction like 共享类型：无条件共享、有条件共享或不予共享.
			if !instruction.MatchString(parts[2]) {
				add(parts[1], parts[2])
			}
		}
		if i+1 < len(own) && isExplicitMarking(own[i+1]) {
			add(cell, own[i+1])
		}
	}
	return found
}

var (
	instruction = regexp.MustCompile(`[、/或]|填|选择|指|时`)
	explicit    = regexp.MustCompile(`^(秘密|机密|绝密|内部|敏感|不予共享|不予开放)$`)
)

// isExplicitMarking reports whether a value restricts whatever column it is in, as a code or a 否 does not.
func isExplicitMarking(value string) bool { return explicit.MatchString(dictionaries.Key(value)) }
