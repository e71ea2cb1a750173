package ingest

import (
	"errors"
	"regexp"

	"searchd/internal/message"
	"searchd/internal/workbook"
)

// listSheet matches the names of sheets that templates have beside their table.
var listSheet = regexp.MustCompile(`(?i)字典|说明|代码|选项|枚举|下拉|示例|样例|封面|dict|lists?$|readme|help`)

func (f *file) readWorkbook(data []byte) error {
	book, err := workbook.Open(data)
	if err != nil {
		return err
	}
	defer func() { _ = book.Close() }() // it was only read
	resources, failed := &resources{file: f}, false
	var tables, others []*table
	for _, sheet := range book.Sheets() {
		t := f.newTable(sheet.Name, resources)
		if sheet.Hidden {
			// Whoever hid it did not mean it to be published.
			if !listSheet.MatchString(sheet.Name) {
				t.report(Warning, 0, message.New("sheet-hidden"))
			}
			continue
		}
		err := book.Rows(sheet.Name, func(row *workbook.Row) bool { return t.add(&tableRow{Row: *row}) })
		switch isTable := t.finish(); {
		case errors.Is(err, workbook.ErrTooWide):
			t.report(Error, 0, message.New("table-wide", workbook.MaxColumns))
		case err != nil:
			t.report(Error, 0, message.New("file-damaged", err))
		case isTable:
			tables = append(tables, t)
		case len(t.first) > 0:
			others = append(others, t)
		}
		failed = failed || err != nil
	}
	resources.flush()
	for _, t := range others {
		if len(tables) == 0 {
			t.reportHeadless(Error)
		} else if !listSheet.MatchString(t.sheet) {
			t.reportHeadless(Warning)
		}
	}
	if len(tables)+len(others) == 0 && !failed {
		f.report(Error, 0, message.New("file-empty"))
	}
	for _, t := range tables {
		t.conclude()
	}
	return nil
}
