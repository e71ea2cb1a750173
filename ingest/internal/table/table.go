package table

import (
	"cmp"
	"slices"
	"strconv"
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
	// isHeader is what startsTable has said of it.
	isHeader *bool
}

func newRow(row *workbook.Row) *tableRow {
	for i, cell := range row.Cells {
		row.Cells[i] = clean.Trim(strings.ReplaceAll(cell, "\r\n", "\n"))
	}
	return &tableRow{Row: *row}
}

// table turns the rows of one sheet or delimited file into resources.
type table struct {
	*draft.File
	sheet     string
	columns   headerFinder
	resources *resources

	// given is the kind that a mapping says that it is, or "".
	given kind
	// ofOthers is true if another sheet lists the resources whose items this one has.
	ofOthers bool
	// inDocument is true for a table of a Word file or a web page, most of which are no catalogs.
	inDocument bool

	first []*tableRow // those that wait until it is known what they are
	// layout is nil while they do. A sheet may have several tables, one under another.
	*layout
	form *form
	// kinds has what each of those was taken for.
	kinds []kind
	// owners says whose the items are, in a table that has no column for that.
	owners owners
	hidden hiddenParts
	// headerRows has the header's rows, to know them if they come again.
	headerRows [][]string
	// markings hold for every row.
	markings []*draft.Node
	// section has those of the heading above the current rows.
	section  []*draft.Node
	previous []string
	rows     int
	inNotes  bool
	// inExample is true from the row of an example until the next that has a title.
	inExample bool
}

func newTable(f *draft.File, sheet string, resources *resources) *table {
	return &table{
		File: f, sheet: sheet, columns: headerFinder{f.NewColumnReader(sheet)}, resources: resources,
		given: givenKind(f, sheet), markings: textMarkings(sheet),
	}
}

func (t *table) report(severity draft.Severity, line int, text message.Text) {
	t.Note(&draft.Fault{Sheet: t.sheet, Line: line, Severity: severity, Text: text})
}

// add takes the next row, and reports whether more are wanted.
func (t *table) add(row *tableRow) bool {
	size := 0
	for _, cell := range row.Cells {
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
			t.report(draft.Warning, row.Number, message.New("uncalculated", row.uncalculated()))
		}
		return true
	}
	t.take(row)
	return t.Stopped == nil && (t.layout == nil || t.kind.isRead() || t.rows > 0)
}

func (row *tableRow) uncalculated() string {
	var names []string
	for _, column := range row.Uncalculated {
		names = append(names, workbook.ColumnName(column)+strconv.Itoa(row.Number))
	}
	return strings.Join(names, ", ")
}

func (t *table) take(row *tableRow) {
	switch {
	case t.layout == nil:
		if t.first = append(t.first, row); len(t.first) == sampledRows {
			t.start()
		}
	case t.form != nil:
		t.form.take(row)
	case t.kind.isRead():
		t.row(row)
	case row.broken == nil && t.rows > 0 && t.columns.startsTable(row):
		t.restart(row)
	}
}

// restart ends a table at the header of the next.
func (t *table) restart(header *tableRow) { t.layout, t.form, t.first = nil, nil, []*tableRow{header} }

// start decides what the rows that have waited are, and reads them.
func (t *table) start() {
	rows := t.first
	t.layout = t.decide(rows)
	t.first, t.previous, t.inNotes, t.kinds = nil, nil, false, append(t.kinds, t.kind)
	switch {
	case !t.kind.isRead() && t.rows > 0:
		t.report(draft.Warning, rows[0].Number, t.refusal)
		rows = rows[1:]
	case !t.kind.isRead():
		return
	case t.kind == aForm:
		t.form = &form{table: t, formLayout: t.labels}
	default:
		rows = t.begin(rows)
	}
	for _, row := range rows {
		t.take(row)
	}
}

// begin takes in a header and what stands above it, and returns the rows below.
func (t *table) begin(rows []*tableRow) []*tableRow {
	sound := soundRows(rows)
	t.ReportDoubts(t.sheet, t.samples)
	for _, h := range t.header.headings {
		t.columns.List(h.path, h.Column)
	}
	t.owners = owners{names: []string{t.sheet}, above: t.resources.lone()}
	for _, row := range sound[:t.header.first] {
		t.markings = append(t.markings, prefaceMarkings(row)...)
		t.owners.names = append(t.owners.names, namesIn(row)...)
	}
	t.headerRows = nil
	for _, row := range sound[t.header.first : t.header.last+1] {
		t.headerRows = append(t.headerRows, ownCells(row))
	}
	if t.header.last < 0 {
		return rows
	}
	return rows[slices.Index(rows, sound[t.header.last])+1:]
}

