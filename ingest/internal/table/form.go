package table

import (
	"cmp"
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/ingest/internal/clean"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/stream"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/text/message"
)

// form gathers the rows of one form, and reads them when the next begins.
type form struct {
	*table
	*formLayout
	pending []*tableRow
	size    int
	// titled is true once the pending rows have the title's label. Lead has the labels that come before that in the first form.
	titled bool
	lead   map[string]bool
}

func (f *form) take(row *tableRow) {
	switch startsNext := row.broken == nil && f.namesTitle(row); {
	case startsNext && f.titled && f.columns.startsTable(row) && f.columns.isSureLabel(cellAt(row, beside(row, f.column))):
		f.end()
		f.restart(row)
		return
	case startsNext && f.titled:
		start := len(f.pending)
		for start > 0 && f.lead[f.leadOf(f.pending[start-1])] {
			start--
		}
		next := slices.Clone(f.pending[start:])
		f.pending = f.pending[:start]
		f.end()
		f.pending, f.size = next, 0
	case startsNext:
		f.titled, f.lead = true, map[string]bool{}
		for _, earlier := range f.pending {
			f.lead[f.leadOf(earlier)] = true
		}
	}
	for _, cell := range row.Cells {
		f.size += len(cell) + 1
	}
	if f.size <= stream.MaxRecordBytes {
		f.pending = append(f.pending, row)
	} else if len(f.pending) > 0 {
		f.pending[0].broken = draft.PastLimit(f.pending[0].Number, stream.ErrTooLarge)
	}
}

// leadOf returns a row's first label, or "" for a caption, which need not be the same over each form.
func (f *form) leadOf(row *tableRow) string {
	own := ownCells(row)
	if len(own) == 0 || (len(own) == 1 && !f.columns.isSureLabel(own[0]) && !noteRow.MatchString(own[0]) && nextCell(row, 0) <= f.column && row.MergingOf(nextCell(row, 0)+1) != 0) {
		return ""
	}
	label, _ := labelIn(cmp.Or(cellAt(row, f.column), own[0]))
	return dictionaries.NameKey(label)
}

// namesTitle reports whether a row has the title's label, and is no item that happens to be called so.
func (f *form) namesTitle(row *tableRow) bool {
	for i := nextCell(row, 0); i >= 0; i = nextCell(row, i+1) {
		if label, _ := labelIn(row.Cells[i]); dictionaries.Key(label) == f.title && row.MergingOf(i) == 0 && i >= min(f.column, len(row.Cells)-1) {
			value := cellAt(row, beside(row, i))
			return !slices.ContainsFunc(ownCells(row), isDataType) && !isAnswer(value) && f.columns.itemColumn(row) < 0 && !slices.Equal(ownCells(row), f.heading)
		}
	}
	return false
}

func isAnswer(cell string) bool {
	return isMarkingValue(cell) || dictionaries.Value("yes", cell) != "" || dictionaries.Value("no", cell) != ""
}

// end makes records of the pending rows: one, or one for each column of values.
func (f *form) end() {
	if len(f.pending) == 0 {
		return
	}
	labelled, items := f.split()
	valueColumns := f.valueColumns(labelled)
	for _, column := range valueColumns {
		var entries []entry
		var around []*draft.Node
		for _, row := range labelled {
			entries = append(entries, f.entries(row, column)...)
			if len(valueColumns) == 1 || len(ownCells(row)) == 1 {
				around = append(around, f.looseMarkings(row)...)
			}
		}
		f.emit(entries, around, items)
	}
}

// itemRow is a row of a form's table of items.
type itemRow struct {
	*tableRow
	header *header
}

// split tells the rows of labels from those of items.
func (f *form) split() (labelled []*tableRow, items []itemRow) {
	var h *header
	for i := 0; i < len(f.pending); i++ {
		switch row := f.pending[i]; {
		case row.broken != nil || slices.Equal(ownCells(row), f.heading):
		case f.itemNames(row, f.pending[i+1:]) >= 0:
			h = f.itemHeader(f.pending[i:])
			i += h.last
		case h != nil && f.isItem(row, h):
			items = append(items, itemRow{row, h})
		default:
			if labelled = append(labelled, row); len(ownCells(row)) > 1 || f.columns.isSureLabel(ownCells(row)[0]) {
				h = nil
			}
		}
	}
	return labelled, items
}

// itemNames returns the column of the items' names if a row heads them, or else -1. In a form that may be its only column.
func (f *form) itemNames(row *tableRow, below []*tableRow) int {
	first := nextCell(row, 0)
	if name := f.columns.itemColumn(row); name >= 0 || len(below) == 0 {
		return name
	}
	if own := ownCells(row); len(own) > 1 {
		// What heads the names may be unknown, as 指标名称 is, where headings of types and markings follow it side by side.
		for i := first; i >= 0 && f.columns.Find(nil, row.Cells[i]).Field == nil; i = nextCell(row, i+1) {
			if columns.Is("item-name", row.Cells[i]) && f.headsItemDetails(row.Cells[i+1:]) && !slices.ContainsFunc(own, isAnswer) && !slices.ContainsFunc(own, isDataType) {
				return i
			}
		}
		return -1
	}
	if f.columns.Find(nil, row.Cells[first]).Fills("items", "items.name") && len(ownCells(below[0])) == 1 && !f.columns.isSureLabel(ownCells(below[0])[0]) {
		return first
	}
	return -1
}

