package workbook

import (
	"cmp"
	"fmt"
	"io"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"
)

// Column is a sheet's column: its heading, and its width in digits.
type Column struct {
	Heading string
	Width   float64
	// Choices, if set, are offered in a drop-down list.
	Choices *Choices
}

// Choices are the values of a drop-down list, or the range of cells that has them.
type Choices struct {
	Values []string
	Range  string
	// Open is true if other values may be typed.
	Open bool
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

// New starts a workbook. It is made in memory, since a process that is killed would leave hidden text in a temporary file.
func New() (*Book, error) {
	const textFormat, percentFormat = 49, 9                              // built into the file format
	b := &Book{file: excelize.NewFile(excelize.Options{TmpDir: "\x00"})} // which no file can be made in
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
	if err := b.addChoices(name); err != nil {
		return err
	}
	if b.sheet, err = b.file.NewStreamWriter(name); err != nil {
		return err
	}
	headings := make([]any, len(b.columns))
	for i, column := range b.columns {
		// As text, so that a long code that is typed in keeps its digits.
		if err := cmp.Or(b.sheet.SetColWidth(i+1, i+1, column.Width), b.sheet.SetColStyle(i+1, i+1, b.text)); err != nil {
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

func (b *Book) addChoices(sheet string) error {
	for i, column := range b.columns {
		if column.Choices == nil {
			continue
		}
		letters, err := excelize.ColumnNumberToName(i + 1)
		list := excelize.NewDataValidation(true)
		list.Sqref, list.ShowErrorMessage = fmt.Sprintf("%s2:%[1]s%d", letters, excelize.TotalRows), !column.Choices.Open
		if list.SetSqrefDropList(column.Choices.Range); column.Choices.Range == "" {
			err = cmp.Or(err, list.SetDropList(column.Choices.Values))
		}
		if err := cmp.Or(err, b.file.AddDataValidation(sheet, list)); err != nil {
			return err
		}
	}
	return nil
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

// Close releases the workbook.
func (b *Book) Close() error { return b.file.Close() }
