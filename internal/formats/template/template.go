// Package template writes the blank workbook that departments fill in. It does not read one.
package template

import (
	_ "embed" // for columns.tsv
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"searchd/dictionaries"
	"searchd/internal/formats/workbook"
)

//go:embed columns.tsv
var columnSource string

const (
	notesSheet = "填写说明"
	listSheet  = "字典"
)

// Write writes the workbook: the table, notes on its columns, and the topics that its list offers.
func Write(w io.Writer) (err error) {
	book, err := workbook.New()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, book.Close()) }()
	var columns []workbook.Column
	var notes, topics [][]any
	for _, row := range dictionaries.Table("topics") {
		topics = append(topics, []any{row[0] + " " + row[1]})
	}
	for _, row := range dictionaries.Rows(columnSource) {
		width, err := strconv.ParseFloat(row[1], 64)
		if err != nil {
			return err
		}
		column := workbook.Column{Heading: row[0], Width: width}
		switch choices, open := strings.CutSuffix(row[2], "…"); choices {
		case "-":
		case "topics":
			column.Choices = &workbook.Choices{Range: fmt.Sprintf("%s!$A$2:$A$%d", listSheet, len(topics)+1)}
		default:
			column.Choices = &workbook.Choices{Values: strings.Fields(choices), Open: open}
		}
		columns, notes = append(columns, column), append(notes, []any{row[0], row[3]})
	}
	for _, sheet := range []struct {
		name    string
		columns []workbook.Column
		rows    [][]any
	}{
		{"信息资源目录", columns, nil},
		{notesSheet, []workbook.Column{{Heading: "列", Width: 26}, {Heading: "填写要求", Width: 80}}, notes},
		{listSheet, []workbook.Column{{Heading: "GB/T 21063.4 类目", Width: 36}}, topics},
	} {
		err := book.Sheet(sheet.name, sheet.columns)
		for i := 0; err == nil && i < len(sheet.rows); i++ {
			err = book.Row(sheet.rows[i]...)
		}
		if err != nil {
			return err
		}
	}
	return book.Finish(w)
}