func (f *form) headsItemDetails(cells []string) bool {
	known, all := 0, 0
	for _, cell := range slices.Compact(slices.Clone(cells)) {
		if cell != "" {
			all++
		}
		if c := f.columns.Find(fieldpath.Find("items"), cell); (c.Field != nil && !c.Fills("items.name")) || columns.IsMarkingName(cell) {
			known++
		}
	}
	return known > 0 && 2*known >= all
}

func (f *form) itemHeader(rows []*tableRow) *header {
	name := f.itemNames(rows[0], rows[1:])
	h := f.columns.headerAt(soundRows(rows[:min(len(rows), 4)]), 0, name)
	for i := range h.headings {
		switch heading := &h.headings[i]; {
		case i == name && !heading.Fills("items.name"):
			heading.Column = heading.ReadAs("items.name")
		case i < name && heading.Fills("items"): // a label beside all of the table
			heading.Column = itemExtension()
		default:
			f.columns.giveToItem(heading)
		}
		f.columns.List(h.headings[i].path, h.headings[i].Column)
	}
	return h
}

// isItem tells a row of the table of items from a label below it. An item too may be called 联系电话.
func (f *form) isItem(row *tableRow, h *header) bool {
	own := ownCells(row)
	for i, heading := range h.headings {
		if heading.Fills("items.data_type") && row.MergingOf(i) == 0 && columns.Is("data-type", cellAt(row, i)) {
			return true
		}
	}
	c, sure := f.columns.labelled(own[0])
	switch label, _ := labelIn(own[0]); {
	case draft.IsNumber(own[0]) && h.anchor > nextCell(row, 0):
		return true
	case label != own[0] && strings.ContainsAny(own[0], ":："), columns.IsMarkingName(label), len(prefaceMarkings(row)) > 0:
		return false
	case len(own) == 1:
		return !noteRow.MatchString(own[0]) && (len(h.headings) == h.anchor+1 || row.MergingOf(len(h.headings)-1) == 0)
	case sure || c.Field != nil || noteRow.MatchString(own[0]):
		return !slices.ContainsFunc(own[1:], func(cell string) bool { return !isAnswer(cell) })
	default:
		return true
	}
}

// valueColumns returns the columns that each have a resource's values. 0 stands for what is beside each label.
func (f *form) valueColumns(rows []*tableRow) []int {
	at := slices.IndexFunc(rows, f.namesTitle)
	if f.values > 0 || at < 0 {
		return []int{f.values}
	}
	row := rows[at]
	var filled []int
	for i := nextCell(row, f.column+1); i >= 0; i = nextCell(row, i+1) {
		if _, inline := labelIn(cellAt(row, f.column)); inline != "" || f.isLabel(row.Cells[i]) || (filled != nil && f.columns.isSureLabel(row.Cells[i])) ||
			!f.isTitleLabel(cellAt(row, f.column)) {
			return []int{0}
		}
		if !slices.Contains(f.help, i) && !columns.Is("instruction", row.Cells[i]) {
			filled = append(filled, i)
		}
	}
	further := slices.DeleteFunc(slices.Clone(filled), func(i int) bool { return i == beside(row, f.column) })
	switch {
	case slices.ContainsFunc(further, func(i int) bool {
		return slices.ContainsFunc(rows, func(row *tableRow) bool {
			return isPlausible(f.columns.Find(nil, cellAt(row, f.column)), cellAt(row, i))
		})
	}):
		return filled
	case len(further) > 0 && len(filled) > 1 && row.MergingOf(f.column+2) == 0 && !f.hasSecondLabels(rows, further[0]):
		f.report(draft.Warning, row.Number, message.New("form-columns"))
	}
	return []int{0}
}

func (f *form) isTitleLabel(cell string) bool {
	label, _ := labelIn(cell)
	return dictionaries.Key(label) == f.title
}

func (f *form) hasSecondLabels(rows []*tableRow, column int) bool {
	return slices.ContainsFunc(rows, func(row *tableRow) bool { return f.isLabel(cellAt(row, column)) })
}

func (f *form) isLabel(cell string) bool {
	c, sure := f.columns.labelled(cell)
	return isLabel(cell) || (sure && !c.IsVague())
}

// isPlausible reports whether a value is of the kind that its field takes, as no help for filling it in would be.
func isPlausible(c columns.Column, value string) bool {
	switch {
	case c.Fills("sharing.type", "opening.type", "security.class"):
		return isAnswer(clean.Ticked(value))
	case c.Fills("providers.name"):
		return columns.Is("organisation", value) && !columns.Is("instruction", value) && !strings.Contains(value, "的")
	case c.Fills("frequency"):
		return clean.FrequencyOf(value) != ""
	case c.Fills("published", "updated"):
		_, ok := clean.Date(value)
		return ok
	default:
		return c.Fills("links.url") && clean.IsURL(value)
	}
}
