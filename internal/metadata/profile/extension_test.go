package profile_test

import (
	"slices"
	"strings"
	"testing"

	"searchd/ingest"
	"searchd/internal/metadata/profile"
	"searchd/internal/testenv"
)

// allKinds makes each of the seven kinds of change of GB/T 21063.3, B.2.1.
const allKinds = `
standard = "city"
title = "市标"
base = "gbt-21063.3"
elements = [
  { path = "IdPoC/staff", chinese = "编制人数", english = "staffCount", definition = "-", type = "integer", max = 1 },
  { path = "Audit", chinese = "审核信息", english = "AuditInformation", definition = "-", type = "entity", required = true },
  { path = "Audit/rpOrgName", reuse = "IdPoC/rpOrgName", required = true, max = 1 },
  { path = "Audit/grade", chinese = "密级", english = "auditGrade", definition = "-", type = "string", max = 1, public = true },
]
tables = [{ name = "thesauri", entries = [{ code = "1", chinese = "水利词表" }, { code = "2", chinese = "综合词表" }] }]
additions = [{ table = "servTypeCode", entries = [{ code = "002", chinese = "地图服务" }] }]
changes = [
  { path = "DescKeys/thesaName", codes = "thesauri", only = ["1"] },
  { path = "pubDate", required = true },
  { path = "onLineSrc", max = 2 },
  { path = "mdId", pattern = 'md_\d+' },
]
`

func TestEveryKindOfChangeTakesEffectInValidationAndInTheSchema(t *testing.T) {
	file := testenv.WriteFile(t, "city.toml", allKinds)
	profiles, err := ingest.LoadProfiles(file)
	if err != nil {
		t.Fatal(err)
	}
	set, _ := profile.BuiltIn().With(file)
	schema := testenv.WriteFile(t, "city.xsd", set[len(set)-1].XSD())
	sound := strings.NewReplacer("</metadata>", "<Audit><rpOrgName>审核处</rpOrgName><grade>公开</grade></Audit></metadata>",
		"水文站</rpOrgName>", "水文站</rpOrgName><staff>12</staff>", "目录服务", "地图服务").Replace(testenv.Sample(t, "gbt-21063.3"))
	for _, c := range []struct{ old, with, want string }{
		{"", "", ""},
		{">12<", ">十二<", "integer staff"},
		{"<rpOrgName>审核处</rpOrgName>", "", "required rpOrgName"},
		{"水利词表", "综合词表", "code-unknown thesaName"},
		{"地图服务", "其他服务", "code-unknown servType"},
		{"<pubDate>2024-03-05</pubDate>", "", "required pubDate"},
		{"<resID>", "<onLineSrc>https://example.org/c</onLineSrc><resID>", "occurrence onLineSrc"},
		{"md_1", "md_1a", "pattern mdId"},
	} {
		text := strings.Replace(sound, c.old, c.with, 1)
		var got []string
		_, _ = ingest.Read(strings.NewReader(text), ingest.Options{Profiles: profiles, Validate: true}, func(e ingest.Entry) error {
			for _, f := range e.Findings {
				got = append(got, f.Rule+" "+f.Element)
			}
			return nil
		})
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%q gives %q, want %q", c.with, got, c.want)
		}
		t.Run(c.want, func(t *testing.T) {
			if faults := testenv.SchemaFaults(t, schema, testenv.WriteFile(t, "r.xml", text)); (len(faults) == 0) != (c.want == "") {
				t.Errorf("by the schema: %v", faults)
			}
		})
	}
	_, _ = ingest.Read(strings.NewReader(strings.Replace(sound, ">公开<", ">内部<", 1)), ingest.Options{Profiles: profiles}, func(e ingest.Entry) error {
		if e.Record.HiddenReason() == "" {
			t.Error("an added element whose Chinese name is 密级 does not hide its record")
		}
		return nil
	})
	if base, _ := set.Find("gbt-21063.3"); base.Element("pubDate").Required || len(base.Table("servTypeCode").Entries) != 1 || len(base.Element("IdPoC").Children) != 2 {
		t.Error("the base was changed")
	}
	dictionary := set[len(set)-1].Dictionary("zh", 1)
	for _, want := range []string{"- 增加：编制人数 (staff)", "- 从严：信息资源发布日期 (pubDate), 必选, 1", "- 代码表 servTypeCode 增加：地图服务", "| Audit/rpOrgName | 资源提供单位 |"} {
		if !strings.Contains(dictionary, want) {
			t.Errorf("the dictionary lacks %q:\n%s", want, dictionary)
		}
	}
}

