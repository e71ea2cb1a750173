package workbook

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// Reader is an open workbook. It must be closed.
type Reader struct {
	file    *excelize.File
	archive *zip.Reader
	// parts has the name in the archive of each sheet's XML.
	parts    map[string]string
	from1904 bool
	formats  map[int]numberFormat // by style
	// surveyed is the layout of the latest sheet, until its rows use it up.
	surveyed *layout
}

// Sheet is a sheet of a workbook.
type Sheet struct {
	Name   string
	Hidden bool
}

// Row is a row that has a value of its own.
type Row struct {
	// Number counts from 1.
	Number int
	// Cells has a merged cell's value in each cell that it covers. A date is YYYY-MM-DD.
	Cells []string
	// Merged says, for as many cells as need it, how each got its value.
	Merged []Merging
	// Uncalculated lists the cells that have a formula but no result.
	Uncalculated []string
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

// Open opens the bytes of an xlsx file. The caller has checked that they may be unpacked.
func Open(data []byte) (reader *Reader, err error) {
	defer asError(&err)
	r := &Reader{formats: map[int]numberFormat{}}
	if r.archive, err = zip.NewReader(bytes.NewReader(data), int64(len(data))); err != nil {
		return nil, err
	}
	if r.parts, err = sheetParts(r.archive); err != nil {
		return nil, err
	}
	// Excelize takes a list of strings that is cut short for a shorter one.
	if err := walk(r.archive, "xl/sharedStrings.xml", nil); err != nil && !errors.Is(err, errNoPart) {
		return nil, err
	}
	if r.file, err = excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true}); err != nil {
		return nil, err
	}
	properties, err := r.file.GetWorkbookProps()
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	r.from1904 = properties.Date1904 != nil && *properties.Date1904
	return r, nil
}

// asError keeps a damaged file from ending the process, where it makes excelize panic.
func asError(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the workbook is malformed: %v", cause)
	}
}

// Close removes the temporary files of large sheets.
func (r *Reader) Close() error { return r.file.Close() }

// Sheets lists the sheets that hold cells, in order.
func (r *Reader) Sheets() []Sheet {
	var sheets []Sheet
	for _, name := range r.file.GetSheetList() {
		if !strings.Contains(r.parts[name], "chartsheets/") {
			visible, _ := r.file.GetSheetVisible(name) // the name is the file's own
			sheets = append(sheets, Sheet{Name: name, Hidden: !visible})
		}
	}
	return sheets
}

// pageCodes are the codes for sections, fonts and fields in a page's header.
var pageCodes = regexp.MustCompile(`&(?:"[^"]*"|\d+|K[[:xdigit:]]{6}|.)`)

// PageHeads returns the texts that a sheet prints above and below each page.
func (r *Reader) PageHeads(sheet string) []string {
	layout, err := r.survey(r.parts[sheet])
	if err != nil {
		return nil // Rows reports it
	}
	return strings.Fields(pageCodes.ReplaceAllString(layout.pageHeads, " "))
}

// Rows calls each with the rows of a sheet, until it returns false.
func (r *Reader) Rows(sheet string, each func(*Row) bool) error {
	layout, err := r.survey(r.parts[sheet])
	if err != nil {
		return err
	}
	r.surveyed = nil
	rows, err := r.openRows(sheet)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }() // it was only read
	for number := 1; number <= layout.lastRow; number++ {
		cells, err := nextCells(rows)
		if err != nil {
			return err
		}
		if row := layout.complete(number, cells, r.from1904); row != nil && !each(row) {
			break
		}
	}
	return nil
}

func (r *Reader) openRows(sheet string) (rows *excelize.Rows, err error) {
	defer asError(&err)
	return r.file.Rows(sheet)
}

func nextCells(rows *excelize.Rows) (cells []string, err error) {
	defer asError(&err)
	if !rows.Next() {
		return nil, errors.Join(errors.New("the sheet's rows are out of order"), rows.Error())
	}
	return rows.Columns()
}

