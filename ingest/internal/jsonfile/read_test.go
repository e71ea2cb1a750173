package jsonfile_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/ingest/internal/readtest"
)

func TestColumnsFindTheirFields(t *testing.T) {
	entry := readtest.ReadOne(t, `{"序号": 7, "目录名称": "目录甲", "資源名稱（必填）": " 河道水位 ", "摘要": "暂无", "标签": "水位\r\n\t农、林、牧、渔业",
		"部门电话": "123", "来源部门": "水务局", "国家主题分类": "农业、水利", "数据领域": "工业农业、财税金融", "所属行业": "农、林、牧、渔业",
		"开放条件": "依申请开放", "共享类型": 2, "共享条件": "用于防汛", "数据格式": "['XLS', 'csv']", "更新频率": "每天",
		"发布时间": 1627464632000, "更新时间": "2022-11-21\n16:11", "详情页网址": "https://example.org/1", "备注": null,
		"信息项": [{"信息项名称": "站名", "数据类型": "字符型", "单位": "个"}, {"name": "值班人", "共享类型": "不予共享"}]}`)
	readtest.SameRecord(t, &catalog.Record{
		Standard: "table", Source: "s", Title: "河道水位", Keywords: []string{"水位", "农、林、牧、渔业"},
		Providers: []catalog.Party{{Name: "水务局", Phones: []string{"123"}}},
		Categories: []catalog.Category{
			{Scheme: "主题分类", Code: "ZG", Name: "农业、水利"}, {Scheme: "主题领域", Name: "工业农业"},
			{Scheme: "主题领域", Name: "财税金融"}, {Scheme: "行业分类", Name: "农、林、牧、渔业"},
		},
		Sharing: []catalog.Sharing{{Type: "有条件共享", Condition: "用于防汛"}},
		Opening: []catalog.Opening{{Type: "有条件开放"}},
		Items: []catalog.Item{
			{Name: "站名", DataType: "字符型", Extensions: []catalog.Extension{{Name: "单位", Value: "个"}}},
			{Name: "值班人", Sharing: []catalog.Sharing{{Type: "不予共享"}}},
		},
		Formats: []string{"xls", "csv"}, Frequency: "每日", Published: "2021-07-28", Updated: "2022-11-21",
		Links:      []catalog.Link{{URL: "https://example.org/1"}},
		Extensions: []catalog.Extension{{Name: "序号", Value: "7"}, {Name: "目录名称", Value: "目录甲"}},
		Originals: []catalog.Original{
			{Field: "keywords", Value: "水位\r\n\t农、林、牧、渔业"}, {Field: "categories", Value: "工业农业、财税金融"},
			{Field: "formats", Value: "['XLS', 'csv']"}, {Field: "frequency", Value: "每天"},
			{Field: "published", Value: "1627464632000"}, {Field: "updated", Value: "2022-11-21\n16:11"},
			{Field: "sharing.type", Value: "2"}, {Field: "opening.type", Value: "依申请开放"},
		},
	}, entry.Record)
	if len(entry.Findings) > 0 {
		t.Error(entry.Findings)
	}
}

func TestRecordInTheAPIsFormIsReadBack(t *testing.T) {
	want := &catalog.Record{
		ID: "a/1", Title: "水位", Abstract: "每日", Keywords: []string{"甲,乙"},
		Providers:  []catalog.Party{{Name: "水务局", Contact: "值班室", Emails: []string{"a@example.org"}}, {Name: "水文站"}},
		Categories: []catalog.Category{{Scheme: "主题分类", Code: "ZLC00", Name: "水文"}},
		Sharing:    []catalog.Sharing{{Type: "不予共享", Condition: "依法"}},
		Items:      []catalog.Item{{Name: "站名", Sensitivity: "敏感", Opening: []catalog.Opening{{Type: "不予开放"}}}},
		Period:     catalog.Period{Begin: "2020-01-01"},
	}
	text, _ := json.Marshal(want)
	want.Standard, want.Source = "table", "s"
	readtest.SameRecord(t, want, readtest.ReadOne(t, string(text)).Record)
}

