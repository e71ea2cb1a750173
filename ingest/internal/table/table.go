package table

import (
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"searchd/dictionaries"
	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/stream"
	"searchd/internal/formats/workbook"
	"searchd/internal/text/message"
)

// tableRow is a row of a sheet or of delimited text, with its cells trimmed.
type tableRow struct {
	workbook.Row
	// delimited is true for a row of text, whose cells can slip out of their columns.
	delimited bool
	// broken says why the row could not be cut into cells for sure, if it could not.
	broken *draft.Fault
}

// table turns the rows of one sheet or delimited file into resources.
type table struct {
	*draft.File
	sheet     string
	columns   headerFinder
	resources *resources

	first    []*tableRow // those that wait for the header to be found
	header   *header
	title    int // its column
	headless bool
	// headerRows has the header's rows, to know them if they come again.
	headerRows [][]string
	// markings hold for every row.
	markings []*draft.Node
	// section has those of the heading above the current rows.
	section  []*draft.Node
	previous []string
	rows     int
	inNotes  bool
}

func newTable(f *draft.File, sheet string, resources *resources) *table {
	t := &table{File: f, sheet: sheet, columns: headerFinder{f.NewColumnReader(sheet)}, resources: resources}
	t.markings = textMarkings(sheet)
	return t
}

func (t *table) report(severity draft.Severity, line int, text message.Text) {
	t.Note(&draft.Fault{Sheet: t.sheet, Line: line, Severity: severity, Text: text})
}

// add takes the next row, and reports whether more are wanted.
func (t *table) add(row *tableRow) bool {
	size := 0
	for i, cell := range row.Cells {
		row.Cells[i] = clean.Trim(strings.ReplaceAll(cell, "\r\n", "\n"))
		size += len(cell)
	}
	// One long text can stand in any number of a workbook's cells.
	if !row.delimited {
		t.Budget.Unpacked += int64(size) / 4
	}
	switch {
	case !t.Budget.Allows(0):
		t.ReportDamage(stream.ErrExpansion)
		return false
	case size > stream.MaxRecordBytes:
		row.broken = draft.PastLimit(row.Number, stream.ErrTooLarge)
	case row.broken == nil && len(ownCells(row)) == 0:
		if row.Uncalculated != nil {
			t.report(draft.Warning, row.Number, message.New("uncalculated", strings.Join(row.Uncalculated, ", ")))
		}
		return true
	}
	t.take(row)
	return t.Stopped == nil && !t.headless
}

// start finds the header among the rows that have waited, and reads the others.
func (t *table) start() {
	rows := t.first
	sound := slices.DeleteFunc(slices.Clone(rows), func(row *tableRow) bool { return row.broken != nil })
	if t.header = t.columns.findHeader(sound); t.header == nil {
		t.headless = true
		return
	}
	t.first, t.previous, t.inNotes = nil, nil, false
	t.title = max(0, slices.IndexFunc(t.header.headings, func(h heading) bool { return h.Fills("title") }))
	for _, h := range t.header.headings {
		t.columns.List(h.path, h.Column)
	}
	for _, row := range sound[:t.header.first] {
		t.markings = append(t.markings, prefaceMarkings(row)...)
	}
	t.headerRows = nil
	for _, row := range sound[t.header.first : t.header.last+1] {
		t.headerRows = append(t.headerRows, ownCells(row))
	}
	last := sound[t.header.last].Number
	for _, row := range rows {
		if row.Number > last {
			t.take(row)
		}
	}
}

func (t *table) take(row *tableRow) {
	if t.header != nil {
		t.row(row)
	} else if t.first = append(t.first, row); len(t.first) == headerWithin {
		t.start()
	}
}

// finish reports whether the rows were a table at all.
func (t *table) finish() bool {
	for t.header == nil && !t.headless {
		t.start()
	}
	return !t.headless
}

// unknownHeadings quotes the row that is likeliest to be the header of a table that has no known title.
func (t *table) unknownHeadings() string {
	var widest []string
	for _, row := range t.first {
		if fields, _ := t.columns.headerFit(row); fields > 0 && len(ownCells(row)) > len(widest) {
			widest = ownCells(row)
		}
	}
	return strings.Join(widest, ", ") // only a row with known names, since any other may be a record's content
}

