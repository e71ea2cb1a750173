// Package workbook writes xlsx files a row at a time, with text that stays
// text. It knows nothing of records.
package workbook

import (
	"fmt"
	"io"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"
)

// Column is a sheet's column: its heading, and its width in digits.
type Column struct {
	Heading string
	Width   float64
}

// Percent is a cell with a share, from 0 to 1.
type Percent float64

// Book is a workbook that is being written, one sheet after another.
type Book struct {
	// Shortened counts the cells that were cut to the most that one holds.
	Shortened int

	file                   *excelize.File
	sheet                  *excelize.StreamWriter
	name                   string
	columns                []Column
	rows, continuations    int
	heading, text, percent int // styles
}

// New starts a workbook. It must be closed, since long sheets wait in temporary files.
func New() (*Book, error) {
	const textFormat, percentFormat = 49, 9 // built into the file format
	b := &Book{file: excelize.NewFile()}
	top := &excelize.Alignment{Vertical: "top"}
	for _, style := range []struct {
		number *int
		excelize.Style
	}{
		{&b.heading, excelize.Style{Font: &excelize.Font{Bold: true}, Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"DDE5F0"}}}},
		{&b.text, excelize.Style{NumFmt: textFormat, Alignment: top}}, // so that editing a cell does not make a formula of it
		{&b.percent, excelize.Style{NumFmt: percentFormat, Alignment: top}},
	} {
		var err error
		if *style.number, err = b.file.NewStyle(&style.Style); err != nil {
			return nil, err
		}
	}
	return b, nil
}

// Sheet starts the next sheet, with a row of headings that stays in view.
func (b *Book) Sheet(name string, columns []Column) error {
	b.name, b.columns, b.continuations = name, columns, 0
	return b.start(name)
}

func (b *Book) start(name string) (err error) {
	if b.sheet == nil {
		err = b.file.SetSheetName(b.file.GetSheetName(0), name)
	} else if err = b.sheet.Flush(); err == nil {
		_, err = b.file.NewSheet(name)
	}
	if err != nil {
		return err
	}
	if b.sheet, err = b.file.NewStreamWriter(name); err != nil {
		return err
	}
	headings := make([]any, len(b.columns))
	for i, column := range b.columns {
		if err := b.sheet.SetColWidth(i+1, i+1, column.Width); err != nil {
			return err
		}
		headings[i] = excelize.Cell{StyleID: b.heading, Value: column.Heading}
	}
	if err := b.sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}); err != nil {
		return err
	}
	b.rows = 1
	return b.sheet.SetRow("A1", headings)
}

// Row adds a row of strings, ints and Percents. A sheet that is full goes on in another.
func (b *Book) Row(values ...any) error {
	if b.rows == excelize.TotalRows {
		b.continuations++
		if err := b.start(fmt.Sprintf("%s %d", b.name, b.continuations+1)); err != nil {
			return err
		}
	}
	cells := make([]any, len(values))
	for i, value := range values {
		switch v := value.(type) {
		case string:
			if v != "" {
				cells[i] = excelize.Cell{StyleID: b.text, Value: b.fitted(v)}
			}
		case Percent:
			cells[i] = excelize.Cell{StyleID: b.percent, Value: float64(v)}
		default:
			cells[i] = v
		}
	}
	b.rows++
	return b.sheet.SetRow(fmt.Sprint("A", b.rows), cells)
}

func (b *Book) fitted(text string) string {
	if len(text) > excelize.TotalCellChars {
		if units := utf16.Encode([]rune(text)); len(units) > excelize.TotalCellChars {
			b.Shortened++
			text = string(utf16.Decode(units[:excelize.TotalCellChars-1])) + "…"
		}
	}
	return text
}

// Finish writes the workbook out.
func (b *Book) Finish(w io.Writer) error {
	if err := b.sheet.Flush(); err != nil {
		return err
	}
	return b.file.Write(w)
}

// Close removes the temporary files.
func (b *Book) Close() error { return b.file.Close() }
