package export_test

import (
	"bytes"
	"encoding/csv"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/xuri/excelize/v2"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/internal/formats/export"
	"searchd/internal/intake/readback"
	"searchd/internal/metadata/profile"
	"searchd/internal/testenv"
)

func read(t *testing.T, file string) (records []*catalog.Record) {
	t.Helper()
	_, err := ingest.Read(strings.NewReader(file), ingest.Options{File: "f"}, func(e ingest.Entry) error {
		records = append(records, e.Record)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return records
}

func write(t *testing.T, options export.Options, records ...*catalog.Record) (string, *export.Report) {
	options.ReadBack = readback.Record
	t.Helper()
	var out bytes.Buffer
	options.Profiles = profile.BuiltIn()
	exporter, err := export.New(&out, options)
	for i := 0; err == nil && i < len(records); i++ {
		err = exporter.Write(records[i])
	}
	if err != nil {
		t.Fatal(err)
	}
	defer exporter.Close()
	report, err := exporter.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return out.String(), report
}

func internal(format string) export.Options {
	return export.Options{Format: format, Audience: catalog.Internal}
}

func TestRecordSurvivesItsOwnStandardAndJSONLines(t *testing.T) {
	for _, standard := range testenv.Standards {
		want := read(t, testenv.Sample(t, standard))
		want = append(want, want[0])
		for _, format := range []string{standard, export.JSONLines} {
			file, report := write(t, internal(format), want...)
			if diff := cmp.Diff(want, read(t, file), cmpopts.EquateEmpty()); diff != "" {
				t.Errorf("%s as %s (-want +got):\n%s", standard, format, diff)
			}
			if diff := cmp.Diff(&export.Report{Format: format, Written: 2}, report, cmpopts.EquateEmpty()); diff != "" {
				t.Errorf("%s as %s, the report (-want +got):\n%s", standard, format, diff)
			}
		}
	}
}

func TestJSONLinesKeepsSourceExtensionsAndOriginals(t *testing.T) {
	want := read(t, `{"名称": "水位", "发布时间": "2024/3/5", "备注": {"密级": "内部"}, "信息项": [{"名称": "甲", "单位": "米"}]}`)
	want[0].ID, want[0].Source = "0123", "水务局"
	file, _ := write(t, internal(export.JSONLines), want...)
	if diff := cmp.Diff(want, read(t, file), cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	// With a column added it is read as any row is, and its markings still hold.
	if got := read(t, `{"序号": 1, `+file[1:]); got[0].HiddenReason() == "" {
		t.Errorf("%+v is public", got[0])
	}
}

func TestExportsOfTheStandardsExamplesAreValid(t *testing.T) {
	for _, standard := range []string{"gbt-21063.3", "sds"} {
		example, err := os.ReadFile(testenv.Shared(t, "standards/examples/"+standard+"-annex-c.xml"))
		if err != nil {
			t.Fatal(err)
		}
		for _, source := range []string{string(example), testenv.Sample(t, standard)} {
			file, _ := write(t, internal(standard), read(t, source)...)
			if faults := testenv.SchemaFaults(t, testenv.Shared(t, "standards/xsd/"+standard+".xsd"), testenv.WriteFile(t, "r.xml", file)); len(faults) > 0 {
				t.Error(faults)
			}
		}
	}
}

func TestConversionReportsWhatIsLostOrLacking(t *testing.T) {
	for _, c := range []struct{ from, to, noPlace, missing, offTable string }{
		{"gbt-21063.3", "jtt-747", "", "", ""},
		{"gbt-21063.3", "gbt-26816", "keyword_groups.thesaurus keywords maintainers.address maintainers.name published services.type services.url updated", "", ""},
		{
			"sds", "gbt-21063.3", "lineage links.role providers.contact providers.faxes providers.phones providers.post_code size",
			"resID", "TpCat/cateStd",
		},
		{
			"gbt-26816", "db23", "links.url metadata_id providers.emails providers.phones",
			"InfOfIte OpeAtt Pro/proID ResFor ShaAtt datOfRel updFre ver", "ResCat/cla",
		},
	} {
		_, report := write(t, internal(c.to), read(t, testenv.Sample(t, c.from))...)
		names := func(counts map[string]int) (all []string) {
			for name := range counts {
				all = append(all, name)
			}
			return slices.Sorted(slices.Values(all))
		}
		got := [][]string{names(report.NoPlace), names(report.Missing), names(report.OffTable)}
		want := [][]string{strings.Fields(c.noPlace), strings.Fields(c.missing), strings.Fields(c.offTable)}
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s to %s (-want +got):\n%s", c.from, c.to, diff)
		}
	}
}

func TestNoValueIsInvented(t *testing.T) {
	for _, standard := range testenv.Standards {
		file, report := write(t, internal(standard), &catalog.Record{ID: "7", Standard: "table", Title: "水位"})
		got := read(t, file)[0]
		if (got.MetadataID == "7") != (report.OwnIDs == 1) || len(report.Missing) == 0 {
			t.Errorf("%s: %+v", standard, report)
		}
		got.ID, got.MetadataID, got.Standard, got.Source = "", "", "", ""
		if diff := cmp.Diff(&catalog.Record{Title: "水位"}, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", standard, diff)
		}
	}
}

func TestConditionalOpeningStaysConditionalInDB23(t *testing.T) {
	file, _ := write(t, internal("db23"), read(t, `{"title": "t", "开放类型": "依申请开放"}`)...)
	if got := read(t, file)[0].Opening; got[0].Type != "有条件开放" {
		t.Errorf("%v from\n%s", got, file)
	}
}

func TestHiddenContentIsWrittenOnlyWithItsMarking(t *testing.T) {
	records := read(t, `{"id": "a", "title": "甲内", "密级": "内部"} {"id": "b", "title": "乙内", "共享类型": "不予共享"}
		{"id": "c", "title": "丙内", "涉密等级": "待定"} {"id": "d", "title": "丁", "电话": "戊内", "信息项": ["己", {"名称": "庚内", "敏感属性": "敏感"}]}`)
	for format, want := range map[string]string{
		"jsonl": "甲乙丙丁戊庚", "csv": "甲乙丁戊", "gbt-21063.3": "丁", "jtt-747": "甲丁", "db23": "乙丁戊庚", "sds": "丁戊", "gbt-26816": "丁戊",
	} {
		present := func(options export.Options) (string, *export.Report) {
			file, report := write(t, options, records...)
			return strings.Join(slices.DeleteFunc(strings.Split("甲乙丙丁戊庚", ""), func(s string) bool { return !strings.Contains(file, s) }), ""), report
		}
		got, report := present(internal(format))
		if got != want || report.Written+report.Withheld != 4 || report.Unmarked > 0 {
			t.Errorf("%s has %s, want %s; %+v", format, got, want, report)
		}
		if got, report := present(export.Options{Format: format, KeepHidden: true}); got != "丁" || report.Written != 1 || report.Withheld > 0 {
			t.Errorf("%s for the public has %s; %+v", format, got, report)
		}
		if _, insisted := present(export.Options{Format: format, Audience: catalog.Internal, KeepHidden: true}); insisted.Written != 4 ||
			insisted.Unmarked != report.Withheld+report.WithheldItems {
			t.Errorf("%s when insisting: %+v", format, insisted)
		}
	}
}

func TestMarkingIsCarriedWhereverItStood(t *testing.T) {
	records := read(t, `<all><metadata><resTitle>甲</resTitle><TpCat><cateName>a</cateName></TpCat><secAccClass>内部</secAccClass></metadata>
		<metadata><resNam>乙</resNam><InfOfIte><iteNam>丙</iteNam><密级>内部</密级></InfOfIte><InfOfIte><iteNam>丁</iteNam><senAtt>敏感</senAtt></InfOfIte></metadata></all>`)
	if file, _ := write(t, internal("jtt-747"), records[0]); read(t, file)[0].HiddenReason() != "security-internal" {
		t.Error(file)
	}
	if file, report := write(t, internal("db23"), records[1]); report.WithheldItems != 1 || strings.Contains(file, "丙") || !strings.Contains(file, "丁") {
		t.Error(file, report)
	}
}

func TestCellsStayText(t *testing.T) {
	titles := []string{"=1+1", "+1", "-1", "@A1", " =1", "＝1", "'=1", "a_x0041_b", "007", "a\"b,\nc"}
	var records []*catalog.Record
	for _, title := range titles {
		records = append(records, &catalog.Record{ID: "a", Title: title})
	}
	file, _ := write(t, internal(export.CSV), records...)
	rows, err := csv.NewReader(strings.NewReader(file)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	file, report := write(t, internal(export.XLSX), append(records, &catalog.Record{ID: "a", Title: strings.Repeat("长", 40000)})...)
	book, err := excelize.OpenReader(strings.NewReader(file))
	if err != nil || report.Shortened != 1 {
		t.Fatal(err, report)
	}
	for i, title := range titles {
		want := title
		if i < 7 {
			want = "'" + title
		}
		cell, _ := excelize.CoordinatesToCellName(2, i+2)
		value, _ := book.GetCellValue(book.GetSheetName(0), cell)
		formula, _ := book.GetCellFormula(book.GetSheetName(0), cell)
		if rows[i+1][1] != want || value != title || formula != "" {
			t.Errorf("%q is %q in CSV, and %q with the formula %q in xlsx", title, rows[i+1][1], value, formula)
		}
	}
}