func TestExtensionThatBreaksARuleIsRefusedWithItsClause(t *testing.T) {
	const described = `chinese = "甲", english = "first", definition = "-", type = "string"`
	for _, c := range []struct{ base, text, want string }{
		{"gbt-21063.3", `changes = [{ path = "abstract", required = false }]`, "(GB/T 21063.3-2007, B.2.3 i)"},
		{"gbt-21063.3", `changes = [{ path = "abstract", required_when = { element = "resID", is = ["1"] } }]`, "B.2.3 i"},
		{"gbt-21063.3", `changes = [{ path = "resTitle", max = 2 }]`, "B.2.3 i"},
		{"gbt-21063.3", `changes = [{ path = "ServInfo", max = 0 }]`, "B.2.3 i"},
		{"gbt-21063.3", `changes = [{ path = "pubDate", remove = true }]`, "B.2)"},
		{"gbt-21063.3", `changes = [{ path = "pubDate", type = "string" }]`, "B.2.3 j"},
		{"gbt-21063.3", `changes = [{ path = "TpCat/cateStd", codes = "servTypeCode" }]`, "B.2.3 f"},
		{"gbt-21063.3", `changes = [{ path = "TpCat/cateStd", only = ["行业分类"] }]`, "B.2.3 h"},
		{"gbt-21063.3", `elements = [{ path = "IdPoC/KEYWORD", ` + described + ` }]`, "B.2.3 c"},
		{"gbt-21063.3", `elements = [{ path = "x", chinese = "关键字", english = "x", definition = "-", type = "string" }]`, "B.2.3 c"},
		{"gbt-21063.3", `elements = [{ path = "x", place = "title", ` + described + ` }]`, "B.2.3 c"},
		{"gbt-21063.3", `elements = [{ path = "resID/x", ` + described + ` }]`, "B.2.3 d"},
		{"gbt-21063.3", `elements = [{ path = "x", type = "string" }]`, "B.2.2"},
		{"gbt-21063.3", `tables = [{ name = "servTypeCode", entries = [{ code = "9", chinese = "甲" }] }]`, "B.2.3 c"},
		{"gbt-21063.3", `additions = [{ table = "servTypeCode", entries = [{ code = "1", chinese = "甲" }] }]`, "B.2.3 g"},
		{"jtt-747", `changes = [{ path = "TimePeriod/endDate", required = false }]`, "(JT/T 747-2009, 7.2.3 i)"},
		{"gbt-26816", `changes = [{ path = "abstract", max = 3 }]`, "(GB/T 26816-2011, 6.2 g)"},
		{"db23", `changes = [{ path = "ShaAtt/shaCon", required = false }]`, "B.2.3 i"},
		{"iso", ``, `no standard "iso"`},
		{"sds", `elements = [{ path = "x", serchable = true }]`, `line 3: a profile has no key "serchable"`},
		{"sds", `elements = [{ path = "x", place = "nowhere", ` + described + ` }]`, `no string at the place "nowhere"`},
		{"sds", `elements = [{ path = "x", pattern = "(", ` + described + ` }]`, "the pattern is not valid"},
		{"sds", `elements = [{ path = "x", place = "version", public = true, ` + described + ` }]`, "without a place"},
	} {
		file := testenv.WriteFile(t, "x.toml", "standard = 'x'\nbase = '"+c.base+"'\n"+c.text)
		set, err := profile.BuiltIn().With(file)
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.HasPrefix(err.Error(), file) || len(set) != len(profile.BuiltIn()) {
			t.Errorf("%s gives %v, want %s", c.text, err, c.want)
		}
	}
}

func TestExtensionOfAnExtensionCannotUndoIt(t *testing.T) {
	city := testenv.WriteFile(t, "city.toml", allKinds)
	district := func(change string) string {
		return testenv.WriteFile(t, "a.toml", "standard = 'district'\nbase = 'city'\nchanges = [{"+change+"}]")
	}
	set, err := profile.BuiltIn().With(district(`path = "mdId", pattern = ".{4}"`), city)
	if err != nil || len(set[len(set)-1].Element("mdId").Patterns) != 2 {
		t.Errorf("the city's pattern does not hold beside the district's: %v", err)
	}
	for _, change := range []string{`path = "pubDate", required = false`, `path = "DescKeys/thesaName", only = ["1", "2"]`} {
		set, err := profile.BuiltIn().With(district(change), city)
		if err == nil || slices.ContainsFunc(set, func(p *profile.Profile) bool { return p.Standard == "district" }) {
			t.Errorf("%s was taken", change)
		}
	}
}
