package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

// rows returns a table of 40 records from the city's statistics bureau, of which every twentieth names a place.
func rows(place string) string {
	table := "名称,提供单位,格式\n"
	for i := range 40 {
		table += fmt.Sprintf("%s丙%c类指标,市统计局,%s\n", strings.Repeat(place, max(0, 1-i%20)), rune(0x4E00+97*i), []string{"excel", "xls"}[i%2])
	}
	return table
}

func (w workplace) totals(flag string, values ...string) (totals []int) {
	w.Helper()
	for _, value := range values {
		totals = append(totals, w.search(flag, value).Total)
	}
	return totals
}

func TestSourcesArePlacedAndTheirProvidersKeptApart(t *testing.T) {
	w := newWorkplace(t)
	w.write("file7.csv", rows("宁波市"))
	w.write("file8.csv", rows(""))
	if out, _ := w.run(exitDone, "ingest", "file7.csv"); !strings.Contains(out, "浙江省宁波市 (330200), guessed") {
		t.Error(out)
	}
	w.run(exitUsage, "ingest", "--region", "朝阳区", "file8.csv")
	w.ingest(exitDone, "--region", "苏州", "file8.csv")
	if summary := w.ingest(exitDone, "file8.csv"); summary.Unchanged != 40 || summary.Regions[0].Region != "320500" || summary.Regions[0].Guessed {
		t.Errorf("a later load gives %+v", summary)
	}
	expect := func(got []int, want ...int) {
		t.Helper()
		if !slices.Equal(got, want) {
			t.Errorf("the totals are %v, want %v", got, want)
		}
	}
	expect(w.totals("--region", "330000", "330200", "宁波", "320500", "330100"), 40, 40, 40, 40, 0)
	expect(w.totals("--provider", "宁波市统计局", "苏州市统计局", "市统计局"), 40, 40, 80)
	expect(w.totals("--format", "xls", "excel"), 80, 80)
	if facets := w.search("--facets", "region,provider,format").Facets; len(facets["provider"]) != 2 || len(facets["format"]) != 1 || facets["region"][0].Children[0].Label != "苏州市" {
		t.Errorf("%+v", facets)
	}

	w.run(exitDone, "source", "set", "file8", "--region", "330100")
	expect(w.totals("--region", "330000", "320500"), 80, 0)
	expect(w.totals("--provider", "杭州市统计局"), 40)
	w.run(exitDone, "source", "set", "file8", "--region", "auto")
	w.run(exitDone, "source", "set", "file7", "--region", "none")
	expect(w.totals("--region", "330000"), 2) // those that name the city
	w.run(exitFailed, "source", "set", "file9", "--region", "330100")
	w.run(exitDone, "check")
}

func TestGuessedRegionGoesWithTheRecordsThatGaveIt(t *testing.T) {
	w := newWorkplace(t)
	w.write("a.csv", rows("宁波市"))
	w.ingest(exitDone, "a.csv")
	for _, hit := range w.search("--literal", "宁波市").Hits {
		w.run(exitDone, "delete", hit.ID)
	}
	if left, placed := w.search().Total, w.search("--region", "330200").Total; left != 38 || placed != 0 {
		t.Errorf("%d of %d records still lie there", placed, left)
	}
}

func TestSourceIsPlacedByAllOfALongFile(t *testing.T) {
	w := newWorkplace(t)
	table := "名称\n"
	for i := range 6000 { // a province's file that starts with one city's records
		table += fmt.Sprintf("%s指标%d\n", []string{"杭州市", "宁波市", "温州市"}[i/2000], i)
	}
	w.write("a.csv", table+"无名\n")
	w.ingest(exitDone, "a.csv")
	if hit := w.search("无名").Hits[0]; hit.Derived.Region.Code != "330000" {
		t.Errorf("%+v", hit.Derived)
	}
}

func TestHiddenContentSwaysNothingDerived(t *testing.T) {
	w := newWorkplace(t)
	w.write("a.jsonl", `{"id": "open", "名称": "甲表", "信息项": [{"name": "降水量", "敏感属性": "敏感"}, {"name": "气温", "敏感属性": "敏感"}]}`+"\n"+
		`{"名称": "宁波市乙表", "提供单位": "宁波市统计局", "密级": "内部"}`+"\n"+`{"名称": "宁波市丙表", "密级": "内部"}`+"\n"+`{"名称": "宁波市丁表", "密级": "内部"}`)
	w.ingest(exitDone, "a.jsonl")
	public, internal := w.search("--audience", "public", "甲表"), w.search("甲表")
	if hit := public.Hits[0]; len(hit.Categories) > 0 || hit.Derived.Region.Code != "" || len(public.Facets["category"]) > 0 {
		t.Errorf("the public gets %+v", public)
	}
	if classes := internal.Hits[0].Categories; len(classes) == 0 || !strings.HasPrefix(classes[0].Code, "ZL") {
		t.Errorf("staff get %+v", classes)
	}
	if out, _ := w.run(exitDone, "export", "--audience", "public"); strings.Contains(out, "ZL") {
		t.Error(out)
	}
}

func TestWhatIsDerivedIsExplainedAndExportedOnlyWhenAsked(t *testing.T) {
	w := newWorkplace(t)
	const title = "宁波市教育局2021年部门预算"
	var analyzed struct{ Categories []shownClass }
	out, _ := w.run(exitDone, "analyze", "--json", title)
	if w.check(json.Unmarshal([]byte(out), &analyzed)); len(analyzed.Categories) != 1 || analyzed.Categories[0].Code != "ZHB00" || analyzed.Categories[0].Words[0] != "部门预算" {
		t.Error(out)
	}
	w.write("a.csv", "名称,主题分类\n"+title+",\n另一部门预算,ZPF00\n")
	w.ingest(exitDone, "a.csv")
	if totals := w.totals("--category", "ZHB00", "ZPF00"); !slices.Equal(totals, []int{1, 1}) || w.search("--covers-from", "2021-06-01").Total != 1 {
		t.Errorf("a stated class must win: %v", totals)
	}
	stated, _ := w.run(exitDone, "export", "--format", "gbt-21063.3")
	derived, _ := w.run(exitDone, "export", "--format", "gbt-21063.3", "--derived")
	if strings.Contains(stated, "ZHB00") || !strings.Contains(derived, "ZHB00") {
		t.Errorf("%s\n%s", stated, derived)
	}

	w.check(os.Mkdir("searchd-data/dictionaries", 0o700))
	w.write("searchd-data/dictionaries/subjects.tsv", "ZHF00\t5\t部门预算")
	w.write("searchd-data/dictionaries/thesaurus.tsv", "账本 花销\t部门预算")
	if w.search("--category", "ZHF00", "账本").Total != 1 {
		t.Error("the operator's lists are not used")
	}
	w.write("searchd-data/dictionaries/subjects.tsv", "# ours\nZZZ00\t部门预算")
	if _, errs := w.run(exitFailed, "search"); !strings.Contains(errs, "subjects.tsv:2") {
		t.Error(errs)
	}
}
