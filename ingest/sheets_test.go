package ingest_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"searchd/catalog"
	"searchd/internal/formats/template"
	"searchd/internal/testenv"
)

type book struct {
	*excelize.File
	t testing.TB
}

func newBook(t testing.TB) book { return book{excelize.NewFile(), t} }

func openBook(t *testing.T, data []byte) book {
	file, err := excelize.OpenReader(bytes.NewReader(data))
	b := book{file, t}
	b.check(err)
	return b
}

func (b book) check(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

// fill writes rows from a cell on. A string is a row of text with commas between.
func (b book) fill(sheet, from string, rows ...any) book {
	_, err := b.NewSheet(sheet)
	b.check(err)
	column, first, _ := excelize.CellNameToCoordinates(from)
	for i, row := range rows {
		if text, isText := row.(string); isText {
			row = new(strings.Split(text, ","))
		}
		cell, _ := excelize.CoordinatesToCellName(column, first+i)
		b.check(b.SetSheetRow(sheet, cell, row))
	}
	return b
}

func (b book) merge(ranges ...string) book {
	for _, cells := range ranges {
		first, last, _ := strings.Cut(cells, ":")
		b.check(b.MergeCell("Sheet1", first, last))
	}
	return b
}

func (b book) String() string {
	data, err := b.WriteToBuffer()
	b.check(err)
	return data.String()
}

func TestMergedCellsGiveEachRowTheirValue(t *testing.T) {
	file := newBook(t).fill("Sheet1", "B2", "某市目录", "名称,提供方,", ",名称,电话", "一、水利", "甲,A,1", "乙", "丙", "丁,B").
		merge("B2:D2", "B3:B4", "C3:D3", "B5:D5", "C6:C8")
	if got, want := digest(t, file.String()), "甲@A 乙@A 丙@A 丁@B note-row"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	file = newBook(t).fill("Sheet1", "A1", "名称,信息项,共享类型", "甲,a,不予共享", ",b", "乙,c").merge("A2:A3", "C2:C4")
	if got, want := digest(t, file.String()), "甲(hidden) 乙(hidden)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCellsAreReadAsTheyAreMeant(t *testing.T) {
	custom := func(code string) excelize.Style { return excelize.Style{CustomNumFmt: &code} }
	for _, c := range []struct {
		heading string
		value   any
		style   excelize.Style
		want    string
	}{
		{"发布日期", 45376, excelize.Style{NumFmt: 14}, "2024-03-25"}, // shown as 03-25-24
		{"发布日期", 45376, excelize.Style{}, "2024-03-25"},
		{"发布日期", 45376.99, custom(`yyyy"年"m"月"d"日" h:mm`), "2024-03-25"},
		{"发布日期", 45293, custom("d/m/yy"), "2024-01-02"},
		{"发布日期", 20240325, excelize.Style{NumFmt: 14}, "2024-03-25"},
		{"发布日期", 45352, custom(`yyyy"年"m"月"`), "date"},
		{"资源代码", "307007031102030301", excelize.Style{}, "307007031102030301"},
		{"资源代码", 307007031102030, excelize.Style{NumFmt: 11}, "307007031102030"},
		{"资源代码", 23, custom("000000"), "000023"},
		{"资源代码", 3.07007031102030e17, excelize.Style{}, "rounded-code"},
		{"版本号", 0.1 + 0.2, excelize.Style{}, "0.3"},
	} {
		b := newBook(t).fill("Sheet1", "A1", "名称,"+c.heading, &[]any{"甲", c.value})
		style, err := b.NewStyle(&c.style)
		b.check(err)
		b.check(b.SetCellStyle("Sheet1", "B2", "B2", style))
		entry := readOne(t, b.String())
		got := entry.Record.Published + entry.Record.ID + entry.Record.Version
		for _, finding := range entry.Findings {
			got += finding.Rule
		}
		if got != c.want {
			t.Errorf("%s %v gives %q, want %q", c.heading, c.value, got, c.want)
		}
	}
	b := newBook(t).fill("Sheet1", "A1", "名称,发布日期", &[]any{"甲", 43914})
	style, _ := b.NewStyle(&excelize.Style{NumFmt: 14})
	b.check(b.SetCellStyle("Sheet1", "B2", "B2", style))
	b.check(b.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}))
	if got := readOne(t, b.String()).Record.Published; got != "2024-03-25" {
		t.Errorf("counted from 1904 it is %s", got)
	}
}

