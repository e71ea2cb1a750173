package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"searchd/internal/formats/export"
	"searchd/internal/intake/validate"
	"searchd/internal/testenv"
)

func (w workplace) read(name string) string {
	w.Helper()
	text, err := os.ReadFile(name)
	w.check(err)
	return string(text)
}

func (w workplace) export(args ...string) (report export.Report) {
	w.Helper()
	out, _ := w.run(exitDone, append([]string{"export", "--json"}, args...)...)
	w.check(json.Unmarshal([]byte(out), &report))
	return report
}

func TestMarkingsOfTheStandardsHoldInSearches(t *testing.T) {
	w := newWorkplace(t)
	marked := func(id, class, code string) string {
		return strings.NewReplacer("jt_", id, "公开</secAccClass><secAccClassCode>001", class+"</secAccClass><secAccClassCode>"+code,
			"内河航道尺度", class+"水深图").Replace(testenv.Sample(t, "jtt-747"))
	}
	w.write("all.xml", "<all>"+testenv.Sample(t, "db23")+marked("a", "内部", "3")+marked("b", "秘密", "003")+"</all>")
	if summary := w.ingest(exitFailed, "all.xml"); summary.Created != 2 || summary.Rejected != 1 || summary.Hidden != 1 || summary.HiddenItems != 1 {
		t.Errorf("%+v", summary)
	}
	if sharing := w.search("--audience", "public", "床位数").Facets["sharing"]; len(sharing) != 1 || sharing[0].Value != "有条件共享" || sharing[0].Count != 1 {
		t.Errorf("the DB23 record is counted under %+v", sharing)
	}
	for _, text := range []string{"身份证号", "水深图"} {
		if public, internal := w.search("--audience", "public", text).Total, w.search(text).Total; public != 0 || internal != 1 {
			t.Errorf("%s has %d public and %d internal hits", text, public, internal)
		}
	}
	if store := w.read("searchd-data/catalog.db"); strings.Contains(store, "秘密水深图") || !strings.Contains(store, "内部水深图") {
		t.Error("the store has the wrong records")
	}
}

func TestWorkedExampleAddsAFacetWithNoCode(t *testing.T) {
	example, err := filepath.Abs("../../examples/profiles")
	w := newWorkplace(t)
	w.check(err)
	t.Setenv("SEARCHD_PROFILES", example)
	w.run(exitDone, "profile", "check")
	base := testenv.Sample(t, "gbt-21063.3")
	w.write("base.xml", base)
	if out, _ := w.run(exitFailed, "validate", "base.xml"); !strings.Contains(out, "共享属性 (ShaAtt) is required") {
		t.Error(out)
	}
	w.run(exitDone, "validate", "--standard", "gbt-21063.3", "base.xml")

	w.write("a.xml", strings.Replace(base, "</metadata>", "<ShaAtt><shaTyp>无条件共享</shaTyp></ShaAtt><shaSco>县级</shaSco><备注>乡级</备注></metadata>", 1))
	w.ingest(exitDone, "--strict", "a.xml")
	found := w.search("--audience", "public", "--facets", "sharing,extension.shaSco", "--extension", "shaSco=县级", "县级")
	if scope := found.Facets["extension.shaSco"]; found.Total != 1 || found.Facets["sharing"][0].Value != "无条件共享" || scope[0].Value != "县级" ||
		found.Hits[0].Highlights["extensions"] != "<mark>县级</mark>" || w.search("--match", "all", "乡级").Total != 0 {
		t.Errorf("%+v", found)
	}
	if report := w.export("--format", "gbt-21063.3-sharing", "--out", "out.xml"); len(report.NoPlace) != 1 || report.NoPlace["extensions: 备注"] != 1 {
		t.Errorf("%+v", report)
	}
	schema, _ := w.run(exitDone, "profile", "show", "--format", "xsd", "gbt-21063.3-sharing")
	w.write("own.xsd", schema)
	if faults := testenv.SchemaFaults(t, "own.xsd", "out.xml"); len(faults) > 0 || !strings.Contains(w.read("out.xml"), "<shaSco>县级</shaSco>") {
		t.Error(faults, w.read("out.xml"))
	}
}

func TestBadProfileStopsALoad(t *testing.T) {
	w := newWorkplace(t)
	w.check(os.MkdirAll("searchd-data/profiles", 0o700))
	w.write("searchd-data/profiles/x.toml", "standard = 'x'\nbase = 'sds'\nchanges = [{ path = 'mdId', required = false }]")
	w.write("a.xml", testenv.Sample(t, "sds"))
	_, errs := w.run(exitFailed, "ingest", "a.xml")
	if out, _ := w.run(exitFailed, "profile", "check"); !strings.Contains(out, "B.2.3 i") || !strings.Contains(errs, "B.2.3 i") {
		t.Error(out, errs)
	}
}

func TestValidateReportsAndStoresNothing(t *testing.T) {
	w := newWorkplace(t)
	w.write("good.xml", testenv.Sample(t, "sds"))
	w.write("bad.xml", strings.Replace(testenv.Sample(t, "db23"), "民政局", "../民政局</proNam><proNam>又", 1))
	w.run(exitDone, "validate", "good.xml")
	w.run(exitFailed, "validate", "good.xml", "missing.xml")
	w.run(exitUsage, "validate", "--standard", "iso", "good.xml")
	w.run(exitUsage, "validate", "--lang", "fr", "good.xml")
	out, _ := w.run(exitFailed, "validate", "--json", "--report", "reports/", "good.xml", "bad.xml")
	var report validate.Report
	w.check(json.Unmarshal([]byte(out), &report))
	if f := report.Findings[0]; report.Records != 2 || f.File != "bad.xml" || f.Line != 6 || f.Remedy != "请删除多余的" || f.Title != "养老机构名录" {
		t.Errorf("%+v", report)
	}
	if files, _ := filepath.Glob("*/*"); strings.Join(files, " ") != filepath.FromSlash("reports/___民政局.xlsx reports/冻土观测站.xlsx") {
		t.Errorf("it left %v", files)
	}
}

func TestExportOfAllOrOfAQuery(t *testing.T) {
	w := newWorkplace(t)
	w.run(exitFailed, "export")
	for _, standard := range testenv.Standards {
		w.write(standard+".xml", testenv.Sample(t, standard))
	}
	w.ingest(exitDone, "--strict", ".")
	all, _ := w.run(exitDone, "export")
	w.write("all.jsonl", all)
	if summary := w.ingest(exitDone, "all.jsonl"); summary.Unchanged != 5 {
		t.Errorf("read back: %+v", summary)
	}
	if report := w.export("--out", "some.csv", "--standard", "sds", "--standard", "db23", "冻土"); report.Written != 1 || report.Format != "csv" {
		t.Errorf("%+v", report)
	}
	w.export("--format", "jtt-747", "--out", "each/")
	if summary := w.ingest(exitDone, "--data", "other", "each"); summary.Files != 5 || summary.Created != 5 {
		t.Errorf("a file each: %+v", summary)
	}
	w.run(exitFailed, "export", "--format", "sds", "--out", "each")
	for _, args := range [][]string{{"--format", "pdf"}, {"--out", "a.xml"}, {"--json"}, {"--audience", "all"}, {"--out", "all.jsonl", "--published-to", "去年"}} {
		w.run(exitUsage, append([]string{"export"}, args...)...)
	}
	if w.read("all.jsonl") != all {
		t.Error("an export that failed replaced the file")
	}
}
