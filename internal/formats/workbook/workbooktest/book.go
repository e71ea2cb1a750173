// Package workbooktest makes workbooks for tests.
package workbooktest

import (
	"archive/zip"
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// Book is a workbook that is being made.
type Book struct {
	*excelize.File
	t testing.TB
}

// New starts a workbook with the sheet Sheet1.
func New(t testing.TB) Book { return Book{excelize.NewFile(), t} }

// Open goes on with a saved workbook.
func Open(t *testing.T, data []byte) Book {
	file, err := excelize.OpenReader(bytes.NewReader(data))
	b := Book{file, t}
	b.Check(err)
	return b
}

// Check ends the test on an error.
func (b Book) Check(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

// Fill writes rows from a cell on. A string is a row of text with commas between.
func (b Book) Fill(sheet, from string, rows ...any) Book {
	_, err := b.NewSheet(sheet)
	b.Check(err)
	column, first, _ := excelize.CellNameToCoordinates(from)
	for i, row := range rows {
		if text, isText := row.(string); isText {
			row = new(strings.Split(text, ","))
		}
		cell, _ := excelize.CoordinatesToCellName(column, first+i)
		b.Check(b.SetSheetRow(sheet, cell, row))
	}
	return b
}

// Merge merges ranges of Sheet1, like A1:B2.
func (b Book) Merge(ranges ...string) Book {
	for _, cells := range ranges {
		first, last, _ := strings.Cut(cells, ":")
		b.Check(b.MergeCell("Sheet1", first, last))
	}
	return b
}

func (b Book) String() string {
	data, err := b.WriteToBuffer()
	b.Check(err)
	return data.String()
}

// Rezipped changes one part of a workbook.
func Rezipped(t testing.TB, file, name string, change func(string) string) string {
	archive, err := zip.NewReader(strings.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	var members []string
	for _, member := range archive.File {
		content, _ := member.Open()
		text, _ := io.ReadAll(content)
		if members = append(members, member.Name, string(text)); member.Name == name {
			members[len(members)-1] = change(string(text))
		}
	}
	return Zipped(members...)
}

// FirstSheet is the part that holds Sheet1.
const FirstSheet = "xl/worksheets/sheet1.xml"

// Zipped takes each member's name and then its content.
func Zipped(members ...string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for pair := range slices.Chunk(members, 2) {
		member, _ := archive.Create(pair[0])
		_, _ = io.WriteString(member, pair[1])
	}
	_ = archive.Close()
	return out.String()
}
