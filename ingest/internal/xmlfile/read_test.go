package xmlfile_test

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"searchd/catalog"
	"searchd/ingest/internal/readtest"
	"searchd/internal/testenv"
)

const fullRecord = `<metadata xmlns="urn:example">
  <resTitle>河道水位</resTitle>
  <pubDate>2024-03-05</pubDate>
  <abstract><![CDATA[水位 <1 米]]>时不报</abstract>
  <IdPoC><rpOrgName>水务局</rpOrgName><cntAdd>河堤路1号</cntAdd></IdPoC>
  <IdPoC><rpOrgName>水文站</rpOrgName><电话>123</电话></IdPoC>
  <DescKeys><keyword>水位</keyword><keyword>河道、堤防</keyword><thesaName>水利词表</thesaName></DescKeys>
  <DescKeys><keyword>水位</keyword></DescKeys>
  <TpCat><cateName>水文</cateName><cateCode>ZLC00</cateCode><cateStd>主题分类</cateStd></TpCat>
  <onLineSrc>https://example.org/a</onLineSrc>
  <onLineSrc>https://example.org/b?x=1&amp;y=2</onLineSrc>
  <resID>100/A 1</resID>
  <ServInfo><servURL>https://example.org/api</servURL><servType>目录服务</servType></ServInfo>
  <mdId>md_1</mdId>
  <MdContact><rpOrgName>数据中心</rpOrgName><cntAdd>府前路2号</cntAdd></MdContact>
  <mdDateUpd>2024-04-01</mdDateUpd>
  <ShaAtt><shaTyp>有条件共享</shaTyp></ShaAtt>
</metadata>`

func TestEveryElementFindsItsField(t *testing.T) {
	entry := readtest.ReadOne(t, fullRecord)
	readtest.SameRecord(t, &catalog.Record{
		ID: "md_1", Standard: "gbt-21063.3", Source: "s", MetadataID: "md_1", ResourceID: "100/A 1",
		Title: "河道水位", Abstract: "水位 <1 米时不报", Published: "2024-03-05", Updated: "2024-04-01",
		Keywords:      []string{"水位", "河道", "堤防"},
		KeywordGroups: []catalog.KeywordGroup{{Keywords: []string{"水位", "河道", "堤防"}, Thesaurus: "水利词表"}, {Keywords: []string{"水位"}}},
		Providers:     []catalog.Party{{Name: "水务局", Address: "河堤路1号"}, {Name: "水文站"}},
		Maintainers:   []catalog.Party{{Name: "数据中心", Address: "府前路2号"}},
		Categories:    []catalog.Category{{Name: "水文", Code: "ZLC00", Scheme: "主题分类"}},
		Sharing:       []catalog.Sharing{{Type: "有条件共享"}},
		Links:         []catalog.Link{{URL: "https://example.org/a"}, {URL: "https://example.org/b?x=1&y=2"}},
		Services:      []catalog.Service{{URL: "https://example.org/api", Type: "目录服务"}},
		Extensions: []catalog.Extension{
			{Name: "电话", Value: "123", Within: "providers[1]"},
			{Name: "ShaAtt", Children: []catalog.Extension{{Name: "shaTyp", Value: "有条件共享"}}},
		},
		Originals: []catalog.Original{{Field: "keyword_groups.keywords", Value: "河道、堤防"}},
	}, entry.Record)
	if len(entry.Findings) > 0 || entry.Original != fullRecord {
		t.Errorf("findings %v, original %q", entry.Findings, entry.Original)
	}
}

func TestTheStandardsOwnExampleIsReadWhole(t *testing.T) {
	file, err := os.ReadFile(testenv.Shared(t, "standards/examples/gbt-21063.3-annex-c.xml"))
	if err != nil {
		t.Fatal(err)
	}
	entry := readtest.ReadOne(t, string(file))
	if abstract := entry.Record.Abstract; !strings.HasPrefix(abstract, "“××市") || !strings.HasSuffix(abstract, "DBF格式。") || len(entry.Findings) > 0 {
		t.Errorf("abstract %q, findings %v", abstract, entry.Findings)
	}
	readtest.SameRecord(t, &catalog.Record{
		ID: "metadata_9660512", Standard: "gbt-21063.3", Source: "s", MetadataID: "metadata_9660512", ResourceID: "11000/A00034VG345",
		Title: "××市矿产资源规划数据库", Abstract: entry.Record.Abstract, Published: "2003-05-10", Updated: "2003-05-10",
		Keywords:      []string{"矿产资源"},
		KeywordGroups: []catalog.KeywordGroup{{Keywords: []string{"矿产资源"}, Thesaurus: "无"}},
		Providers:     []catalog.Party{{Name: "××市国土资源局", Address: "××市××区××街××号"}},
		Maintainers:   []catalog.Party{{Name: "××市××局", Address: "××市259信箱"}},
		Categories:    []catalog.Category{{Name: "矿藏", Code: "ZCC00", Scheme: "主题分类"}},
		Links:         []catalog.Link{{URL: "http://www.bjgtfgj.gov.cn"}},
		Services:      []catalog.Service{{URL: "http://192.168.0.3:8080/climateservice", Type: "目录服务"}},
	}, entry.Record)
}

