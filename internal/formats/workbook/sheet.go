package workbook

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

// Limits on a file, far above real use.
const (
	// MaxColumns is the most columns that a table may have.
	MaxColumns = 1000
	// MaxSheets is the most sheets or tables in a file.
	MaxSheets = 10_000
	// MaxCells is the most cells, merged ranges or strings that are held in memory. The cells of xlsx are streamed.
	MaxCells = 8_000_000
	// MaxTextBytes is the most text that is held in memory.
	MaxTextBytes = 512 << 20
)

// The errors for a file that is sound, and cannot be read all the same.
var (
	ErrTooWide  = errors.New("the sheet has too many columns")
	ErrTooLarge = errors.New("the file has too many cells or sheets")
	ErrPassword = errors.New("the file has a password")
	// ErrOtherKind is for an old Word file, or a workbook from before Excel 97.
	ErrOtherKind = errors.New("the file is of a kind that is not read")
)

// Sheet is a sheet of a workbook, or a table of a document.
type Sheet struct {
	Name   string
	Hidden bool

	// heads are the texts that hold for the whole sheet.
	heads         []string
	merges        []merge
	hiddenColumns []bool
	// survey, if set, fills in the fields above before they are first needed.
	survey func() error
	err    error
	// scan passes on the rows in order, until each returns false.
	scan func(each func(*storedRow) bool) error
}

// Row is a row that has a value of its own.
type Row struct {
	// Number counts from 1.
	Number int
	// Cells has a merged cell's value in each cell that it covers. A date is YYYY-MM-DD.
	Cells []string
	// Merged says, for as many cells as need it, how each got its value.
	Merged []Merging
	// Uncalculated lists the columns, from 0, whose cells have a formula but no result.
	Uncalculated []int
	// Hidden is true for a hidden row. HiddenCells lists the columns whose values are not shown in any case.
	Hidden      bool
	HiddenCells []int
}

// Merging says where a cell's value comes from, if not from itself.
type Merging uint8

// A cell can be both.
const (
	FromLeft Merging = 1 << iota
	FromAbove
)

// MergingOf returns how a cell of the row got its value.
func (r *Row) MergingOf(column int) Merging {
	if column < len(r.Merged) {
		return r.Merged[column]
	}
	return 0
}

// ColumnName returns the letters of a column, which counts from 0.
func ColumnName(column int) string {
	if column < 26 {
		return string(rune('A' + column))
	}
	return ColumnName(column/26-1) + ColumnName(column%26)
}

// storedRow is a row as a file has it: without blank cells, and with nothing in those that are merged into another.
type storedRow struct {
	number int
	hidden bool
	cells  []storedCell
}

type storedCell struct {
	text                 string
	column               int32
	uncalculated, hidden bool
}

// merge is a merged cell. Rows count from 1 and columns from 0.
type merge struct {
	top, bottom, left, right int
	value                    string
}

func (s *Sheet) hideColumns(first, last int) {
	if s.hiddenColumns == nil {
		s.hiddenColumns = make([]bool, MaxColumns)
	}
	for column := max(first, 0); column <= min(last, MaxColumns-1); column++ {
		s.hiddenColumns[column] = true
	}
}

func (s *Sheet) hides(column int) bool { return s.hiddenColumns != nil && s.hiddenColumns[column] }

// pageCodes are the codes for sections, fonts and fields in a page's header.
var pageCodes = regexp.MustCompile(`&(?:"[^"]*"|\d+|K[[:xdigit:]]{6}|.)`)

func (s *Sheet) addPageHead(coded string) {
	s.heads = append(s.heads, strings.Fields(pageCodes.ReplaceAllString(coded, " "))...)
}

func (s *Sheet) ready() error {
	if s.survey != nil {
		s.err, s.survey = s.survey(), nil
	}
	return s.err
}

// Heads returns the texts that stand outside the sheet's cells: above and below each page, or around a document's tables.
func (s *Sheet) Heads() []string {
	_ = s.ready() // Rows reports it
	return s.heads
}

// Rows calls each with the rows, until it returns false. It may be called again.
// A sheet that is not whole gives no rows.
func (s *Sheet) Rows(each func(*Row) bool) error {
	if err := s.ready(); err != nil {
		return err
	}
	slices.SortStableFunc(s.merges, func(a, b merge) int { return a.top - b.top })
	f := &filler{Sheet: s, waiting: s.merges}
	return s.scan(func(stored *storedRow) bool {
		row := f.complete(stored)
		return row == nil || each(row)
	})
}

// filler spreads merged cells over the rows as they come.
type filler struct {
	*Sheet
	waiting []merge
	// covering has, for each column, the latest merged cell that has begun.
	covering []*merge
}

// complete returns nil for a row that is blank.
func (f *filler) complete(stored *storedRow) *Row {
	row, blank := &Row{Number: stored.number, Hidden: stored.hidden}, true
	for _, c := range stored.cells {
		column := int(c.column)
		row.Cells = append(row.Cells, make([]string, max(0, column+1-len(row.Cells)))...)
		if row.Cells[column] = c.text; c.uncalculated {
			row.Uncalculated = append(row.Uncalculated, column)
		}
		if c.hidden {
			row.HiddenCells = append(row.HiddenCells, column)
		}
		blank = blank && !c.uncalculated && strings.TrimSpace(c.text) == ""
	}
	f.beginMerges(row)
	if blank {
		return nil
	}
	for column, m := range f.covering {
		if m == nil || m.bottom < row.Number {
			continue
		}
		row.Cells = append(row.Cells, make([]string, max(0, column+1-len(row.Cells)))...)
		row.Merged = append(row.Merged, make([]Merging, column+1-len(row.Merged))...)
		if row.Cells[column] = m.value; column > m.left {
			row.Merged[column] |= FromLeft
		}
		if row.Number > m.top {
			row.Merged[column] |= FromAbove
		}
		if m.value == NoResult {
			row.Cells[column], row.Uncalculated = "", append(row.Uncalculated, column)
		}
	}
	for column, cell := range row.Cells {
		// A merged cell is shown while any of its columns is.
		if cell != "" && f.hides(column) && !f.isShownElsewhere(column, row.Number) {
			row.HiddenCells = append(row.HiddenCells, column)
		}
	}
	slices.Sort(row.Uncalculated)
	row.Uncalculated = slices.Compact(row.Uncalculated)
	return row
}

// NoResult stands for the value of a formula that has none.
const NoResult = "#UNCALCULATED!"

func (f *filler) beginMerges(row *Row) {
	for ; len(f.waiting) > 0 && f.waiting[0].top <= row.Number; f.waiting = f.waiting[1:] {
		m := &f.waiting[0]
		if m.top < row.Number || m.left >= len(row.Cells) {
			continue
		}
		if m.value = row.Cells[m.left]; slices.Contains(row.Uncalculated, m.left) {
			m.value = NoResult
		}
		for column := m.left; column <= min(m.right, MaxColumns-1) && m.value != ""; column++ {
			f.covering = append(f.covering, make([]*merge, max(0, column+1-len(f.covering)))...)
			f.covering[column] = m
		}
	}
}

func (f *filler) isShownElsewhere(column, number int) bool {
	if column >= len(f.covering) || f.covering[column] == nil || f.covering[column].bottom < number {
		return false
	}
	m := f.covering[column]
	return slices.Contains(f.hiddenColumns[m.left:min(m.right+1, MaxColumns)], false)
}
