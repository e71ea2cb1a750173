package xmlfile_test

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/ingest/internal/readtest"
	"searchd/internal/metadata/profile"
	"searchd/internal/testenv"
)

var jttRecord = catalog.Record{
	ID: "jt_320000/YK0007", MetadataID: "jt_320000/YK0007", ResourceID: "320000/YK0007",
	Title: "内河航道尺度", Abstract: "各航段的水深与宽度", Published: "2023-06-01", Updated: "2023-09-02",
	Languages: []string{"chi", "eng"}, Lineage: "测量船实测",
	Providers:      []catalog.Party{{Name: "航道局", Address: "码头街3号", Emails: []string{"a@example.org", "b@example.org"}}},
	UseConstraints: []catalog.Coded{{Name: "版权", Code: "001"}}, Security: []catalog.Security{{Class: "公开", Code: "001"}},
	Keywords: []string{"航道", "水深"}, KeywordGroups: []catalog.KeywordGroup{{Keywords: []string{"航道", "水深"}, Thesaurus: "交通词表"}},
	Categories:        []catalog.Category{{Scheme: "业务分类", SchemeCode: "Y", Name: "航道管理", Code: "BF02"}},
	Links:             []catalog.Link{{URL: "https://example.org/channels"}},
	Period:            catalog.Period{Begin: "2020-01-01", End: "2022-12-31"},
	Spatial:           []catalog.Spatial{{Area: "某省", GeodeticSystem: "1954年北京坐标系", VerticalSystem: "理论深度基准面"}},
	CoordinateSystems: []catalog.Coded{{Name: "大地坐标系(经纬度)", Code: "002"}},
	Services:          []catalog.Service{{URL: "https://example.org/service", Type: "目录服务"}},
	Maintenance:       []catalog.Maintenance{{Released: []string{"2023-06-01", "2023-09-01"}, Frequency: "按季"}}, Frequency: "每季度",
	Maintainers: []catalog.Party{{Name: "信息中心", Address: "码头街5号"}},
}

var sampleRecords = map[string]catalog.Record{
	"gbt-21063.3": {
		ID: "md_1", MetadataID: "md_1", ResourceID: "100/A 1", Title: "河道水位", Abstract: "水位 <1 米时不报",
		Published: "2024-03-05", Updated: "2024-04-01", Keywords: []string{"水位", "堤防", "汛期"},
		KeywordGroups: []catalog.KeywordGroup{{Keywords: []string{"水位", "堤防"}, Thesaurus: "水利词表"}, {Keywords: []string{"汛期"}}},
		Providers:     []catalog.Party{{Name: "水务局", Address: "河堤路1号"}, {Name: "水文站"}},
		Maintainers:   []catalog.Party{{Name: "数据中心", Address: "府前路2号"}},
		Categories:    []catalog.Category{{Name: "矿藏", Code: "ZCC00", Scheme: "主题分类"}},
		Links:         []catalog.Link{{URL: "https://example.org/a"}, {URL: "https://example.org/b?x=1&y=2"}},
		Services:      []catalog.Service{{URL: "https://example.org/api", Type: "目录服务"}},
	},
	"jtt-747":        jttRecord,
	"jtt-747-fields": jttRecord,
	"db23": {
		ID: "307013/000042", ResourceID: "307013/000042", Title: "养老机构名录", Abstract: "已备案的养老机构",
		Providers: []catalog.Party{{
			Name: "民政局", Department: "养老服务科", Code: "11100000000013338W", Address: "民生路8号", Contact: "值班员", Phones: []string{"0000-0000000"},
		}},
		Categories: []catalog.Category{{Scheme: "部门分类", Name: "养老服务", Code: "307013"}},
		Formats:    []string{"xls"}, FormatDetails: []catalog.Format{{Class: "电子表格", Type: "XLS", Description: "每区一张表"}},
		Sharing:   []catalog.Sharing{{Type: "有条件共享", Condition: "用于补贴核验", Method: "库表方式"}},
		Opening:   []catalog.Opening{{Type: "有条件开放", Condition: "实名注册"}},
		Published: "2022-05-20", Frequency: "每月", Version: "v3",
		Items: []catalog.Item{
			{
				Name: "床位数", DataType: "数字型", DataFormat: "n..5", Sensitivity: "非敏感",
				Sharing: []catalog.Sharing{{Type: "无条件共享", Condition: "无"}}, Opening: []catalog.Opening{{Type: "无条件开放", Condition: "无"}},
			},
			{
				Name: "院长身份证号", DataType: "字符型", DataFormat: "an18", Sensitivity: "敏感",
				Sharing: []catalog.Sharing{{Type: "有条件共享", Condition: "依法查询"}}, Opening: []catalog.Opening{{Type: "不予开放"}},
			},
		},
		Originals: []catalog.Original{{Field: "opening.type", Value: "是"}, {Field: "items.opening.type", Value: "是"}, {Field: "items.opening.type", Value: "否"}},
	},
	"sds": {
		ID: "DT_0001", MetadataID: "DT_0001", Title: "高原冻土温度", Abstract: "钻孔地温逐日值", Published: "2019-11-12",
		Providers: []catalog.Party{{
			Name: "冻土观测站", Contact: "值班员", Phones: []string{"0000-1", "0000-2"}, Faxes: []string{"0000-3"}, Address: "雪山路9号", PostCode: "810000",
		}},
		Keywords: []string{"冻土", "地温"}, Lineage: "热敏电阻自动采集", Size: "12 MB",
		Categories: []catalog.Category{{Name: "农业科学数据", Code: "S", Scheme: "科学数据共享工程数据分类编码"}},
		Links: []catalog.Link{
			{URL: "ftp://example.org/1", Role: "download"}, {URL: "https://example.org/1", Role: "browse"},
			{URL: "https://example.org/2", Role: "download"}, {URL: "https://example.org/2", Role: "browse"},
		},
	},
	"gbt-26816": {
		ID: "r_9", MetadataID: "r_9", ResourceID: "R9", Title: "地方标准全文", Abstract: "现行地方标准",
		Providers:  []catalog.Party{{Name: "标准化研究所", Address: "规矩巷4号", Phones: []string{"0000-4", "0000-5"}, Emails: []string{"c@example.org"}}},
		Categories: []catalog.Category{{Name: "标准文献", Code: "T65", Scheme: "本所分类表"}},
		Links:      []catalog.Link{{URL: "https://example.org/standards"}},
	},
}

