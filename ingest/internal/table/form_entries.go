package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/internal/formats/workbook"
	"searchd/internal/text/message"
)

// entry is a label and its value.
type entry struct {
	heading
	row    *tableRow
	column int
	value  string
}

// entries returns the labels of a row with their values, which are in a given column or else beside each.
func (f *form) entries(row *tableRow, values int) (entries []entry) {
	var groups []string
	for i := nextCell(row, 0); i >= 0 && (values == 0 || i < values); {
		label, inline := labelIn(row.Cells[i])
		at := beside(row, i)
		if inline == "" && f.isGroup(row, i, values) {
			if !draft.IsNumber(label) {
				groups = append(groups, label)
			}
			i = nextCell(row, at)
			continue
		}
		e := entry{heading: f.headingOf(groups, label), row: row, column: cmp.Or(values, at)}
		if values == 0 && cellAt(row, at) == "" && isLabel(row.Cells[i]) && nextCell(row, at) > 0 && !f.isLabel(row.Cells[nextCell(row, at)]) {
			e.column = nextCell(row, at)
		}
		next := beside(row, e.column)
		switch e.value = cellAt(row, e.column); {
		case inline != "":
			entries, i = append(entries, f.inlineEntries(row, i)...), nextCell(row, at)
			continue
		case slices.Contains(row.Uncalculated, e.column) && e.isMarking():
			e.value = workbook.NoResult
		case row.MergingOf(e.column)&workbook.FromLeft != 0 && values > 0 && e.column < at:
			e.value = "" // a caption across the form
		case values == 0:
			e.value, next = f.valueFrom(row, e)
		}
		if e.value != "" {
			entries = append(entries, e)
		}
		if i, groups = nextCell(row, next), nil; values > 0 {
			break
		}
	}
	return entries
}

// valueFrom returns a value that may go on over several cells, as boxes and the names of items do, and the column after it.
func (f *form) valueFrom(row *tableRow, e entry) (value string, next int) {
	value, next = e.value, beside(row, e.column)
	for i := nextCell(row, next); i >= 0 && !f.isLabel(row.Cells[i]); i = nextCell(row, next) {
		switch cell := row.Cells[i]; {
		case clean.HasBoxes(value) && clean.HasBoxes(cell):
			value += " " + cell
		case value != "" && !slices.Contains(f.help, i) && (e.Fills("items", "items.name") && !isDataType(cell) || e.isMarking() && isAnswer(value) && isAnswer(cell)):
			value += "\n" + cell
		default:
			return value, next
		}
		next = beside(row, i)
	}
	return value, next
}

// secondLabel is where a cell that has several labels with their values goes on to the next.
var secondLabel = regexp.MustCompile(`\s+([^\s:：,，。]{1,12})[:：]`)

func (f *form) inlineEntries(row *tableRow, column int) (entries []entry) {
	text := row.Cells[column]
	for text != "" {
		label, value := labelIn(text)
		text = ""
		for _, at := range secondLabel.FindAllStringSubmatchIndex(value, 8) {
			if c, sure := f.columns.labelled(value[at[2]:at[3]]); sure || c.Field != nil {
				value, text = value[:at[0]], value[at[2]:]
				break
			}
		}
		entries = append(entries, entry{heading: f.headingOf(nil, label), row: row, column: column, value: value})
	}
	return entries
}

// isGroup reports whether a cell heads or numbers the label beside it.
func (f *form) isGroup(row *tableRow, column, values int) bool {
	at := beside(row, column)
	if cellAt(row, at) == "" || (values > 0 && at >= values) || slices.Contains(f.help, at) {
		return false
	}
	own, sure := f.columns.labelled(row.Cells[column])
	next, nextSure := f.columns.labelled(row.Cells[at])
	third := cellAt(row, beside(row, at))
	switch {
	case at <= f.column:
		return !sure || nextSure || next.Field != nil || (third != "" && row.MergingOf(column)&workbook.FromAbove != 0)
	case third == "" || f.isLabel(third) || column > f.column:
		return false
	case nextSure && !next.IsVague():
		return true
	default:
		// As 名称 and 电话 are under 提供方.
		return own.Field != nil && own.Field.Entity != nil && own.Field.Entity.Key == own.Field && !own.IsOfItem() && !own.Field.IsMarking() &&
			(f.columns.Find(own.Field.Entity, row.Cells[at]).Field != nil && nextSure || row.MergingOf(column)&workbook.FromAbove != 0 && row.MergingOf(at) == 0)
	}
}