func TestIdentifierIsTheMetadatasThenTheResourcesThenTheRows(t *testing.T) {
	for row, want := range map[string]string{
		`"id": "c", "信息资源代码": "b", "元数据标识符": "a"`: "a",
		`"id": "c", "信息资源代码": "307/01"`:           "307/01",
		`"ID": "水位一号"`:                            "水位一号",
		`"id": 17, "编号": "0018"`:                  "",
	} {
		if got := readtest.ReadOne(t, `{"title": "t", `+row+"}").Record.ID; got != want {
			t.Errorf("%s gives the id %q, want %q", row, got, want)
		}
	}
}

func TestDatesAreReadOnlyWhereTheyAreCertain(t *testing.T) {
	for text, want := range map[string]string{
		"2022-8-19": "2022-08-19", "2022/07/20 10:21:21": "2022-07-20", "2017年11月10日": "2017-11-10", "20171110": "2017-11-10",
		"２０１７．１１．１０": "2017-11-10", "2024-03-05T23:00:00+08:00": "2024-03-05", "202403051021": "2024-03-05",
		"1609430400000": "2021-01-01", // midnight in China, and still 2020 in UTC
		"2023-02-29":    "", "01/02/2024": "", "2024": "", "2024-03-051": "", "2020-01-01 - 2021-01-01": "",
	} {
		entry := readtest.ReadOne(t, `{"title": "t", "published": "`+text+`"}`)
		if got := entry.Record.Published; got != want || (want == "") != (len(entry.Findings) == 1) {
			t.Errorf("%s gives %q and %v, want %q", text, got, entry.Findings, want)
		}
	}
}

func TestMarkingsOfRowsAreNeverLost(t *testing.T) {
	for row, want := range map[string]string{
		`"开放类型": "无条件开放", "是否向社会开放": "否"`: "not-open",
		`"开放类型": "可开放", "开放条件": "禁止开放"`:   "not-open",
		`"开放条件": "否"`: "not-open",
		`"开放条件": "3"`: "",
		`"共享类型": "无条件共享", "共享类型": "不予共享"`:             "not-shared",
		`"sharing": {"type": ["无条件共享", "专项内部共享"]}`:    "not-shared",
		`"密级": "内部", "密级代码": 3`:                       "security-internal",
		`"密级": "公开", "保密级别": "待定"`:                    "security-unrecognised",
		`"security": {"level": "内部"}`:                 "security-internal",
		`"提供单位": {"名称": "水务局", "密级": "内部"}`:           "security-internal",
		`"extras": [{"key": "共享属性", "value": "不共享"}]`: "not-shared",
	} {
		if got := readtest.ReadOne(t, `{"title": "t", `+row+"}").Record.HiddenReason(); got != want {
			t.Errorf("%s gives %q, want %q", row, got, want)
		}
	}
}

func TestItemMarkingsInFlatRowsHideTheirItems(t *testing.T) {
	for row, want := range map[string][]string{
		`"信息项": "姓名、街道"`:                                {"姓名", "街道"},
		`"信息项名称": "姓名", "敏感属性": "敏感"`:                   nil,
		`"信息项": "姓名,病史", "字段是否敏感": "是"`:                 nil,
		`"items": [{"name": "姓名", "敏感级别": "高"}]`:        nil,
		`"信息项名称": "街道", "敏感属性": "非敏感"`:                  {"街道"},
		`"信息项名称": "姓名", "信息项是否向社会开放": "否"`:              nil,
		`"信息项名称": ["街道", "姓名"], "敏感属性": ["非敏感", "敏感"]`:  nil,
		`"items": [{"name": "姓名", "是否向社会开放": 0}, "街道"]`: {"街道"},
	} {
		var got []string
		for _, item := range readtest.ReadOne(t, `{"title": "t", `+row+"}").Record.View(catalog.Public).Items {
			got = append(got, item.Name)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s shows %v, want %v", row, got, want)
		}
	}
}

