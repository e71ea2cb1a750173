package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"searchd/internal/formats/workbook/workbooktest"
)

func TestContactsAreShownToStaffAndNotSearched(t *testing.T) {
	w := newWorkplace(t)
	w.write("a.json", `{"title": "河道水位", "provider": "水务局", "联系人": "zzperson", "电话": "zzphone", "传真": "zzfax", "邮箱": "zzmail",
		"服务地址": "zzservice", "更新日期": "zzoriginal", "备注": "zzextension"}`)
	w.ingest(exitDone, "a.json")
	internal, _ := w.run(exitDone, "export")
	public, _ := w.run(exitDone, "export", "--audience", "public")
	for word := range strings.FieldsSeq("zzperson zzphone zzfax zzmail zzservice zzoriginal") {
		if found := w.search("--correct=false", "--match", "all", word).Total; !strings.Contains(internal, word) || strings.Contains(public, word) || found > 0 {
			t.Errorf("%s is found %d times; staff see\n%sand the public\n%s", word, found, internal, public)
		}
	}
}

func TestMarkingAfterEightMebibytesIsAnError(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads 20 MiB")
	}
	w, abstract := newWorkplace(t), strings.Repeat("x", 20<<10)
	var table, envelope strings.Builder
	for i := range 500 {
		fmt.Fprintf(&table, "水位%d,%s\n", i, abstract)
		fmt.Fprintf(&envelope, `{"title": "水位%d", "abstract": %q},`, i, abstract)
	}
	w.write("a.csv", "名称,摘要\n"+table.String()+"密级：内部,\n")
	w.write("a.json", `{"data": [`+strings.TrimSuffix(envelope.String(), ",")+`], "密级": "内部"}`)
	for _, file := range []string{"a.csv", "a.json"} {
		if out, _ := w.run(exitFailed, "validate", "--json", file); !strings.Contains(out, `"late-marking"`) {
			t.Errorf("%s: %.500s", file, out)
		}
	}
}

func TestMarkingInAPageHeaderOrOnACoverSheetHolds(t *testing.T) {
	w := newWorkplace(t)
	headed := workbooktest.New(t).Fill("Sheet1", "A1", "名称,摘要", "河道水位,x")
	headed.Check(headed.SetHeaderFooter("Sheet1", &excelize.HeaderFooterOptions{OddHeader: "&L密级：内部"}))
	w.write("headed.xlsx", headed.String())
	w.write("covered.xlsx", workbooktest.New(t).Fill("封面", "A1", "某局目录", "密级：内部").Fill("目录", "A1", "名称,摘要", "水库水位,x").String())
	if summary := w.ingest(exitDone, "headed.xlsx", "covered.xlsx"); summary.Created != 2 || summary.Hidden != 2 {
		t.Errorf("%+v", summary)
	}
}
