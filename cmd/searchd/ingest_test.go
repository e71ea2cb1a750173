package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/internal/storage/datadir"
	"searchd/internal/testenv"
)

func numberedRows(from, to int) string {
	rows := "名称,摘要\n"
	for i := from; i < to; i++ {
		rows += fmt.Sprintf("资源%d,旧闻%[1]d\n", i)
	}
	return rows
}

func TestReplacingASourceDeletesOnlyWhatIsSurelyGone(t *testing.T) {
	w := newWorkplace(t)
	w.write("other.csv", numberedRows(0, 3))
	w.write("a.csv", numberedRows(0, 20))
	w.ingest(exitDone, "a.csv", "other.csv")
	w.run(exitUsage, "ingest", "--replace-source", "a.csv")
	replace := func(status int, file string, deleted, notDeleted, left int, flags ...string) {
		t.Helper()
		w.write("new.csv", file)
		summary := w.ingest(status, append(flags, "--source", "a", "--replace-source", "new.csv")...)
		if total := w.search().Total - 3; summary.Deleted != deleted || summary.NotDeleted != notDeleted || total != left {
			t.Errorf("%d deleted, %d not, %d left; want %d, %d, %d", summary.Deleted, summary.NotDeleted, total, deleted, notDeleted, left)
		}
	}
	replace(exitFailed, numberedRows(1, 20)+",无名\n", 0, 1, 20, "--yes")
	replace(exitFailed, numberedRows(0, 19)+`资源19,"旧`, 0, 1, 20, "--yes")
	replace(exitFailed, numberedRows(1, 20), 0, 1, 20, "--yes", "missing.csv")
	replace(exitFailed, numberedRows(0, 10), 0, 10, 20)
	replace(exitFailed, numberedRows(0, 0), 0, 20, 20)
	replace(exitDone, numberedRows(0, 10), 10, 0, 20, "--dry-run")
	replace(exitDone, numberedRows(2, 21), 2, 0, 19)
	replace(exitDone, numberedRows(0, 5), 16, 0, 5, "--yes")

	// A deleted record keeps its history, until it turns out to be classified.
	if !strings.Contains(w.read("searchd-data/catalog.db"), "旧闻17") {
		t.Error("the history is gone")
	}
	w.write("a.csv", "名称,摘要,密级\n资源17,,机密\n")
	if w.ingest(exitFailed, "a.csv"); strings.Contains(w.read("searchd-data/catalog.db"), "旧闻17") {
		t.Error("the history is still there")
	}
}

func TestDryRunShowsColumnsAndStoresNothing(t *testing.T) {
	w := newWorkplace(t)
	w.write("a.csv", "事项,数据归属单位,备注\n水位,水务局,待定\n")
	w.write("m.toml", "[columns]\n\"事项\" = \"title\"\n\"错字\" = \"abstract\"")
	w.ingest(exitFailed, "--dry-run", "a.csv")
	out, errs := w.run(exitDone, "ingest", "--dry-run", "--mapping", "m.toml", "a.csv")
	const want = "a.csv: a list of resources\n" +
		"  Column        Read as                      Values  Samples\n" +
		"  事项          title (by mapping)           1       水位\n" +
		"  数据归属单位  providers.name (by pattern)  1       水务局\n" +
		"  备注          extensions                   1       待定\n"
	if !strings.HasPrefix(out, want) || !strings.Contains(out, "1 created") || !strings.Contains(errs, "错字") || datadir.Exists("searchd-data") {
		t.Error(out, errs)
	}
	w.input = w.read("a.csv")
	w.ingest(exitDone, "--source", "a", "--mapping", "m.toml", "-")
	w.write("a.csv", "事项,数据归属单位,备注\n水位,水务局,已定\n雨量,水务局,\n")
	if summary := w.ingest(exitDone, "--dry-run", "--mapping", "m.toml", "a.csv"); summary.Created != 1 || summary.Updated != 1 || w.search().Total != 1 {
		t.Errorf("%+v", summary)
	}
}

func TestDerivedClassesAndMergedProvidersAreBrowsableButNotStated(t *testing.T) {
	w := newWorkplace(t)
	w.write("a.csv", "名称,提供单位,所属领域\n甲,市岚汀局,社保就业\n乙,市 岚汀局,邻里\n丙,用人局（本级）,\n")
	w.ingest(exitDone, "a.csv")
	found := w.search("--audience", "public", "--category", "ZS", "--provider", "市岚汀 局")
	if found.Total != 1 || !found.Hits[0].Categories[1].Derived || w.search().Facets["provider"][0].Count != 2 {
		t.Errorf("%+v", found)
	}
	for _, format := range append([]string{"csv"}, testenv.Standards...) {
		if out, _ := w.run(exitDone, "export", "--format", format, "甲"); strings.Contains(out, "ZS") || strings.Contains(out, "社会保障") {
			t.Errorf("%s states a derived class:\n%s", format, out)
		}
	}
	all, _ := w.run(exitDone, "export")
	w.write("all.jsonl", all)
	if summary := w.ingest(exitDone, "all.jsonl"); summary.Unchanged != 3 || strings.Count(all, `"derived":true`) != 1 {
		t.Errorf("%+v from\n%s", summary, all)
	}

	w.check(os.Mkdir("searchd-data/dictionaries", 0o700))
	w.write("searchd-data/dictionaries/providers.tsv", "市岚汀局\t用人局(本级)")
	w.write("searchd-data/dictionaries/crosswalk.tsv", "ZTC00\t邻里")
	if found := w.search(); found.Facets["provider"][0].Count != 3 || w.search("--category", "ZT").Total != 1 {
		t.Errorf("with the operator's lists: %+v", found.Facets)
	}
}

func TestTablesThatExportWritesAreReadBack(t *testing.T) {
	w := newWorkplace(t)
	w.write("a.json", `{"id": "a", "名称": "=甲", "摘要": "两\n行", "提供单位": ["A局", "B局"], "关键字": ["x", "y"], "主题分类": "ZHB00", "领域": "邻里",
		"共享类型": ["无条件共享", "有条件共享"], "密级": "内部", "信息项": "i,j", "格式": "csv,api", "链接": ["http://a/1", "http://a/2"], "发布日期": "2024-01-02"}`)
	w.ingest(exitDone, "a.json")
	exported := func(args ...string) string {
		out, _ := w.run(exitDone, append([]string{"export"}, args...)...)
		var record catalog.Record
		w.check(json.Unmarshal([]byte(out), &record))
		record.Originals = nil
		return fmt.Sprintf("%+v", record)
	}
	for _, name := range []string{"a.csv", "a.xlsx"} {
		w.export("--out", name)
		w.ingest(exitDone, "--strict", "--data", name+".data", name)
		if got, want := exported("--data", name+".data"), exported(); got != want {
			t.Errorf("%s gives\n%s, want\n%s", name, got, want)
		}
	}
	w.run(exitFailed, "template", "a.xlsx")
	w.run(exitDone, "template", "blank.xlsx")
	if _, errs := w.run(exitDone, "ingest", "blank.xlsx"); !strings.Contains(errs, "empty") {
		t.Error(errs)
	}
}
