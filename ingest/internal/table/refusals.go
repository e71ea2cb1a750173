package table

import (
	"regexp"
	"slices"
	"strings"

	"searchd/ingest/internal/columns"
	"searchd/internal/text/message"
)

// isTooWide reports whether the true header is a row above the one that was found, with too many cells to be read.
func isTooWide(rows, sound []*tableRow, h *header) bool {
	return h.last >= 0 && slices.ContainsFunc(rows, func(row *tableRow) bool {
		return row.broken != nil && row.broken.Text.Rule == "table-wide" && row.Number < sound[h.last].Number
	})
}

func (l *layout) whyNothing() message.Text {
	for _, s := range l.samples {
		if columns.Is("table-name", s.Name) && s.Field == nil {
			return message.New("table-names", message.Quote(s.Name))
		}
	}
	return message.New("sheet-no-resources")
}

// refuse names the likeliest cause of a table's having no header that can be read.
func (t *table) refuse(rows []*tableRow) *layout {
	l := &layout{kind: nothing, refusal: message.New("table-unknown")}
	var widest []string // of the rows with known names only, since any other may be a record's content
	for i, row := range rows {
		if row.broken != nil && row.broken.Text.Rule != "row-quote" {
			l.refusal = row.broken.Text
			return l
		}
		own := ownCells(row)
		if i < headerWithin && i+1 < len(rows) && len(own) > 1 && countsBelow(row, rows[i+1]) && !slices.ContainsFunc(own, func(cell string) bool {
			return t.columns.Find(nil, cell).Fills("abstract", "sharing.type", "opening.type")
		}) {
			return &layout{kind: aTally, refusal: message.New("sheet-tally")}
		}
		if fields, _ := t.columns.headerFit(row); i < headerWithin && fields > 0 && len(own) > len(widest) && !slices.ContainsFunc(own, content.MatchString) {
			widest = own
		}
	}
	switch {
	case widest != nil:
		l.refusal = message.New("table-headless", message.Quote(strings.Join(widest, ", ")))
	case len(rows) > 0 && len(ownCells(rows[0])) > 1 && slices.ContainsFunc(ownCells(rows[0]), content.MatchString):
		l.refusal = message.New("table-no-header")
	}
	return l
}

// content is what a record has and a header does not: a sentence, an address, a date, a number or a type.
var content = regexp.MustCompile(`[。]$|^(https?:/)?/\w|^\d{4}[-/年]\d|^\d+$|^[有无無]条件|^[有无無]條件|^每.{1,2}$`)

// countsBelow reports whether a row has a tally's heading over a number.
func countsBelow(row, below *tableRow) bool {
	for i, cell := range row.Cells {
		if columns.Is("tally", cell) && number.MatchString(cellAt(below, i)) {
			return true
		}
	}
	return false
}
