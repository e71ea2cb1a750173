package workbook_test

import (
	"archive/zip"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"searchd/internal/formats/workbook"
	"searchd/internal/formats/workbook/workbooktest"
)

// open reads a file of any of the formats.
func open(file string) ([]*workbook.Sheet, error) {
	switch r := strings.NewReader(file); {
	case strings.HasPrefix(file, "<Workbook"):
		return workbook.OpenSpreadsheetML(r)
	case strings.HasPrefix(file, "<"):
		return workbook.OpenHTML(r)
	case !strings.HasPrefix(file, "PK"):
		return workbook.OpenXLS(r, r.Size())
	}
	archive, err := zip.NewReader(strings.NewReader(file), int64(len(file)))
	if err != nil {
		return nil, err
	}
	if strings.Contains(file, "word/document.xml") {
		return workbook.OpenDOCX(archive)
	}
	return workbook.OpenXLSX(archive)
}

// rowsOf returns the rows of a workbook's first sheet.
func rowsOf(file string) (rows []*workbook.Row, err error) {
	sheets, err := open(file)
	if err != nil {
		return nil, err
	}
	err = sheets[0].Rows(func(row *workbook.Row) bool { rows = append(rows, row); return true })
	return rows, err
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

// picture writes a file's sheets out. A cell has < or ^ before it where it is merged, and ~ where it is hidden.
func picture(t *testing.T, file string) string {
	t.Helper()
	sheets, err := open(file)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	for _, s := range sheets {
		err := s.Rows(func(row *workbook.Row) bool {
			fmt.Fprint(&out, row.Number, ":")
			for i, cell := range row.Cells {
				if out.WriteString([]string{"", "<", "^", "<^"}[row.MergingOf(i)]); row.Hidden || slices.Contains(row.HiddenCells, i) {
					out.WriteString("~")
				}
				if slices.Contains(row.Uncalculated, i) {
					cell = "?"
				}
				out.WriteString(cell + "|")
			}
			return true
		})
		if err != nil {
			t.Fatal(err)
		}
		out.WriteString("/")
	}
	return out.String()
}

func sample() []workbooktest.Sheet {
	first := workbooktest.Grid("目录,<,\n名称,A&B <c>,𠮷\n^,,x\n\n乙,,,y")
	first.HiddenRows, first.HiddenColumns = []int{4}, []int{2}
	return []workbooktest.Sheet{first, workbooktest.Grid("丙")}
}

func TestEveryFormatGivesTheSameRows(t *testing.T) {
	const want = "1:目录|<目录|2:名称|A&B <c>|~𠮷|3:^名称||~x|5:~乙|~|~|~y|/1:丙|/"
	for format, file := range workbooktest.InEveryFormat(t, sample()...) {
		if got := picture(t, file); got != want {
			t.Errorf("%s gives %s, want %s", format, got, want)
		}
	}
}

func TestSheetIsHiddenOnlyIfItSaysSo(t *testing.T) {
	sheets := sample()
	sheets[1].Hidden = true
	files := workbooktest.InEveryFormat(t, sheets...)
	delete(files, "docx")
	files["long name"] = workbooktest.Rezipped(t, files["xlsx"], "xl/workbook.xml", strings.NewReplacer("表1", strings.Repeat("长", 40)).Replace)
	for format, file := range files {
		if got, err := open(file); err != nil || len(got) != 2 || got[0].Hidden || !got[1].Hidden {
			t.Errorf("%s: %v, %v", format, got, err)
		}
	}
}

func TestCellsOfXLSAreReadAsTheyAreMeant(t *testing.T) {
	record, at := workbooktest.Record, func(column, style uint16) []uint16 { return []uint16{0, column, style} }
	formula := func(column uint16, result ...byte) []byte {
		return record(0x06, at(column, 0), result, make([]byte, 8))
	}
	styles := slices.Concat(record(0x41E, []uint16{164, 4}, []byte("\x000000")), record(0xE0, []uint16{0, 0}), record(0xE0, []uint16{0, 14}), record(0xE0, []uint16{0, 164}))
	// The second string has a run of formatting, and turns from narrow characters to wide ones where its record ends.
	shared := slices.Concat(styles, record(0xFC, []uint32{3, 3}, []byte("\x01\x00\x00a\x02\x00\x08\x01\x00b")), record(0x3C, []byte("\x01\x2d\x4e....\x01\x00\x00c")))
	cells := slices.Concat(
		record(0x203, at(0, 1), 45376.0), record(0x27E, at(1, 2), uint32(23<<2|2)), record(0x27E, at(2, 0), uint32(150<<2|3)),
		record(0xBD, at(3, 0), uint32(0x3FF00000), uint16(0), ^uint32(1), uint16(4)), record(0x205, at(5, 0), []byte{0x2A, 1}),
		formula(6, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF), record(0x207, []byte("\x02\x00\x00ok")), formula(7, 3, 0, 0, 0, 0, 0, 0xFF, 0xFF),
		formula(8, 2, 0, 0x17, 0, 0, 0, 0xFF, 0xFF), record(0xFD, at(9, 0), uint32(1)), record(0xFD, at(10, 0), uint32(2)))
	file := workbooktest.Compound("Workbook", workbooktest.Stream(shared, make([]workbooktest.Sheet, 1), cells))
	if got, want := picture(t, file), "1:2024-03-25|0023|1.5|1|-1|#N/A|ok|?|#REF!|b中|c|/"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if _, err := open(workbooktest.Compound("Workbook", workbooktest.Stream(record(0x2F, uint16(1)), nil))); !errors.Is(err, workbook.ErrPassword) {
		t.Errorf("with a password: %v", err)
	}
}

func TestCompoundFileWithAHugeDirectoryIsRefused(t *testing.T) {
	const directoryStartAt = 48
	file := []byte(workbooktest.Compound("Workbook", make([]byte, 1<<20)))
	file[directoryStartAt]++ // where the stream starts
	if _, err := open(string(file)); !errors.Is(err, workbook.ErrTooLarge) {
		t.Error(err)
	}
}

func TestFileThatIsCutShortIsAnError(t *testing.T) {
	files := workbooktest.InEveryFormat(t, sample()...)
	for format, file := range map[string]string{"html": files["html"][:200], "xml": files["xml"][:400], "xls": files["xls"][:3*4096+100]} {
		if _, err := open(file); err == nil {
			t.Errorf("%s is taken for a shorter one", format)
		}
	}
}

func TestLargeWorkbookIsReadWithoutTheTemporaryFolder(t *testing.T) {
	padding := "<si><t>" + strings.Repeat("x", 17<<20) + "</t></si></sst>"
	file := workbooktest.Rezipped(t, workbooktest.XLSX(t, workbooktest.Grid("甲,内部")), "xl/sharedStrings.xml", strings.NewReplacer("</sst>", padding).Replace)
	missing := filepath.Join(t.TempDir(), "missing")
	for _, variable := range []string{"TMPDIR", "TMP"} {
		t.Setenv(variable, missing)
	}
	if got := picture(t, file); got != "1:甲|内部|/" {
		t.Error(got)
	}
}

// checkRows fails if a file, of any bytes, gives rows that break the contract.
func checkRows(t *testing.T, file string) {
	sheets, err := open(file)
	for i := 0; err == nil && i < len(sheets); i++ {
		last := -1
		_ = sheets[i].Rows(func(row *workbook.Row) bool {
			if row.Number <= last || len(row.Cells) > workbook.MaxColumns || len(row.Merged) > len(row.Cells) || slices.Max(append(row.Uncalculated, -1)) >= len(row.Cells) {
				t.Fatalf("after row %d comes %+v", last, row)
			}
			last = row.Number
			return true
		})
	}
}

func FuzzCompoundFile(f *testing.F) {
	f.Add(workbooktest.XLS(sample()...))
	f.Fuzz(checkRows)
}

func FuzzBIFF(f *testing.F) {
	f.Add([]byte(strings.TrimRight(workbooktest.XLS(sample()...)[3*4096:], "\x00")))
	f.Fuzz(func(t *testing.T, stream []byte) {
		checkRows(t, workbooktest.Compound("Workbook", slices.Clip(stream)))
	})
}

func FuzzMarkup(f *testing.F) {
	f.Add(workbooktest.HTML(sample()...))
	f.Add(workbooktest.SpreadsheetML(sample()...))
	f.Fuzz(checkRows)
}

func FuzzWordFile(f *testing.F) {
	file := workbooktest.DOCX("目录", sample()[0])
	workbooktest.Rezipped(f, file, "word/document.xml", func(text string) string { f.Add(text); return text })
	f.Fuzz(func(t *testing.T, text string) { checkRows(t, workbooktest.Zipped("word/document.xml", text)) })
}
