package workbook

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// held gathers the sheets of a file that is read into memory, within the limits.
type held struct {
	sheets       []*Sheet
	cells, bytes int
	err          error
}

// heldSheet takes the cells of one sheet, in any order.
type heldSheet struct {
	*Sheet
	file *held
	rows map[int]*storedRow
}

func (h *held) spend(cells, bytes int) bool {
	if h.cells, h.bytes = h.cells+cells, h.bytes+bytes; h.cells > MaxCells || h.bytes > MaxTextBytes || len(h.sheets) > MaxSheets {
		h.err = ErrTooLarge
	}
	return h.err == nil
}

func (h *held) newSheet(name string) *heldSheet {
	s := &heldSheet{Sheet: &Sheet{Name: name}, file: h, rows: map[int]*storedRow{}}
	s.scan = func(each func(*storedRow) bool) error {
		for _, number := range slices.Sorted(maps.Keys(s.rows)) {
			if !each(s.rows[number]) {
				break
			}
		}
		return nil
	}
	h.sheets = append(h.sheets, s.Sheet)
	h.spend(1, len(name))
	return s
}

func (s *heldSheet) row(number int) *storedRow {
	const rowCost = 3 // as much memory as so many cells
	if s.rows[number] == nil {
		s.rows[number] = &storedRow{number: number}
		s.file.spend(rowCost, 0)
	}
	return s.rows[number]
}

func (s *heldSheet) put(number, column int, c storedCell) {
	switch {
	case c.text == "" && !c.uncalculated:
	case column >= MaxColumns:
		s.err = ErrTooWide
	case s.file.spend(1, len(c.text)):
		c.column = int32(column)
		s.row(number).cells = append(s.row(number).cells, c)
	}
}

func (s *heldSheet) merge(m merge) {
	if (m.bottom > m.top || m.right > m.left) && m.left < MaxColumns && s.file.spend(2, 0) {
		s.merges = append(s.merges, m)
	}
}

// document gathers the tables of a web page or a Word file, with the text around them.
type document struct {
	held
	// around has the text before the first table, and since that after the latest one.
	around, since []string
	// captions has the text before the latest table that had any.
	captions []string
}

func (d *document) addText(text string) {
	if text = strings.TrimSpace(text); text != "" && d.spend(1, len(text)) {
		d.since = append(d.since, text)
	}
}

// newTable starts a table. The last lines before it are its first rows, as they would be on a sheet.
func (d *document) newTable() (s *heldSheet, rows int) {
	const mostCaptions = 12
	s = d.newSheet("#" + strconv.Itoa(len(d.sheets)+1))
	for _, text := range d.since[max(0, len(d.since)-mostCaptions):] {
		rows++
		s.put(rows, 0, storedCell{text: text})
	}
	if rows > 0 {
		rows++ // a blank row, so that the last line is no part of the header
	}
	if len(d.sheets) == 1 {
		d.around = append(d.around, d.since...)
	} else if d.since != nil {
		d.captions = d.since
	}
	s.heads, d.since = d.captions, nil
	return s, rows
}

// finish gives every table the text at the start and the end of the document.
func (d *document) finish(err error) ([]*Sheet, error) {
	const mostHeads = 200 // lines, at either end of a text
	ends := func(lines []string) []string {
		if len(lines) <= 2*mostHeads {
			return lines
		}
		return slices.Concat(lines[:mostHeads], lines[len(lines)-mostHeads:])
	}
	shared := slices.Concat(ends(d.around), ends(d.since))
	for _, s := range d.sheets {
		s.heads = slices.Concat(shared, ends(s.heads))
	}
	return d.sheets, cmp.Or(d.err, err)
}