func TestEverySheetIsAccountedFor(t *testing.T) {
	b := newBook(t).fill("Sheet1", "A1", "名称,资源代码,共享类型", "甲,r1,", "乙,r2,不予共享").
		fill("信息项", "A1", "资源代码,信息项名称", "r1,a", "r2,b", "r1,c").fill("内部", "A1", "名称,摘要", "丙,x").
		fill("字典", "A1", "csv", "xml").fill("统计", "A1", "年份,数量", "2024,3").fill("草稿", "A1", "名称,摘要", "丁,x")
	b.check(b.SetSheetVisible("草稿", false))
	if got, want := digest(t, b.String()), "甲+a+c 乙(hidden) 丙(hidden) sheet-passed-over table-unknown"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if entries, _ := read(t, b.String()); entries[2].Sheet != "内部" || entries[2].Line != 2 || entries[2].Original != `{"名称":"丙","摘要":"x"}` {
		t.Errorf("%+v", entries[2])
	}
}

// rezipped changes one part of a workbook.
func rezipped(t testing.TB, file, name string, change func(string) string) string {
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
	return zipped(members...)
}

const firstSheet = "xl/worksheets/sheet1.xml"

func TestDamagedWorkbookIsNeverTakenForAShorterOne(t *testing.T) {
	file := newBook(t).fill("Sheet1", "A1", "名称,密级", "甲,公开", "乙,内部").String()
	cut := func(text string) string { return text[:len(text)-60] }
	checkDigests(t, map[string]string{
		rezipped(t, file, firstSheet, cut):             "file-damaged",
		rezipped(t, file, "xl/sharedStrings.xml", cut): "file-damaged",
		file[:len(file)/2]:                             "file-damaged",
		rezipped(t, file, firstSheet, strings.NewReplacer(`r="B3"`, `r="XFD3"`).Replace):                        "table-wide",
		rezipped(t, file, firstSheet, strings.NewReplacer(`r="B2" t="s"><v>3</v>`, `r="B2"><f>B3</f>`).Replace): "甲 乙(hidden) uncalculated",
	})
}

func FuzzSheetIsAccountedFor(f *testing.F) {
	file := newBook(f).fill("Sheet1", "A1", "名称,信息项", &[]any{"甲", 1.5}, ",b").merge("A2:A3").String()
	rezipped(f, file, firstSheet, func(sheet string) string {
		_, data, _ := strings.Cut(sheet, "<sheetData>")
		f.Add("<sheetData>" + data)
		return sheet
	})
	f.Fuzz(func(t *testing.T, sheet string) {
		checkAccountedFor(t, rezipped(t, file, firstSheet, func(string) string { return "<worksheet>" + sheet }))
	})
}

