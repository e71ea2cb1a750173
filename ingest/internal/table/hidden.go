package table

import (
	"cmp"
	"slices"

	"searchd/ingest/internal/draft"
	"searchd/internal/formats/workbook"
	"searchd/internal/text/message"
)

// hiddenParts counts what a sheet hides. Whoever hid it did not mean it to be published.
type hiddenParts struct {
	rows, firstRow, lastRow int
	columns                 []string
}

// isUnseen reports whether a cell is hidden, and notes it for a warning.
func (t *table) isUnseen(row *tableRow, column int, h *heading) bool {
	switch hidden := &t.hidden; {
	case row.Hidden:
		if hidden.lastRow != row.Number {
			hidden.rows, hidden.firstRow, hidden.lastRow = hidden.rows+1, cmp.Or(hidden.firstRow, row.Number), row.Number
		}
	case !slices.Contains(row.HiddenCells, column):
		return false
	case !slices.Contains(hidden.columns, h.path) && len(hidden.columns) < workbook.MaxColumns:
		hidden.columns = append(hidden.columns, h.path)
	}
	return true
}

func (t *table) reportHidden() {
	if t.hidden.rows > 0 {
		t.report(draft.Warning, t.hidden.firstRow, message.New("rows-hidden", t.hidden.rows))
	}
	for _, name := range t.hidden.columns {
		t.report(draft.Warning, 0, message.New("column-hidden", message.Quote(name)))
	}
}