// complete turns raw cells into a row. It returns nil if they are blank.
func (l *layout) complete(number int, cells []string, from1904 bool) *Row {
	row := &Row{Number: number, Cells: cells}
	for ; len(l.special) > 0 && l.special[0].row <= number; l.special = l.special[1:] {
		switch c := l.special[0]; {
		case c.format.uncalculated:
			name, _ := excelize.CoordinatesToCellName(c.column+1, number) // it was read from such a name
			row.Uncalculated = append(row.Uncalculated, name)
		case c.row == number && c.column < len(cells):
			cells[c.column] = c.format.show(cells[c.column], from1904)
		}
	}
	for ; len(l.merges) > 0 && l.merges[0].top <= number; l.merges = l.merges[1:] {
		m := &l.merges[0]
		if m.left < len(cells) {
			m.value = cells[m.left]
		}
		for column := m.left; column <= m.right && m.value != ""; column++ {
			if column >= len(l.covering) {
				l.covering = append(l.covering, make([]*merge, column+1-len(l.covering))...)
			}
			l.covering[column] = m
		}
	}
	if row.Uncalculated == nil && !slices.ContainsFunc(cells, func(cell string) bool { return strings.TrimSpace(cell) != "" }) {
		return nil
	}
	for column, m := range l.covering {
		if m == nil || m.bottom < number {
			continue
		}
		row.Cells = append(row.Cells, make([]string, max(0, column+1-len(row.Cells)))...)
		row.Merged = append(row.Merged, make([]Merging, column+1-len(row.Merged))...)
		if row.Cells[column] = m.value; column > m.left {
			row.Merged[column] |= FromLeft
		}
		if number > m.top {
			row.Merged[column] |= FromAbove
		}
	}
	return row
}

// numberFormat is what matters of how a number is shown.
type numberFormat struct {
	date bool
	// noDay is true for a date of which only the year and perhaps the month is shown.
	noDay bool
	// digits is the width that zeros pad a code to.
	digits       int
	uncalculated bool
}

// literals are the parts of a format that stand for no part of the number.
var literals = regexp.MustCompile(`(?i)"[^"]*"|\[[^\]]*\]|\\.|_.|\*.|general|G/通用格式`)

func (r *Reader) formatOf(style int) numberFormat {
	format, known := r.formats[style]
	if known {
		return format
	}
	// The built-in formats of dates: Western, and those of the Chinese locales.
	const builtInDates, builtInMonths = " 14 15 16 22 28 29 30 31 36 50 51 53 54 58 ", " 17 27 52 57 "
	if s, err := r.file.GetStyle(style); err == nil && s.CustomNumFmt != nil {
		code := strings.ToLower(literals.ReplaceAllString(*s.CustomNumFmt, ""))
		format.date, format.noDay = strings.ContainsAny(code, "yd"), !strings.Contains(code, "d")
		if strings.Trim(code, "0") == "" {
			format.digits = len(code)
		}
	} else if err == nil {
		number := fmt.Sprintf(" %d ", s.NumFmt)
		format.noDay = strings.Contains(builtInMonths, number)
		format.date = format.noDay || strings.Contains(builtInDates, number)
	}
	r.formats[style] = format
	return format
}

// isRounded reports whether a raw number may have lost digits: a spreadsheet keeps fifteen.
func isRounded(raw string) bool {
	const kept = 15
	return strings.ContainsAny(raw, ".eE") || (len(raw) > kept && strings.Trim(raw[kept:], "0") == "")
}

func (f numberFormat) show(raw string, from1904 bool) string {
	const lastDay = 2958465 // of the year 9999. A greater number, like 20240325, was typed as digits.
	number, err := strconv.ParseFloat(raw, 64)
	switch {
	case err != nil || (!f.date && !isRounded(raw)):
		return strings.Repeat("0", max(0, f.digits-len(raw))) + raw
	case f.date && number >= 1 && number <= lastDay:
		day, _ := excelize.ExcelDateToTime(math.Floor(number+1e-8), from1904) // the number is positive
		if f.noDay && day.Day() == 1 {
			return day.Format("2006-01")
		}
		return day.Format(time.DateOnly)
	case math.Abs(number) >= 1e15:
		return strconv.FormatFloat(number, 'E', -1, 64) // its last digits are lost, and must not look whole
	default:
		number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'G', 15, 64), 64) // as Excel shows it
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
}