func sharedSheet(t *testing.T, name string) []byte {
	data, err := os.ReadFile(testenv.Shared(t, "corpus/sheets/"+name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestThe1272TemplatesAreEmptyUntilFilledIn(t *testing.T) {
	for name, from := range map[string]string{"blank-1272.xlsx": "A4", "blank-1272-with-categories.xlsx": "AA4"} {
		blank := sharedSheet(t, name)
		if got := digest(t, string(blank)); got != "table-empty" {
			t.Errorf("%s gives %s", name, got)
		}
		b := openBook(t, blank).fill("Sheet1", from,
			"养老机构,307013/01,民政局,养老科,11100000000013338W,全市名录,电子表格,xlsx,,1,,,,,,机构名称,字符串型C,50,有条件共享,用于核验,共享平台方式,接口,是,,每月,2024/3/5",
			",,,,,,,,,,,,,,,床位数,数值型N,5", "低保名单,,民政局,,,,,,,,,,,,,姓名,,,无条件共享,,,,否")
		want := &catalog.Record{
			ID: "307013/01", ResourceID: "307013/01", Standard: "table", Source: "s", Title: "养老机构", Abstract: "全市名录",
			Providers: []catalog.Party{{Name: "民政局", Department: "养老科", Code: "11100000000013338W"}},
			Formats:   []string{"xlsx"}, FormatDetails: []catalog.Format{{Class: "电子表格"}}, Frequency: "每月", Published: "2024-03-05",
			Items:   []catalog.Item{{Name: "机构名称", DataType: "字符串型C", DataFormat: "50"}, {Name: "床位数", DataType: "数值型N", DataFormat: "5"}},
			Sharing: []catalog.Sharing{{Type: "有条件共享", Condition: "用于核验", Method: "共享平台方式：接口"}}, Opening: []catalog.Opening{{Type: "无条件开放"}},
		}
		if from != "A4" {
			b.fill("Sheet1", "A4", "部门信息资源,民政")
			want.Categories = []catalog.Category{{Scheme: "信息资源分类", Name: "部门信息资源"}, {Scheme: "信息资源分类", Name: "民政"}}
		}
		entries, _ := read(t, b.String())
		if got := digest(t, b.String()); got != "养老机构@民政局+机构名称+床位数 低保名单(hidden)" || len(entries[0].Record.Extensions) != 1 {
			t.Fatalf("%s gives %s, and %+v", name, got, entries[0].Record.Extensions)
		}
		entries[0].Record.Extensions, entries[0].Record.Originals = nil, nil
		sameRecord(t, want, entries[0].Record)
	}
}

func TestRealSheetsAreReadWhole(t *testing.T) {
	// The counts are those of the sheets' own rows, and of their 共享方式 that confine or forbid.
	for name, want := range map[string]string{
		"casearth.xlsx":  "1169 494 SPARK高光谱样例数据 上海微小卫星工程中心 2018-06-26 XDA19010401001 有条件共享",
		"yilan-big5.csv": "356 0 宜蘭縣殯葬設施一覽表 民政處_宗教禮俗科   ",
	} {
		entries, findings := read(t, string(sharedSheet(t, name)))
		hidden := 0
		for _, e := range entries {
			public := e.Record.View(catalog.Public)
			if text := fmt.Sprintf("%+v", public); public == nil {
				hidden++
			} else if e.Rejected() || strings.Contains(text, "某甲") || strings.Contains(text, "5550100") || strings.Contains(text, "contact@") {
				t.Errorf("%s, row %d: %v, or a contact is public", name, e.Line, e.Findings)
			}
		}
		r := entries[0].Record
		sharing := append(r.Sharing, catalog.Sharing{})[0].Type
		if got := fmt.Sprintln(len(entries), hidden, r.Title, r.Providers[0].Name, r.Published, r.ID, sharing); got != want+"\n" || len(findings) > 0 || r.Abstract == "" {
			t.Errorf("%s: got %q and %v, want %q", name, got, findings, want)
		}
	}
}

func TestTemplateIsReadBackWithEachOfItsChoices(t *testing.T) {
	var blank bytes.Buffer
	if err := template.Write(&blank); err != nil || digest(t, blank.String()) != "table-empty" {
		t.Fatal(err, digest(t, blank.String()))
	}
	b := openBook(t, blank.Bytes())
	sheet := b.GetSheetName(0)
	lists, err := b.GetDataValidations(sheet)
	b.check(err)
	topics, err := b.GetCols("字典")
	b.check(err)
	rows := 0
	for _, list := range lists {
		choices := strings.Split(strings.Trim(list.Formula1, `"`), ",")
		if strings.Contains(list.Formula1, "字典") {
			choices = topics[0][1:]
		}
		for _, choice := range choices {
			rows++
			b.fill(sheet, fmt.Sprint("A", rows+1), fmt.Sprint("资源", rows)).fill(sheet, fmt.Sprint("T", rows+1), "项").fill(sheet, fmt.Sprint(list.Sqref[:1], rows+1), choice)
		}
	}
	entries, findings := read(t, b.String())
	if len(entries) != rows || len(lists) != 11 || len(findings) > 0 {
		t.Fatalf("%d records of %d, from %d lists; %v", len(entries), rows, len(lists), findings)
	}
	for _, e := range entries {
		if r := e.Record; len(e.Findings)+len(r.Extensions)+len(r.Items[0].Extensions) > 0 || (len(r.Categories) > 0 && r.Categories[0].Code == "") {
			t.Errorf("%s gives %v and %+v", e.Original, e.Findings, r)
		}
	}
	headings, _ := b.GetRows(sheet)
	_, table := tableOf(t, nil, strings.Join(headings[0], ",")+"\n甲\n")
	for _, column := range table.Columns {
		if column.By != "name" {
			t.Errorf("%+v is not known by name", column)
		}
	}
}
