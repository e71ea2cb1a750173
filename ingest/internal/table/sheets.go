package table

import (
	"errors"
	"regexp"
	"strings"

	"searchd/ingest/internal/draft"
	"searchd/internal/formats/workbook"
	"searchd/internal/text/message"
)

// listSheet matches the names of sheets that templates have beside their table.
var listSheet = regexp.MustCompile(`(?i)(字典|说明|代码|选项|枚举|下拉|封面|dict|dictionary|lists?|readme|help)(表|项|页|列表)?\d*$`)

// asideSheet matches those that may look like a table of resources, and are none.
var asideSheet = regexp.MustCompile(`(示例|样例|联系人|联系方式|通讯录)(表|信息)?$`)

// ReadWorkbook reads every sheet of an xlsx file.
func ReadWorkbook(f *draft.File, data []byte) error {
	book, err := workbook.Open(data)
	if err != nil {
		return err
	}
	defer func() { _ = book.Close() }() // it was only read
	resources, failed := &resources{File: f}, false
	var tables, others []*table
	var cover []*draft.Node // the markings on a cover sheet
	for _, sheet := range book.Sheets() {
		t := newTable(f, sheet.Name, resources)
		if t.markings = append(t.markings, cover...); sheet.Hidden || (asideSheet.MatchString(sheet.Name) && len(book.Sheets()) > 1) {
			// Whoever hid a sheet did not mean it to be published.
			if !listSheet.MatchString(sheet.Name) {
				t.report(draft.Warning, 0, message.New("sheet-passed-over"))
			}
			continue
		}
		for _, text := range book.PageHeads(sheet.Name) {
			t.markings = append(t.markings, textMarkings(text)...)
		}
		err := book.Rows(sheet.Name, func(row *workbook.Row) bool { return t.add(&tableRow{Row: *row}) })
		switch isTable := t.finish(); {
		case errors.Is(err, workbook.ErrTooWide):
			t.report(draft.Error, 0, message.New("table-wide", workbook.MaxColumns))
		case err != nil:
			t.report(draft.Error, 0, message.New("file-damaged", err))
		case isTable:
			tables = append(tables, t)
		case len(t.first) > 0:
			if others = append(others, t); strings.Contains(sheet.Name, "封面") {
				for _, row := range t.first {
					cover = append(cover, prefaceMarkings(row)...)
				}
			}
		}
		failed = failed || err != nil
	}
	resources.flush()
	for _, t := range others {
		if len(tables) == 0 {
			t.reportHeadless(draft.Error)
		} else if !listSheet.MatchString(t.sheet) {
			t.reportHeadless(draft.Warning)
		}
	}
	if len(tables)+len(others) == 0 && !failed {
		f.Report(draft.Error, 0, message.New("file-empty"))
	}
	for _, t := range tables {
		t.conclude()
	}
	return nil
}