func TestBreachOfTheStandardIsAWarningThatSaysWhereAndWhat(t *testing.T) {
	for _, c := range []struct{ old, with, want string }{
		{"2024-03-05", "2024-13-01", `f:3: record 1: warning: 信息资源发布日期 (pubDate) "2024-13-01" is not a date`},
		{"2024-03-05", "2024年3月5日", "f:3: record 1: warning: 信息资源发布日期 (pubDate) \"2024年3月5日\" is not written as CCYY-MM-DD; write it as 2024-03-05"},
		{"<mdId>md_1</mdId>", "<mdId> </mdId>", "f:1: record 1: warning: 元数据标识符 (mdId) is required"},
		{"<pubDate>", "<resTitle>又名</resTitle><pubDate>", "f:3: record 1: warning: 信息资源名称 (resTitle) may occur only 1"},
		{"目录服务", "地图服务", `f:13: record 1: warning: 服务类型 (servType) "地图服务" is not in its code table`},
		{"ZLC00", "ZLZ99", `f:9: record 1: warning: 类目编码 (cateCode) "ZLZ99" is not a class of GB/T 21063.4`},
		{"<rpOrgName>水务局</rpOrgName><cntAdd>河堤路1号</cntAdd>", "水务局", "f:5: record 1: warning: 信息资源提供方 (IdPoC) holds text"},
	} {
		entry := readtest.ReadOne(t, strings.Replace(fullRecord, c.old, c.with, 1))
		if len(entry.Findings) != 1 || !strings.Contains(entry.Findings[0].String(), c.want) {
			t.Errorf("%s gives %v, want %s", c.with, entry.Findings, c.want)
		}
	}
}

func TestValueWithNoRoomIsKeptAsAnExtension(t *testing.T) {
	record := readtest.ReadOne(t, "<metadata><resTitle lang='zh'>甲</resTitle><resTitle>乙</resTitle><pubDate>去年</pubDate></metadata>").Record
	want := []catalog.Extension{
		{Name: "resTitle", Children: []catalog.Extension{{Name: "@lang", Value: "zh"}}},
		{Name: "resTitle", Value: "乙"}, {Name: "pubDate", Value: "去年"},
	}
	if diff := cmp.Diff(want, record.Extensions); diff != "" || record.Title != "甲" {
		t.Errorf("title %q, extensions (-want +got):\n%s", record.Title, diff)
	}
}

// expand writes [a] out as a record with the title a.
var expand = strings.NewReplacer("[", "<metadata><resTitle>", "]", "</resTitle></metadata>").Replace

func TestRecordsAreFoundUnderAnyWrapper(t *testing.T) {
	for file, want := range map[string]string{
		"<list>[a][b]</list>":         "a b",
		"[a]\n[b]":                    "a b",
		"<metadata>[a][b]</metadata>": "a b",
		"<x><g>[a]</g><g><h>[b]</h></g><count>2</count></x>":                              "a b",
		"<x><resTitle>目录</resTitle>[a][b]</x>":                                            "a b",
		"<x><item><g:RESTITLE>a</g:RESTITLE></item><item><信息资源名称>b</信息资源名称></item></x>":   "a b",
		"<x><item><foo/></item>\n<item><resTitle>a</resTitle></item>\n<item>?</item></x>": "!1 a !3",
		"<x>[a]<metadata/></x>":             "a !1",
		"<x><head><to>省</to></head>[a]</x>": "a warning",
		"<metadata><resTitle>a</resTitle><related><resTitle>b</resTitle></related></metadata>": "a",
		"<metadata><related><resTitle>b</resTitle></related><resTitle>a</resTitle></metadata>": "a",
	} {
		if got := readtest.Outline(t, expand(file)); got != want {
			t.Errorf("%s gives %q, want %q", file, got, want)
		}
	}
}