func wantSample(name string) *catalog.Record {
	want := sampleRecords[name]
	want.Standard, want.Source = strings.TrimSuffix(name, "-fields"), "s"
	return &want
}

func TestEachStandardIsReadFieldByField(t *testing.T) {
	for name := range sampleRecords {
		t.Run(name, func(t *testing.T) {
			entry := readtest.ReadWith(t, ingest.Options{Validate: true}, testenv.Sample(t, name))
			if readtest.SameRecord(t, wantSample(name), entry.Record); len(entry.Findings) > 0 {
				t.Error(entry.Findings)
			}
		})
	}
}

func TestSamplesHaveEveryElement(t *testing.T) {
	for _, p := range profile.BuiltIn() {
		for _, e := range p.Elements {
			if !strings.Contains(testenv.Sample(t, p.Standard), "<"+e.Name+">") {
				t.Errorf("%s has no %s", p.Standard, e.Path)
			}
		}
	}
}

var tag = regexp.MustCompile(`<(/?)(\w+)>`)

// renamed writes each element of a sample under another name, in a root that says nothing.
func renamed(t *testing.T, p *profile.Profile, rename func(*profile.Element) string) string {
	var path []string
	return tag.ReplaceAllStringFunc(testenv.Sample(t, p.Standard), func(written string) string {
		parts := tag.FindStringSubmatch(written)
		if parts[1] == "" {
			path = append(path, parts[2])
		}
		name := "资源"
		if len(path) > 1 {
			name = rename(p.Element(strings.Join(path[1:], "/")))
		}
		if parts[1] == "/" {
			path = path[:len(path)-1]
		}
		return "<" + parts[1] + name + ">"
	})
}

func TestNamesCaseAndNamespacesDoNotMatter(t *testing.T) {
	for _, p := range profile.BuiltIn() {
		for way, rename := range map[string]func(*profile.Element) string{
			"Chinese":  func(e *profile.Element) string { return e.Chinese },
			"English":  func(e *profile.Element) string { return e.English },
			"capitals": func(e *profile.Element) string { return "x:" + strings.ToUpper(e.Name) },
		} {
			t.Run(p.Standard+" "+way, func(t *testing.T) {
				entry := readtest.ReadOne(t, "<list><title>目录</title><version>1</version>"+renamed(t, p, rename)+"</list>")
				if readtest.SameRecord(t, wantSample(p.Standard), entry.Record); len(entry.Findings) > 0 {
					t.Error(entry.Findings)
				}
			})
		}
	}
}

