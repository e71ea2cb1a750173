package table_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/ingest/internal/readtest"
	"searchd/internal/formats/template"
	"searchd/internal/formats/workbook/workbooktest"
	"searchd/internal/testenv"
)

func TestMergedCellsGiveEachRowTheirValue(t *testing.T) {
	file := workbooktest.New(t).Fill("Sheet1", "B2", "某市目录", "名称,提供方,", ",名称,电话", "一、水利", "甲,A,1", "乙", "丙", "丁,B").
		Merge("B2:D2", "B3:B4", "C3:D3", "B5:D5", "C6:C8")
	if got, want := readtest.Digest(t, file.String()), "甲@A 乙@A 丙@A 丁@B note-row"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	file = workbooktest.New(t).Fill("Sheet1", "A1", "名称,信息项,共享类型", "甲,a,不予共享", ",b", "乙,c").Merge("A2:A3", "C2:C4")
	if got, want := readtest.Digest(t, file.String()), "甲(hidden) 乙(hidden)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEverySheetIsAccountedFor(t *testing.T) {
	b := workbooktest.New(t).Fill("Sheet1", "A1", "名称,资源代码,共享类型", "甲,r1,", "乙,r2,不予共享").
		Fill("信息项", "A1", "资源代码,信息项名称", "r1,a", "r2,b", "r1,c").Fill("内部", "A1", "名称,摘要", "丙,x").
		Fill("字典", "A1", "csv", "xml").Fill("统计", "A1", "年份,数量", "2024,3").Fill("草稿", "A1", "名称,摘要", "丁,x")
	b.Check(b.SetSheetVisible("草稿", false))
	if got, want := readtest.Digest(t, b.String()), "甲+a+c 乙(hidden) 丙(hidden) sheet-tally sheet-passed-over"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if entries, _ := readtest.Read(t, b.String()); entries[2].Sheet != "内部" || entries[2].Line != 2 || entries[2].Original != `{"名称":"丙","摘要":"x"}` {
		t.Errorf("%+v", entries[2])
	}
}

func TestFaultOfAWorkbookIsNamed(t *testing.T) {
	file := workbooktest.New(t).Fill("Sheet1", "A1", "名称,密级", "甲,公开", "乙,内部").String()
	readtest.CheckDigests(t, map[string]string{
		file[:len(file)/2]: "file-damaged",
		workbooktest.Rezipped(t, file, workbooktest.FirstSheet, strings.NewReplacer(`r="B3"`, `r="XFD3"`).Replace):                        "table-wide",
		workbooktest.Rezipped(t, file, workbooktest.FirstSheet, strings.NewReplacer(`r="B2" t="s"><v>3</v>`, `r="B2"><f>B3</f>`).Replace): "甲(hidden) 乙(hidden) uncalculated marking-unreadable",
	})
}

func FuzzSheetIsAccountedFor(f *testing.F) {
	file := workbooktest.New(f).Fill("Sheet1", "A1", "名称,信息项", &[]any{"甲", 1.5}, ",b").Merge("A2:A3").String()
	workbooktest.Rezipped(f, file, workbooktest.FirstSheet, func(sheet string) string {
		_, data, _ := strings.Cut(sheet, "<sheetData>")
		f.Add("<sheetData>" + data)
		return sheet
	})
	f.Fuzz(func(t *testing.T, sheet string) {
		readtest.CheckAccountedFor(t, workbooktest.Rezipped(t, file, workbooktest.FirstSheet, func(string) string { return "<worksheet>" + sheet }))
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
		if got := readtest.Digest(t, string(blank)); got != "table-empty" {
			t.Errorf("%s gives %s", name, got)
		}
		b := workbooktest.Open(t, blank).Fill("Sheet1", from,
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
			b.Fill("Sheet1", "A4", "部门信息资源,民政")
			want.Categories = []catalog.Category{{Scheme: "信息资源分类", Name: "部门信息资源"}, {Scheme: "信息资源分类", Name: "民政"}}
		}
		entries, _ := readtest.Read(t, b.String())
		if got := readtest.Digest(t, b.String()); got != "养老机构@民政局+机构名称+床位数 低保名单(hidden)" || len(entries[0].Record.Extensions) != 1 {
			t.Fatalf("%s gives %s, and %+v", name, got, entries[0].Record.Extensions)
		}
		entries[0].Record.Extensions, entries[0].Record.Originals = nil, nil
		readtest.SameRecord(t, want, entries[0].Record)
	}
}

func TestRealSheetsAreReadWhole(t *testing.T) {
	// The counts are those of the sheets' own rows, and of their 共享方式 that confine or forbid.
	for name, want := range map[string]string{
		"casearth.xlsx":  "1169 494 SPARK高光谱样例数据 上海微小卫星工程中心 2018-06-26 XDA19010401001 有条件共享",
		"yilan-big5.csv": "356 0 宜蘭縣殯葬設施一覽表 民政處_宗教禮俗科   ",
	} {
		entries, findings := readtest.Read(t, string(sharedSheet(t, name)))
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
	if err := template.Write(&blank); err != nil || readtest.Digest(t, blank.String()) != "table-empty" {
		t.Fatal(err, readtest.Digest(t, blank.String()))
	}
	b := workbooktest.Open(t, blank.Bytes())
	sheet := b.GetSheetName(0)
	lists, err := b.GetDataValidations(sheet)
	b.Check(err)
	topics, err := b.GetCols("字典")
	b.Check(err)
	rows := 0
	for _, list := range lists {
		choices := strings.Split(strings.Trim(list.Formula1, `"`), ",")
		if strings.Contains(list.Formula1, "字典") {
			choices = topics[0][1:]
		}
		for _, choice := range choices {
			rows++
			b.Fill(sheet, fmt.Sprint("A", rows+1), fmt.Sprint("资源", rows)).Fill(sheet, fmt.Sprint("T", rows+1), "项").Fill(sheet, fmt.Sprint(list.Sqref[:1], rows+1), choice)
		}
	}
	entries, findings := readtest.Read(t, b.String())
	if len(entries) != rows || len(lists) != 11 || len(findings) > 0 {
		t.Fatalf("%d records of %d, from %d lists; %v", len(entries), rows, len(lists), findings)
	}
	for _, e := range entries {
		if r := e.Record; len(e.Findings)+len(r.Extensions)+len(r.Items[0].Extensions) > 0 || (len(r.Categories) > 0 && r.Categories[0].Code == "") {
			t.Errorf("%s gives %v and %+v", e.Original, e.Findings, r)
		}
	}
	headings, _ := b.GetRows(sheet)
	_, table := readtest.TableOf(t, nil, strings.Join(headings[0], ",")+"\n甲\n")
	for _, column := range table.Columns {
		if column.By != "name" {
			t.Errorf("%+v is not known by name", column)
		}
	}
}
