package workbook_test

import (
	"errors"
	"testing"

	"github.com/xuri/excelize/v2"

	"searchd/internal/formats/workbook"
	"searchd/internal/formats/workbook/workbooktest"
)

// rowsOf returns the rows of a workbook's first sheet.
func rowsOf(file string) (rows []*workbook.Row, err error) {
	book, err := workbook.Open([]byte(file))
	if err != nil {
		return nil, err
	}
	err = book.Rows(book.Sheets()[0].Name, func(row *workbook.Row) bool { rows = append(rows, row); return true })
	return rows, errors.Join(err, book.Close())
}

func TestCellsAreReadAsTheyAreMeant(t *testing.T) {
	custom := func(code string) excelize.Style { return excelize.Style{CustomNumFmt: &code} }
	for _, c := range []struct {
		value    any
		style    excelize.Style
		from1904 bool
		want     string
	}{
		{45376, excelize.Style{NumFmt: 14}, false, "2024-03-25"}, // shown as 03-25-24
		{43914, excelize.Style{NumFmt: 14}, true, "2024-03-25"},
		{45376, excelize.Style{}, false, "45376"},
		{45376.99, custom(`yyyy"年"m"月"d"日" h:mm`), false, "2024-03-25"},
		{45293, custom("d/m/yy"), false, "2024-01-02"},
		{20240325, excelize.Style{NumFmt: 14}, false, "20240325"},
		{45352, custom(`yyyy"年"m"月"`), false, "2024-03"},
		{"307007031102030301", excelize.Style{}, false, "307007031102030301"},
		{307007031102030, excelize.Style{NumFmt: 11}, false, "307007031102030"},
		{23, custom("000000"), false, "000023"},
		{3.07007031102030e17, excelize.Style{}, false, "3.0700703110203E+17"},
		{0.1 + 0.2, excelize.Style{}, false, "0.3"},
	} {
		b := workbooktest.New(t).Fill("Sheet1", "A1", &[]any{c.value})
		style, err := b.NewStyle(&c.style)
		b.Check(err)
		b.Check(b.SetCellStyle("Sheet1", "A1", "A1", style))
		b.Check(b.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &c.from1904}))
		rows, err := rowsOf(b.String())
		if b.Check(err); rows[0].Cells[0] != c.want {
			t.Errorf("%v gives %q, want %q", c.value, rows[0].Cells[0], c.want)
		}
	}
}

func TestDamagedWorkbookIsNeverTakenForAShorterOne(t *testing.T) {
	file := workbooktest.New(t).Fill("Sheet1", "A1", "名称,密级", "甲,公开", "乙,内部").String()
	cut := func(text string) string { return text[:len(text)-60] }
	for _, part := range []string{workbooktest.FirstSheet, "xl/sharedStrings.xml"} {
		if rows, err := rowsOf(workbooktest.Rezipped(t, file, part, cut)); err == nil || len(rows) > 0 {
			t.Errorf("with %s cut short there are %d rows, and the error is %v", part, len(rows), err)
		}
	}
}