func (f *form) headingOf(groups []string, label string) heading {
	h := f.columns.heading(append(slices.Clone(groups), label), -1)
	if h.tick || (h.Field != nil && !h.Fills("items", "items.name") && h.IsOfItem() && !h.isMarking()) {
		h.Column = columns.Column{} // no item is meant, since those have a table
	}
	return h
}

// looseMarkings returns the markings in a row, however its labels have been read.
func (f *form) looseMarkings(row *tableRow) []*draft.Node {
	seen := *row
	seen.Cells = slices.Clone(row.Cells)
	for _, column := range f.help {
		if column < len(seen.Cells) {
			seen.Cells[column] = ""
		}
	}
	return prefaceMarkings(&seen)
}

// isFilled reports whether entries describe a resource, and are no help for filling the form in.
func isFilled(entries []entry) bool {
	plausible := slices.ContainsFunc(entries, func(e entry) bool { return isPlausible(e.Column, e.value) })
	title := entry{}
	for _, e := range entries {
		if e.Fills("title") && (title.value == "" || e.Rank < title.Rank) {
			title = e
		}
	}
	switch {
	case title.value == "":
		// A department's name may be printed on its blank form.
		return plausible && slices.ContainsFunc(entries, func(e entry) bool { return e.Fills("abstract") && !columns.Is("instruction", e.value) })
	case columns.Is("instruction", title.value) || dictionaries.IsEmpty(title.value):
		return false
	default:
		return plausible || !strings.HasSuffix(title.value, "。")
	}
}

func (f *form) emit(entries []entry, around []*draft.Node, items []itemRow) {
	first := f.pending[0]
	if !isFilled(entries) {
		f.report(draft.Warning, first.Number, message.New("form-blank"))
		return
	}
	r := newResource(f.table, first.Number)
	r.isForm, r.hasItems = true, len(items) > 0
	cells := f.cells(r, entries)
	for _, marking := range around {
		if !slices.ContainsFunc(cells, func(n *draft.Node) bool { return n.Text == marking.Text && n.Restricts() }) {
			r.row.Children = append(r.row.Children, marking)
		}
	}
	r.row.Children, r.identity, r.keys = append(r.row.Children, cells...), identityOf(cells), keysOf(nil, cells)
	for _, row := range f.pending {
		r.broken = cmp.Or(r.broken, row.broken)
	}
	f.previous = nil
	for _, item := range items {
		f.header = item.header
		values := f.fit(item.tableRow)
		r.take(f.table, item.tableRow, f.nodes(item.tableRow, values), true)
		r.original = append(append(r.original, '\n'), f.original(values)...)
	}
	f.rows++
	if s := f.resources; s.hasList {
		s.wait(r, r.keys).standsAlone = true
	} else {
		s.hold(r)
		s.latestRows = 1
		s.grown(r, len(r.original))
	}
}

// cells returns the nodes of a form's entries, and writes them out as the resource's original.
func (f *form) cells(r *resource, entries []entry) (cells []*draft.Node) {
	var samples []*columns.Sample
	for _, e := range entries {
		samples = append(samples, &columns.Sample{Name: e.name, Column: e.Column, Values: []string{e.value}})
	}
	if columns.Weigh(samples, 1); f.rows == 0 {
		f.ReportDoubts(f.sheet, samples)
	}
	for i, e := range entries {
		// A form is read as a table of one row, with a column for each entry.
		e.Column = samples[i].Column
		f.header = &header{headings: []heading{e.heading}}
		one := &tableRow{Row: workbook.Row{Number: e.row.Number, Cells: []string{e.value}, Hidden: e.row.Hidden}}
		if slices.Contains(e.row.HiddenCells, e.column) {
			one.HiddenCells = []int{0}
		}
		nodes := f.nodes(one, one.Cells)
		r.shown = r.shown || (e.Fills("title") && len(nodes) > 0 && !nodes[0].Unseen)
		cells = append(cells, nodes...)
		text := f.original(one.Cells)
		r.original = append(append(r.original, ','), text[1:len(text)-1]...)
	}
	r.original = append(r.original, '}')
	r.original[0] = '{'
	r.shown = r.shown || !slices.ContainsFunc(cells, func(n *draft.Node) bool { return n.Column.Fills("title") })
	return cells
}