func (t *table) row(row *tableRow) {
	own := ownCells(row)
	switch {
	case row.broken != nil:
	case slices.ContainsFunc(t.headerRows, func(header []string) bool { return slices.Equal(header, own) }):
		return // files that were joined, or pages that each have the header
	case t.columns.isPlainHeader(row):
		t.header, t.first = nil, []*tableRow{row} // another table starts
		return
	case t.isNote(row, own):
		t.report(draft.Warning, row.Number, message.New("note-row"))
		markings := prefaceMarkings(row)
		if t.inNotes = noteRow.MatchString(own[0]) || t.inNotes; !t.inNotes && len(own) == 1 && !stamp.MatchString(own[0]) || sectionRow.MatchString(own[0]) {
			t.section = markings
		} else if t.markings = append(t.markings, markings...); markings != nil && !t.resources.restrict(t, markings) {
			t.report(draft.Error, row.Number, message.New("late-marking", markings[0].Name))
		}
		return
	}
	t.inNotes = false
	t.rows++
	cells := t.fit(row)
	t.resources.add(t, row, t.nodes(row, cells), t.original(cells))
}

// fit returns a row's cells, one for each heading and any more.
func (t *table) fit(row *tableRow) []string {
	width := len(t.header.headings)
	cells := append(slices.Clip(row.Cells), make([]string, max(0, width-len(row.Cells)))...)
	if row.delimited && row.broken == nil && slices.ContainsFunc(cells[width:], func(cell string) bool { return cell != "" }) {
		row.broken = draft.ErrorAt(row.Number, message.New("row-long", len(cells), width))
	}
	for i, cell := range cells {
		if len(cell) <= len("同上行") && i < len(t.previous) && dictionaries.Value("ditto", cell) != "" {
			cells[i] = t.previous[i]
		}
	}
	t.previous = cells
	return cells
}

func (t *table) headingAt(i int) *heading {
	if i < len(t.header.headings) {
		return &t.header.headings[i]
	}
	return new(t.columns.heading(nil, i))
}

func (t *table) nodes(row *tableRow, cells []string) []*draft.Node {
	nodes := make([]*draft.Node, 0, len(cells))
	for i, cell := range cells {
		h := t.headingAt(i)
		if cell == "" || (row.MergingOf(i)&workbook.FromLeft != 0 && h.name == t.headingAt(i-1).name) {
			continue
		}
		n := &draft.Node{Name: h.name, Heading: h.path, Text: cell, Line: row.Number, Column: &h.Column}
		switch {
		case h.tick && dictionaries.Value("no", cell) != "", h.tick && (cell == "×" || cell == "□" || dictionaries.IsEmpty(cell)):
			continue
		case h.tick:
			n.Name, n.Text = h.group, h.name
		case h.group != "":
			n = &draft.Node{Name: h.group, Line: row.Number, Column: &h.Column, Children: []*draft.Node{n}}
		}
		nodes = append(nodes, n)
	}
	if row.broken == nil {
		return nodes
	}
	// Cells may have slipped, so a 3 or a 否 under a marking's heading may be another column's.
	nodes = slices.DeleteFunc(nodes, func(n *draft.Node) bool {
		return columns.IsMarkingName(n.Name) || (n.Column.Field != nil && n.Column.Field.IsMarking())
	})
	for i, h := range t.header.headings {
		for _, cell := range cells[i : i+1+min(len(cells)-len(t.header.headings), 10)] {
			if columns.IsMarkingName(h.name) && isExplicitMarking(cell) && (dictionaries.Value("security", cell) != "") == h.Fills("security.class") {
				nodes = append(nodes, &draft.Node{Name: h.name, Text: cell, Line: row.Number, Column: &h.Column})
			}
		}
	}
	return nodes
}

// original writes a row as a JSON object, since its cells mean nothing without their headings.
func (t *table) original(cells []string) []byte {
	text := []byte{'{'}
	for i, cell := range cells {
		if cell != "" {
			if len(text) > 1 {
				text = append(text, ',')
			}
			// Neither can fail, but for invalid UTF-8, which is then mended.
			text, _ = jsontext.AppendQuote(text, t.headingAt(i).path)
			text, _ = jsontext.AppendQuote(append(text, ':'), cell)
		}
	}
	return append(text, '}')
}

func (t *table) reportHeadless(severity draft.Severity) {
	if headings := t.unknownHeadings(); headings != "" {
		t.report(severity, 0, message.New("table-headless", message.Quote(headings)))
	} else {
		t.report(severity, 0, message.New("table-unknown"))
	}
}

func (t *table) conclude() {
	if t.rows == 0 && t.Records == 0 {
		t.report(draft.Warning, 0, message.New("table-empty"))
	}
	t.ReportColumns(t.columns.Reader)
}