func TestBrokenXMLRecordDoesNotStopItsFile(t *testing.T) {
	for broken, want := range map[string]string{
		"[x < y]":                            "a !3 b c",
		"[x<br>y]":                           "a !3 b c",
		"[x\n\ny<]":                          "a !5 b c",
		"<metadata><resTitle>x</metadata>":   "a !3 b c",
		"<metadata id=1></metadata>":         "a !3 b c",
		"<metadata><resTitle>x</resTitle>":   "a b c !3",
		"<metadata><mdId>1</mdId><abstract>": "a b c !3",
		"</stray>":                           "a b c error",
	} {
		if got := readtest.Outline(t, expand("<list>\n[a]\n"+broken+"\n[b]\n[c]\n</list>")); got != want {
			t.Errorf("%q gives %q, want %q", broken, got, want)
		}
	}
	for file, want := range map[string]string{
		"<list>[x < y][a]</list>":             "!1 a",
		"<list>[a]\n<metadata><resTitle>b":    "a !2 error",
		"<list>[a]":                           "a error",
		`<!DOCTYPE x SYSTEM "none.dtd">[&e;]`: "!1",
	} {
		if got := readtest.Outline(t, expand(file)); got != want {
			t.Errorf("%q gives %q, want %q", file, got, want)
		}
	}
}

func TestMarkingOnAWrapperHoldsForTheRecordsInIt(t *testing.T) {
	for file, want := range map[string]string{
		`<x 密级="秘密">[a][b]</x>`:                                           "!1 !1",
		"<x><head><密级>机密</密级></head>[a][b]</x>":                           "!1 !1",
		"<x><e>[a]<密级>秘密</密级></e><e>[b]</e></x>":                          "!1 b",
		"<x><e><密级>秘密</密级>[a]</e><e>[b]</e></x>":                          "!1 b",
		`<x 密级="机密" 单位="A<B">[a][b]</x>`:                                  "!1 !1 error",
		`<x><head 密级="机密" 单位="A<B"/>[a]</x>`:                              "!1 error",
		"<x><密级>机密 < 长期</密级>[a]</x>":                                      "!1 error",
		"<x><e><密级>秘密</密级></e><e>[a]</e><e><密级>秘密</密级></e><e>[b]</e></x>": "a b error error",
		"<x>[a][b]<密级>秘密</密级></x>":                                        "a !1 error",
		"<x><metadata><resTitle>a</resTitle><密级>秘密</密级>[b]</x>":           "b !1",
	} {
		if got := readtest.Outline(t, expand(file)); got != want {
			t.Errorf("%s gives %q, want %q", file, got, want)
		}
	}
}

func TestHandEditedXMLIsMendedWithAWarning(t *testing.T) {
	for written, want := range map[string][2]string{
		"http://a/?x=1&copy=2&y": {"http://a/?x=1&copy=2&y", "xml-ampersand"},
		"甲&nbsp;乙&mdash;":        {"甲 乙—", "xml-html-entity"},
		"甲\b乙\x00":               {"甲乙", "control"},
		"甲&#8;乙&#x1F;&#65;":      {"甲乙A", "control"},
		"<![CDATA[&a &nbsp;]]>":  {"&a &nbsp;", ""},
		"&amp;&lt;<!-- & -->":    {"&<", ""},
	} {
		entry := readtest.ReadOne(t, strings.Replace(testenv.Sample(t, "sds"), "钻孔地温逐日值", written, 1))
		got := [2]string{entry.Record.Abstract}
		for _, finding := range entry.Findings {
			if got[1] += finding.Rule; finding.Line != 4 || finding.Severity != "warning" {
				t.Errorf("%q gives %v", written, finding)
			}
		}
		if got != want || !strings.Contains(entry.Original, written) {
			t.Errorf("%q gives %q, want %q", written, got, want)
		}
	}
	if got := readtest.Outline(t, expand("\n\n<?xml version='1.0'?>[a]")); got != "a warning" {
		t.Errorf("after blank lines: %s", got)
	}
}

func TestEntitiesOfADTDAreNeverExpanded(t *testing.T) {
	secret := testenv.WriteFile(t, "secret", "暗号")
	for _, entity := range []string{`SYSTEM "file://` + secret + `"`, `"暗号"`} {
		entries, _ := readtest.Read(t, "<!DOCTYPE l [<!ENTITY e "+entity+">]>"+expand("<l>[&e;][b]</l>"))
		if len(entries) != 2 || !entries[0].Rejected() || entries[0].Findings[0].Rule != "xml-entity" || entries[0].Record.Title != "&e;" || entries[1].Rejected() {
			t.Errorf("%s gives %+v", entity, entries)
		}
	}
}

func FuzzXMLIsAccountedFor(f *testing.F) {
	for _, standard := range append([]string{"jtt-747-fields"}, testenv.Standards...) {
		f.Add(testenv.Sample(f, standard))
	}
	f.Add("<r><resNam>a&#8;&b</resNam><iteNam>x</iteNam><iteNam/><senAtt a=1>敏感</senAtt></r>")
	f.Fuzz(func(t *testing.T, text string) { readtest.CheckAccountedFor(t, "<all>"+text) })
}