func TestBrokenJSONRecordDoesNotStopItsFile(t *testing.T) {
	const a, b = `{"title": "a"}`, `{"title": "b"}`
	for file, want := range map[string]string{
		"[" + a + "][" + b + "]":                                                  "a b",
		a + "\r\n\r\n" + b + "\r\n":                                               "a b",
		a + "\n{\"摘要\": \"x\"}\n" + b:                                             "a !2 b",
		a + "\n{\"title\": \"x\n" + b:                                             "a !2 b",
		a + "\n{\"title\":\n" + b + "\n" + a:                                      "a !2 b a",
		a + "\nnot json\n" + b:                                                    "a !2 b",
		"[" + a + `, {"title": "x",}, ` + b + "]":                                 "a !1 b",
		"[" + a + `, 7, null, ` + b + "]":                                         "a !1 !1 b",
		"[" + a + `, {"title": "x, ` + b + "]":                                    "a !1 error",
		"[" + a + ",\n" + `{"title": "x`:                                          "a !2 error",
		`{"name": "导出", "data": [` + a + "]}":                                     "a",
		"{\"密级\": \"机密\", \"list\": [\n" + a + ",\n" + a + ",\n]}\n" + b:          "!2 !3 b",
		"{\"密级\": \"机密\", \"list\": [\n" + a + ",\n" + a + ",\n" + a + " x\n" + b: "!2 !3 !4 !4 !5 error error",
		"{\"密级\": \"机密\", \"title\":\n" + a + "\n" + b:                            "!1 a b",
		"[" + a + ",": "a error",
		"[\n  {\n    \"title\": x,\n    \"items\": [\n      {\"name\": \"i\"}\n    ]\n  },\n  {\n    \"title\": \"b\"\n  }\n]": "!2 b",
	} {
		if got := readtest.Outline(t, file); got != want {
			t.Errorf("%q gives %q, want %q", file, got, want)
		}
	}
}

func TestBrokenRowTakesNoMarkingFromTheRowsAfterIt(t *testing.T) {
	for _, broken := range []string{`{"id": "a", "x": ,} ?`, `{"id": "a", "x": 5"}`, `{"id": "a", "x": "5"寸"}`, `{"id": "a", "x": "5}`} {
		entries, _ := readtest.Read(t, "["+broken+`, {"title": "t", "密级": "机密"}]`)
		if record := entries[0].Record; record.ID != "a" || record.Classified() {
			t.Errorf("%s gives %+v", broken, record)
		}
	}
}

func TestRecordsAreFoundInsideAnEnvelope(t *testing.T) {
	spell := strings.NewReplacer("'", `"`, "A", `{"标题":"a","摘要":"x"}`, "B", `{"name":"b","org":"局"}`).Replace
	for file, want := range map[string]string{
		"{'code':0,'data':{'total':2,'list':[A,B]},'msg':'ok'}":                                     "a b@局",
		"[{'items':[A]},{'items':[B]}]":                                                             "a b@局",
		"{'hits':{'hits':[{'_id':1,'_source':A},{'_source':B}]}}":                                   "a b@局",
		"{'data':[{'catalog':A,'org':'局','share':{'密级':'内部','to':['x']}},{'catalog':A,'org':'局'}]}": "a(hidden) a@局",
		"{'user':{'name':'某人','dept':'局'},'data':[A]}":                                              "a",
		"{'一':[A],'二':[B]}":                                                                         "a b@局",
		"{'title':'目录','description':'全市','dataset':[A]}":                                           "a",
		"{'标题':'t','附件':[A],'resources':[B]}":                                                       "t",
		"{'提供单位':'局','信息项':[{'名称':'i','描述':'x'}]}":                                                  "! no-title",
		"{'data':[A,{'摘要':'x'},B]}":                                                                 "a ! b@局 no-title",
		"{'data':[A,{'标题':,},B],'more':[A]}":                                                        "a ! b@局 a json-syntax",
		"{'data':[A,B":                                                                              "a b@局 file-cut",
		"{'data':{'list':[A]},'密级':'内部'} B":                                                         "a(hidden) b@局",
		"{'密级':'内部','data':[A,{'x':,}]} B":                                                          "a(hidden) ! b@局 json-syntax",
		"{'data':[A,{'x':,}],'密级':'内部'}":                                                            "a ! late-marking json-syntax",
		"{'data':[A],'facets':{'sharing':[{'value':'不予共享','n':0}]}}":                                "a",
	} {
		if got := readtest.Digest(t, spell(file)); got != want {
			t.Errorf("%s gives %q, want %q", file, got, want)
		}
	}
	row := `{"标题":"a","摘要":"` + strings.Repeat("x", 100_000) + `"},`
	if entries, findings := readtest.Read(t, `{"data":{"list":[`+strings.Repeat(row, 99)+row[:len(row)-1]+`],"total":100}}`); len(entries) != 100 || len(findings) > 0 {
		t.Errorf("an envelope larger than a record may be gives %d records and %v", len(entries), findings)
	}
}