func TestStandardIsDetectedForEachRecordUnlessOverridden(t *testing.T) {
	file, want := "", []string{}
	for _, name := range append([]string{"jtt-747-fields"}, testenv.Standards...) {
		file, want = file+testenv.Sample(t, name), append(want, wantSample(name).Standard)
	}
	foreign := "<ConstsInform><useConstsName>版权</useConstsName><secAccClass>公开</secAccClass></ConstsInform><ShaAtt><shaTyp>无条件共享</shaTyp></ShaAtt><mdId>"
	file, want = file+strings.Replace(testenv.Sample(t, "gbt-21063.3"), "<mdId>", foreign, 1), append(want, "gbt-21063.3")
	file, want = file+"<r><DescKeys><keyword>a</keyword><keyword>b</keyword></DescKeys><resTitle>t</resTitle></r>", append(want, "gbt-21063.3")
	file, want = file+"<r><resTitle>t</resTitle><谁><respPhone>1</respPhone></谁></r>", append(want, "gbt-26816")
	entries, _ := readtest.Read(t, "<all>"+file+"</all>")
	var got []string
	for _, entry := range entries {
		got = append(got, entry.Record.Standard)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if record := readtest.ReadWith(t, ingest.Options{Standard: "gbt-21063.3"}, testenv.Sample(t, "sds")).Record; record.Standard != "gbt-21063.3" || record.Lineage != "" {
		t.Errorf("overridden: %+v", record)
	}
	if _, err := ingest.Read(strings.NewReader(file), ingest.Options{Standard: "iso"}, nil); err == nil {
		t.Error("an unknown standard was taken")
	}
}

func TestTheSDSExampleIsReadWithoutFindings(t *testing.T) {
	file, err := os.ReadFile(testenv.Shared(t, "standards/examples/sds-annex-c.xml"))
	if err != nil {
		t.Fatal(err)
	}
	entry := readtest.ReadWith(t, ingest.Options{Validate: true}, string(file))
	if r := entry.Record; r.Standard != "sds" || r.ID != "QX_metadata001" || !slices.Equal(r.Keywords, []string{"地面", "日值"}) ||
		len(r.Extensions)+len(entry.Findings) > 0 {
		t.Errorf("%+v, %v", r, entry.Findings)
	}
}

func TestEachBreachIsFoundOnceWithItsElement(t *testing.T) {
	for _, c := range []struct{ standard, old, with, want string }{
		{"gbt-21063.3", "<resID>100/A 1</resID>", "", "required resID"},
		{"gbt-21063.3", "<rpOrgName>数据中心</rpOrgName>", "", "required rpOrgName"},
		{"gbt-21063.3", "<mdId>", "<mdId>a</mdId><mdId>", "occurrence mdId"},
		{"gbt-21063.3", "2024-03-05", "2023-02-29", "date pubDate"},
		{"gbt-21063.3", "2024-03-05", "20240305", "date-form pubDate"},
		{"gbt-21063.3", "目录服务", "001", "code-form servType"},
		{"gbt-21063.3", "矿藏", "财政", "topic-name cateCode"},
		{"gbt-21063.3", "https://example.org/a<", "example.org/a<", "url onLineSrc"},
		{"gbt-21063.3", "https://example.org/a<", "example.org:80/a<", "url onLineSrc"},
		{"gbt-21063.3", "md_1", "md#1", "metadata-id mdId"},
		{"gbt-21063.3", "md_1", "a-b.c/d,e f_1", ""},
		{"gbt-21063.3", "<onLineSrc>", "<keyword>甲</keyword><onLineSrc>", "outside-entity keyword"},
		{"jtt-747", "2022-12-31", "2019-12-31", "date-order endDate"},
		{"jtt-747", "<useConstsCode>001", "<useConstsCode>002", "code-name useConstsCode"},
		{"jtt-747", "版权</useConstsName><useConstsCode>001", "受限制</useConstsName><useConstsCode>8", "code-name useConstsCode"},
		{"jtt-747", "<secAccClassCode>001", "<secAccClassCode>GK", ""},
		{"jtt-747", "<cateStdCode>Y", "<cateStdCode>K", "code-name cateStdCode"},
		{"jtt-747", ">006<", ">014<", "code-unknown mainFreq"},
		{"jtt-747", ">eng<", ">英语<", "language language"},
		{"jtt-747", "b@example.org", "b.example.org", "email eMailAdd"},
		{"db23", "11100000000013338W", "113700000045046442", ""},
		{"db23", "11100000000013338W", "91110000600037341L", ""},
		{"db23", "11100000000013338W", "11100000000013338X", "credit-code-check proID"},
		{"db23", "11100000000013338W", "1110000000001333OW", "credit-code proID"},
		{"db23", "n..5", "n5,1", ""},
		{"db23", "n..5", "n1..8", ""},
		{"db23", "an18", "an..50", ""},
		{"db23", "n..5", "n8..1", "data-format datFor"},
		{"db23", "an18", "an5,1", "data-format datFor"},
		{"db23", "an18", "varchar(18)", "data-format datFor"},
		{"db23", "n..5", "YYYYMMDD", "data-format-type datFor"},
		{"db23", "字符型", "字符串型", ""},
		{"db23", "用于补贴核验", "无", "required-when shaCon"},
		{"db23", "<opeCon>实名注册</opeCon>", "", "required-when opeCon"},
		{"db23", "<iteShaCon>依法查询</iteShaCon>", "", "required-when iteShaCon"},
		{"db23", "<shaTyp>有条件共享", "<shaTyp>待定", "code-unknown shaTyp"},
		{"sds", "<catecode>S", "<catecode>W", "code-name catecode"},
		{"sds", "农业科学数据", "海洋科学数据", ""},
		{"sds", "DT_0001", "0001", "metadata-id-prefix mdId"},
		{"gbt-26816", "<catName>标准文献</catName>", "", "required catName"},
	} {
		file := strings.Replace(testenv.Sample(t, c.standard), c.old, c.with, 1)
		var got []string
		for _, f := range readtest.ReadOne(t, file).Findings {
			if got = append(got, f.Rule+" "+f.Element); f.Clause == "" || f.Remedy == "" || f.Line == 0 || f.Severity != ingest.Warning {
				t.Errorf("%+v lacks something", f)
			}
		}
		if strings.Join(got, ", ") != c.want || !strings.Contains(testenv.Sample(t, c.standard), c.old) {
			t.Errorf("%s for %s gives %q, want %q", c.with, c.old, got, c.want)
		}
	}
}

func TestFindingInChinese(t *testing.T) {
	file := strings.Replace(testenv.Sample(t, "gbt-21063.3"), "2024-03-05", "2024/3/5", 1)
	got := fmt.Sprint(readtest.ReadWith(t, ingest.Options{Language: "zh"}, file).Findings)
	if want := `[f:3: record 1: warning: 信息资源发布日期 (pubDate) "2024/3/5" 不符合 CCYY-MM-DD 格式; 请写作 2024-03-05 (GB/T 21063.3-2007, 6.2.2)]`; got != want {
		t.Errorf("got %s", got)
	}
}

func TestSecurityClassOfJTT747InBothForms(t *testing.T) {
	for pair, want := range map[[2]string]string{
		{"内部", "002"}: "security-internal", {"内部", "3"}: "security-internal", {"公开", "NB"}: "security-internal",
		{"内部", "003"}: "classified", {"公开", "3"}: "classified", {"", "3"}: "classified", {"秘密", "001"}: "classified", {"secret", ""}: "classified",
		{"待定", ""}: "security-unrecognised", {"未分级", "006"}: "",
	} {
		for _, name := range []string{"jtt-747", "jtt-747-fields"} {
			before, after, _ := strings.Cut(testenv.Sample(t, name), ">公开<")
			record := readtest.ReadOne(t, before+">"+pair[0]+"<"+strings.Replace(after, ">001<", ">"+pair[1]+"<", 1)).Record
			if got := record.HiddenReason(); got != want {
				t.Errorf("%s, %v: %q, want %q", name, pair, got, want)
			}
		}
	}
}

func TestMarkingsAreKeptHoweverElementsAreGrouped(t *testing.T) {
	for _, content := range []string{
		"<resNam>t</resNam><shaTyp>不予共享</shaTyp>",
		"<resNam>t</resNam><ShaAtt>不予共享</ShaAtt>",
		"<resNam>t</resNam><ShaAtt><类型>不予共享</类型></ShaAtt>",
		"<resNam>t</resNam><ShaAtt><shaTyp>无条件共享</shaTyp><shaTyp>不予共享</shaTyp></ShaAtt>",
		"<resNam>t</resNam><OpeAtt><opeToSocOrNot>0</opeToSocOrNot></OpeAtt>",
		"<resNam>t</resNam><信息项名称>a</信息项名称><是否面向社会开放>否</是否面向社会开放>",
		"<resTitle>t</resTitle><ConstsInform>内部</ConstsInform>",
		"<resTitle>t</resTitle><secAccConstsInfo>内部</secAccConstsInfo>",
		`<resTitle>t</resTitle><FieldValue><xs:element name="secAccClass"><FieldCode>分级</FieldCode><SimpleValue>内部</SimpleValue></xs:element></FieldValue>`,
		"<resTitle>t</resTitle><secAccConstsInfo><secAccClass>内部</secAccClass></secAccConstsInfo>",
		"<resTitle>t</resTitle><FieldValue><FieldCode>密级</FieldCode><SimpleValue><StringValue>内部</StringValue></SimpleValue></FieldValue>",
	} {
		if readtest.ReadOne(t, "<r>"+content+"</r>").Record.View(catalog.Public) != nil {
			t.Errorf("%s is public", content)
		}
	}
}

func TestItemsAreToldApartInsideOneElement(t *testing.T) {
	spell := strings.NewReplacer("(", "<InfOfIte>", ")", "</InfOfIte>", "a", "<iteNam>a</iteNam>", "b", "<iteNam>b</iteNam>", "c", "<iteNam>c</iteNam>",
		"!", "<senAtt>敏感</senAtt>", "-", "<senAtt>非敏感</senAtt>", "_", "<senAtt/>", "?", "<密级>内部</密级>")
	for layout, want := range map[string]string{
		"(a-)(b!)(c-)": "ac", "(a-b!c-)": "ac", "(ab!c)": "ac", "(abc-!-)": "ac", "(-a!b-c)": "ac", "(abc_!_)": "ac", "a-b!c-": "ac", "(a-b?c-)": "ac",
		// Where it cannot be told whose a marking is, it is everyone's.
		"(abc!)": "", "(abc-!)": "", "(!ab-c)": "", "(a-)(b-)(c-)!": "", "(abc?)": "",
	} {
		record := readtest.ReadOne(t, "<r><resNam>t</resNam>"+spell.Replace(layout)+"</r>").Record
		got := ""
		for _, item := range record.View(catalog.Public).Items {
			got += item.Name
		}
		if got != want || len(record.Items) != 3 {
			t.Errorf("%s shows %q of %d items, want %q of 3", layout, got, len(record.Items), want)
		}
	}
}

func TestSchemesAndCategoriesOfAnnexAPairUpInOrder(t *testing.T) {
	record := readtest.ReadOne(t, `<JTMetadata><resTitle>t</resTitle><cateStd><cateStd>业务分类</cateStd></cateStd><cateStd><cateStd>科技资源分类</cateStd></cateStd>
		<resCat><cateName>甲</cateName></resCat><resCat><cateName>乙</cateName></resCat></JTMetadata>`).Record
	if want := []catalog.Category{{Scheme: "业务分类", Name: "甲"}, {Scheme: "科技资源分类", Name: "乙"}}; !slices.Equal(record.Categories, want) {
		t.Error(record.Categories)
	}
}

func TestMarkingsInAnOperatorsOwnElementsHold(t *testing.T) {
	profiles, err := ingest.LoadProfiles(testenv.WriteFile(t, "x.toml", `standard = "x"
base = "gbt-21063.3"
tables = [{ name = "levels", entries = [{ code = "0", chinese = "公开" }, { code = "1", chinese = "秘密" }] }]
elements = [
  { path = "lev", chinese = "级别", english = "level", definition = "-", type = "string", codes = "levels", by = "code", place = "security.class" },
  { path = "InfOfIte", chinese = "信息项", english = "item", definition = "-", type = "entity", public = true },
  { path = "InfOfIte/nam", chinese = "项名", english = "name", definition = "-", type = "string" },
]`))
	if err != nil {
		t.Fatal(err)
	}
	record := func(content string) *catalog.Record {
		return readtest.ReadWith(t, ingest.Options{Profiles: profiles}, "<r><resTitle>t</resTitle>"+content+"</r>").Record
	}
	if !record("<lev>1</lev>").Classified() || !record("<lev>秘密</lev>").Classified() || record("<lev>0</lev>").HiddenReason() != "" {
		t.Error("a code was not read by its own table")
	}
	shown := record("<InfOfIte><nam>病史</nam><senAtt>敏感</senAtt></InfOfIte><InfOfIte><nam>街道</nam></InfOfIte>").View(catalog.Public).Extensions
	if len(shown) != 1 || shown[0].Children[0].Value != "街道" {
		t.Errorf("the public sees %+v", shown)
	}
}
