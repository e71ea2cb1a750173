package workbooktest

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"html"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// Sheet is a table that can be saved in every format.
type Sheet struct {
	Name   string
	Hidden bool
	// Rows has "<" in a cell that is merged into the one on its left, and "^" in one that is merged into the one above.
	Rows [][]string
	// HiddenRows and HiddenColumns count from 0.
	HiddenRows, HiddenColumns []int
}

// Grid returns a sheet with a row for each line of a text, and commas between its cells. A line like "=名称" names the sheet.
func Grid(text string) Sheet {
	s := Sheet{}
	for line := range strings.SplitSeq(text, "\n") {
		if name, named := strings.CutPrefix(line, "="); named {
			s.Name = name
		} else {
			s.Rows = append(s.Rows, strings.Split(line, ","))
		}
	}
	return s
}

func (s Sheet) at(row, column int) string {
	if row < len(s.Rows) && column < len(s.Rows[row]) {
		return s.Rows[row][column]
	}
	return ""
}

func (s Sheet) name(i int) string { return cmp.Or(s.Name, fmt.Sprint("表", i+1)) }

// cell is one that is not merged into another, with the number of rows and columns that it covers.
type cell struct {
	text                       string
	row, column, height, width int
}

func (s Sheet) cells(row int) (cells []cell) {
	for column, text := range s.Rows[row] {
		c := cell{text: text, row: row, column: column, height: 1, width: 1}
		for s.at(row, column+c.width) == "<" {
			c.width++
		}
		for s.at(row+c.height, column) == "^" {
			c.height++
		}
		if text != "<" && text != "^" {
			cells = append(cells, c)
		}
	}
	return cells
}

func when(is bool, text string) string {
	if is {
		return text
	}
	return ""
}

// XLSX saves sheets through excelize, which does not share its code with the reader.
func XLSX(t testing.TB, sheets ...Sheet) string {
	b := New(t)
	for i, s := range sheets {
		name := s.name(i)
		if i == 0 {
			b.Check(b.SetSheetName("Sheet1", name))
		}
		b.Fill(name, "A1")
		for row := range s.Rows {
			for _, c := range s.cells(row) {
				first, _ := excelize.CoordinatesToCellName(c.column+1, row+1)
				last, _ := excelize.CoordinatesToCellName(c.column+c.width, row+c.height)
				if b.Check(b.SetCellStr(name, first, c.text)); first != last {
					b.Check(b.MergeCell(name, first, last))
				}
			}
		}
		for _, row := range s.HiddenRows {
			b.Check(b.SetRowVisible(name, row+1, false))
		}
		for _, column := range s.HiddenColumns {
			b.Check(b.SetColVisible(name, string(rune('A'+column)), false))
		}
		b.Check(b.SetSheetVisible(name, !s.Hidden))
	}
	return b.String()
}

// CSV saves sheets one under another.
func CSV(sheets ...Sheet) string {
	var out strings.Builder
	w := csv.NewWriter(&out)
	for _, s := range sheets {
		for row := range s.Rows {
			line := make([]string, len(s.Rows[row]))
			for _, c := range s.cells(row) {
				line[c.column] = c.text
			}
			_ = w.Write(line) // a builder cannot fail
		}
	}
	w.Flush()
	return out.String()
}

// HTML saves sheets as the tables of a web page.
func HTML(sheets ...Sheet) string {
	var out strings.Builder
	const unseen = ` style="display:none"`
	for _, s := range sheets {
		out.WriteString("<table" + when(s.Hidden, unseen) + ">")
		for row := range s.Rows {
			out.WriteString("<tr" + when(slices.Contains(s.HiddenRows, row), unseen) + ">")
			for _, c := range s.cells(row) {
				fmt.Fprintf(&out, "<td rowspan=%d colspan=%d%s>%s\n", c.height, c.width, when(slices.Contains(s.HiddenColumns, c.column), unseen), html.EscapeString(c.text))
			}
		}
		out.WriteString("</table>")
	}
	return "<html><head><style>td {color: red}</style></head><body>" + out.String() + "</body></html>"
}

// SpreadsheetML saves sheets as Excel 2003's XML.
func SpreadsheetML(sheets ...Sheet) string {
	var out strings.Builder
	for i, s := range sheets {
		fmt.Fprintf(&out, `<Worksheet ss:Name="%s"><Table>`, s.name(i))
		for _, column := range s.HiddenColumns {
			fmt.Fprintf(&out, `<Column ss:Index="%d" ss:Hidden="1"/>`, column+1)
		}
		for row := range s.Rows {
			out.WriteString("<Row" + when(slices.Contains(s.HiddenRows, row), ` ss:Hidden="1"`) + ">")
			for _, c := range s.cells(row) {
				fmt.Fprintf(&out, `<Cell ss:Index="%d" ss:MergeDown="%d" ss:MergeAcross="%d"><Data ss:Type="String">%s</Data></Cell>`,
					c.column+1, c.height-1, c.width-1, html.EscapeString(c.text))
			}
			out.WriteString("</Row>")
		}
		out.WriteString("</Table><WorksheetOptions>" + when(s.Hidden, "<Visible>SheetHidden</Visible>") + "</WorksheetOptions></Worksheet>")
	}
	const space = "urn:schemas-microsoft-com:office:spreadsheet"
	return `<Workbook xmlns="` + space + `" xmlns:ss="` + space + `">` + out.String() + "</Workbook>"
}

// DOCX saves a Word file of paragraphs, which are strings, and tables, which are Sheets.
func DOCX(parts ...any) string {
	paragraph := func(text string, hidden bool) string {
		return "<w:p><w:r>" + when(hidden, "<w:rPr><w:vanish/></w:rPr>") + "<w:t>" + html.EscapeString(text) + "</w:t></w:r></w:p>"
	}
	var out strings.Builder
	for _, part := range parts {
		s, isTable := part.(Sheet)
		if !isTable {
			out.WriteString(paragraph(fmt.Sprint(part), false))
			continue
		}
		out.WriteString("<w:tbl>")
		for row, cells := range s.Rows {
			out.WriteString("<w:tr>" + when(slices.Contains(s.HiddenRows, row), "<w:trPr><w:hidden/></w:trPr>"))
			for column, text := range cells {
				width := 1
				for s.at(row, column+width) == "<" {
					width++
				}
				merging := when(text == "^", "<w:vMerge/>") + when(text != "^" && s.at(row+1, column) == "^", `<w:vMerge w:val="restart"/>`)
				out.WriteString(when(text != "<", fmt.Sprintf(`<w:tc><w:tcPr><w:gridSpan w:val="%d"/>%s</w:tcPr>%s</w:tc>`,
					width, merging, paragraph(when(text != "^", text), slices.Contains(s.HiddenColumns, column)))))
			}
			out.WriteString("</w:tr>")
		}
		out.WriteString("</w:tbl>")
	}
	return Zipped("[Content_Types].xml", "<Types/>", "word/document.xml", "<w:document><w:body>"+out.String()+"</w:body></w:document>")
}

// InEveryFormat returns the sheets in each format that has several, by its name.
func InEveryFormat(t testing.TB, sheets ...Sheet) map[string]string {
	var parts []any
	for _, s := range sheets {
		parts = append(parts, s)
	}
	return map[string]string{"xlsx": XLSX(t, sheets...), "xls": XLS(sheets...), "html": HTML(sheets...), "xml": SpreadsheetML(sheets...), "docx": DOCX(parts...)}
}