func soundRows(rows []*tableRow) []*tableRow {
	return slices.DeleteFunc(slices.Clone(rows), func(row *tableRow) bool { return row.broken != nil })
}

// finish reads what still waits, and reports whether the rows were a catalog at all.
func (t *table) finish() bool {
	for t.layout == nil || t.form != nil {
		if t.layout == nil {
			t.start()
		} else {
			t.form.end()
			t.form = nil
		}
	}
	return t.kinds[0].isRead()
}

// conclude says what there is to say of the sheet, once its records have been passed on.
func (t *table) conclude() {
	if t.rows == 0 && t.Records == 0 && t.kinds[0].isRead() && t.kinds[0] != aForm {
		t.report(draft.Warning, 0, message.New("table-empty"))
	}
	t.reportHidden()
	t.columns.Table.Kind = string(t.kinds[0])
	t.ReportColumns(t.columns.Reader)
}

func (t *table) row(row *tableRow) {
	own := ownCells(row)
	switch {
	case row.broken != nil:
	case slices.ContainsFunc(t.headerRows, func(header []string) bool { return slices.Equal(header, own) }):
		return // files that were joined, or pages that each have the header
	case t.columns.startsTable(row) && (t.header.last >= 0 || t.rows > 0):
		t.restart(row)
		return
	case t.inExample && t.header.has("title") && cellAt(row, t.header.anchor) == "" && len(prefaceMarkings(row)) == 0 && !noteRow.MatchString(own[0]):
		return
	case t.rows == 0 && t.isHelp(row, own):
		t.report(draft.Warning, row.Number, message.New("note-row"))
		return
	case t.isNote(row, own):
		t.inExample = t.rows == 0 && exampleRow.MatchString(own[0])
		t.report(draft.Warning, row.Number, message.New("note-row"))
		markings := prefaceMarkings(row)
		if t.inNotes = noteRow.MatchString(own[0]) || t.inNotes; !t.inNotes && len(own) == 1 && !stamp.MatchString(own[0]) || sectionRow.MatchString(own[0]) {
			t.section, t.owners = markings, owners{names: namesIn(row)}
		} else if t.markings = append(t.markings, markings...); markings != nil && !t.resources.restrict(t, markings) {
			t.report(draft.Error, row.Number, message.New("late-marking", markings[0].Name))
		}
		return
	}
	t.inNotes, t.inExample = false, false
	t.rows++
	cells := t.fit(row)
	if t.kind == itemsOfOthers {
		t.resources.addItems(t, row, t.nodes(row, cells), t.original(cells))
	} else {
		t.resources.add(t, row, t.nodes(row, cells), t.original(cells))
	}
}

// fit returns a row's cells, one for each heading and any more.
func (t *table) fit(row *tableRow) []string {
	width := len(t.header.headings)
	cells := append(slices.Clip(row.Cells), make([]string, max(0, width-len(row.Cells)))...)
	if row.delimited && row.broken == nil && slices.ContainsFunc(cells[width:], func(cell string) bool { return cell != "" }) {
		row.broken = draft.ErrorAt(row.Number, message.New("row-long", len(cells), width))
	}
	for _, i := range row.Uncalculated {
		if h := t.headingAt(i); h.isMarking() {
			cells[i] = workbook.NoResult
		}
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
		n := &draft.Node{Name: h.name, Heading: h.path, Text: cell, Line: row.Number, Column: &h.Column, Unseen: t.isUnseen(row, i, h)}
		if h.takesTicks() {
			n.Text = clean.Ticked(cell)
		}
		switch {
		case h.tick && dictionaries.Value("no", cell) != "", h.tick && (cell == "×" || cell == "□" || dictionaries.IsEmpty(cell)):
			continue
		case h.tick && strings.HasPrefix(cell, "#"):
			n.Name = cmp.Or(strings.TrimPrefix(h.group, "标识"), "开放类型") // an error, and no tick
		case h.tick:
			n.Name, n.Text = h.group, h.name
		case h.group != "":
			n = &draft.Node{Name: h.group, Line: row.Number, Column: &h.Column, Children: []*draft.Node{n}, Unseen: n.Unseen}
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
