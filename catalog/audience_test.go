package catalog_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"searchd/catalog"
)

type ext = catalog.Extension

func withExtensions(extensions ...ext) *catalog.Record {
	return &catalog.Record{Title: "河道水位", Extensions: extensions}
}

func ExampleRecord_View() {
	record := &catalog.Record{
		Title: "低保对象名册",
		Items: []catalog.Item{{Name: "所在街道"}, {Name: "身份证号码", Sensitivity: "敏感"}},
	}
	fmt.Println(len(record.View(catalog.Public).Items), len(record.View(catalog.Internal).Items))
	// Output: 1 2
}

func TestMarkingsAreReadFromExtensions(t *testing.T) {
	for _, c := range []struct{ name, value, want string }{
		{"密级", "秘密", "classified"},
		{"密级", "机密★10年", "classified"},
		{"資源密級（必填）", "絕 密", "classified"},
		{"secAccClass", "topSecret", "classified"},
		{"secAccClassCode", "004", "classified"},
		{"secAccClassCode", "3", "classified"},
		{"@密级", "ＭＭ", "classified"},
		{"是否涉密", "1", "classified"},
		{"是否涉密", "否", ""},
		{"是否涉密", "待定", "security-unrecognised"},
		{"密级", "内部", "security-internal"},
		{"secAccClassCode", "002", "security-internal"},
		{"密级", "乙类", "security-unrecognised"},
		{"密级", "非秘密", "security-unrecognised"},
		{"密级", "公开", ""},
		{"密级", "006", ""},
		{"密级", "暂无", ""},
		{"共享类型", "不予共享", "not-shared"},
		{"shaTyp", "3", "not-shared"},
		{"共享属性", "暂不共享", "not-shared"},
		{"共享方式", "专项内部共享", "not-shared"},
		{"共享条件", "仅限本单位", "not-shared"},
		{"是否共享", "否", "not-shared"},
		{"共享类型", "有条件共享", ""},
		{"共享条件", "用于行政审批，不限制共享次数", ""},
		{"是否向社会开放", "否（涉及隐私）", "not-open"},
		{"opeToSocOrNot", "0", "not-open"},
		{"开放条件", "禁止开放", "not-open"},
		{"开放条件", "否", "not-open"},
		{"开放条件", "不对社会公众开放", "not-open"},
		{"开放条件", "0", ""},
		{"开放条件", "涉及商业秘密的数据已脱敏", ""},
		{"密级及保密期限", "机密★10年", "classified"},
		{"密级【必填】", "机密", "classified"},
		{"管控", "绝密", "security-unrecognised"},
		{"密级", "非国家秘密", ""},
		{"是否涉密", "否（不涉及国家秘密）", ""},
		{"系统安全等级", "3", "security-unrecognised"},
		{"安全等级", "机密", "classified"},
		{"开放条件", "否（涉及个人隐私）", "not-open"},
		{"是否开放", "否。", "not-open"},
		{"共享条件", "不涉及不予共享的情形", ""},
		{"备注", "周一不开放", ""},
		{"socialSecurity", "养老", ""},
		{"共享条件/不予共享依据", "不得共享", "not-shared"},
		// What cannot be read closes, and what plainly allows does not.
		{"共享类型", "7", "marking-unreadable"},
		{"开放属性", "待定", "marking-unreadable"},
		{"开放类型", "拟开放", "marking-unreadable"},
		{"密级", "#N/A", "marking-unreadable"},
		{"开放条件", "#REF!", "marking-unreadable"},
		{"是否涉密", "=VLOOKUP(A2,B:C,2)", "marking-unreadable"},
		{"开放方式", "B", "marking-unreadable"},
		{"开放方式", "接口调用", ""},
		{"是否共享", "是", ""},
		{"共享状态", "已共享", ""},
		{"备注", "#N/A", ""},
		// A term of use is no ban.
		{"开放条件", "仅用于科研，不得对外提供查询服务", ""},
		{"开放条件", "使用单位不得对外公开", ""},
		{"共享条件", "未经提供方同意，不得共享", ""},
		{"共享条件", "禁止提供给第三方，不得擅自公开", ""},
		{"开放条件", "不得对外提供", "not-open"},
		{"开放条件", "涉及个人信息，不得对外提供该数据", "not-open"},
		{"开放条件", "申请人不得转售；本数据不予开放", "not-open"},
		// What is not in force.
		{"目录状态", "已下架", "withdrawn"},
		{"状态", "作废", "withdrawn"},
		{"审核状态", "2-待审核", "withdrawn"},
		{"state", "deleted", "withdrawn"},
		{"是否删除", "1", "withdrawn"},
		{"是否发布", "否", "withdrawn"},
		{"审核状态", "审核通过", ""},
		{"status", "1", ""},
		{"企业状态", "注销", ""},
	} {
		if got := withExtensions(ext{Name: c.name, Value: c.value}).HiddenReason(); got != c.want {
			t.Errorf("%s=%s: reason %q, want %q", c.name, c.value, got, c.want)
		}
	}
}

func TestMarkingsAreReadInEveryShape(t *testing.T) {
	nest := func(name string, children ...ext) ext { return ext{Name: name, Children: children} }
	class := func(name, code string) ext {
		return nest("ConstsInform", ext{Name: "secAccClass", Value: name}, ext{Name: "secAccClassCode", Value: code})
	}
	for name, c := range map[string]struct {
		extension ext
		want      string
	}{
		"the JT/T 747 pair":     {class("内部", "3"), "security-internal"},
		"name against its code": {class("内部", "003"), "classified"},
		"public name, bare 3":   {class("公开", "3"), "classified"},
		"key and value":         {nest("extras", ext{Name: "key", Value: "密级"}, ext{Name: "value", Value: "秘密"}), "classified"},
		"FieldValue": {nest("FieldValue", ext{Name: "FieldCode", Value: "安全访问限制分级"},
			nest("SimpleValue", ext{Name: "StringValue", Value: "内部"})), "security-internal"},
		"a field that is only described": {nest("fields", ext{Name: "name", Value: "密级"}, ext{Name: "type", Value: "text"}), ""},
		"Chinese name and value":         {nest("属性", ext{Name: "名称", Value: "密级"}, ext{Name: "值", Value: "机密"}), "classified"},
		"a row number in a class":        {nest("密级", ext{Name: "id", Value: "4"}, ext{Name: "name", Value: "公开"}), "security-unrecognised"},
		"a code in a class":              {nest("密级", ext{Name: "code", Value: "4"}), "classified"},
		"parts of a marking":             {nest("ShaAtt", ext{Name: "t", Value: "不予共享"}), "not-shared"},
		"an item's sharing":              {nest("信息项", ext{Name: "共享类型", Value: "不予共享"}), ""},
		"an item's security class":       {nest("信息项", ext{Name: "密级", Value: "机密"}), "classified"},
	} {
		if got := withExtensions(c.extension).HiddenReason(); got != c.want {
			t.Errorf("%s: reason %q, want %q", name, got, c.want)
		}
	}
}

func TestStrictestMarkingHolds(t *testing.T) {
	record := &catalog.Record{
		Sharing: []catalog.Sharing{{Type: "无条件共享"}},
		Opening: []catalog.Opening{{Type: "无条件开放"}, {Type: "不予开放"}},
	}
	if record.View(catalog.Public) != nil || record.View(catalog.Internal) == nil {
		t.Error("a record that is not open must be internal only")
	}
	record.Security = []catalog.Security{{Class: "公开", Code: "005"}}
	if record.View(catalog.Internal) != nil || !record.Classified() {
		t.Error("a classified record must have no view")
	}
}

func TestPublicViewHoldsNoHiddenContent(t *testing.T) {
	const mark = "HIDDEN"
	party := catalog.Party{Name: "水务局", Contact: mark, Phones: []string{mark}, Faxes: []string{mark}, Emails: []string{mark}}
	record := &catalog.Record{
		Providers:   []catalog.Party{party, {Phones: []string{mark}}},
		Maintainers: []catalog.Party{party},
		Services:    []catalog.Service{{URL: mark, Type: "目录服务"}},
		Originals:   []catalog.Original{{Field: "published", Value: mark}},
		Extensions:  []ext{{Name: "备注", Value: mark}, {Name: "流域", Value: "长江", Public: true, Children: []ext{{Name: mark}}}},
		Items: []catalog.Item{
			{Name: "站名", Sensitivity: "非敏感", Extensions: []ext{{Name: mark}}},
			{Name: mark, Sensitivity: "敏感"},
			{Name: mark, Sharing: []catalog.Sharing{{Type: "不予共享"}}},
			{Name: mark, Opening: []catalog.Opening{{Type: "不予开放"}}},
			{Name: mark, Extensions: []ext{{Name: "密级", Value: "内部"}}},
		},
	}
	before, _ := json.Marshal(record.View(catalog.Internal))
	view := record.View(catalog.Public)
	public, _ := json.Marshal(view)
	if strings.Contains(string(public), mark) || len(view.Providers) != 1 {
		t.Errorf("the public sees %s", public)
	}
	for _, shown := range []string{"水务局", "目录服务", "长江", "站名"} {
		if !strings.Contains(string(public), shown) {
			t.Errorf("the public does not see %s", shown)
		}
	}
	if after, _ := json.Marshal(record.View(catalog.Internal)); string(after) != string(before) {
		t.Error("taking the public view changed the record")
	}
}

func TestTightenedTakesOnlyStricterMarkings(t *testing.T) {
	stored := &catalog.Record{Title: "旧", Items: []catalog.Item{{Name: "姓名"}, {Name: "街道"}}}
	if stored.Tightened(&catalog.Record{Title: "新"}) != nil {
		t.Error("an update with no marking tightened the record")
	}
	hidden := stored.Tightened(withExtensions(ext{Name: "共享类型", Value: "不予共享"}))
	if hidden.HiddenReason() != "not-shared" || hidden.Title != "旧" || stored.HiddenReason() != "" {
		t.Errorf("got %+v from %+v", hidden, stored)
	}
	for _, marking := range []ext{{Name: "状态", Value: "已撤销"}, {Name: "共享类型", Value: "9"}} {
		update := withExtensions(marking)
		if once := stored.Tightened(update); once.HiddenReason() != update.HiddenReason() || once.Tightened(update) != nil {
			t.Errorf("%v gives %+v", marking, once)
		}
	}
	update := &catalog.Record{Items: []catalog.Item{{Name: "姓名", Sensitivity: "敏感"}}}
	once := stored.Tightened(update)
	if items := once.View(catalog.Public).Items; len(items) != 1 || items[0].Name != "街道" {
		t.Errorf("public items %+v", items)
	}
	if once.Tightened(update) != nil {
		t.Error("the same update tightened twice")
	}
}

func TestCategoryStatesItsTopic(t *testing.T) {
	for category, want := range map[catalog.Category]string{
		{Scheme: "主题分类", Code: "ZCC00", Name: "矿产"}: "ZCC00",
		{Scheme: "政务主题分类", Name: "财政"}:              "ZH",
		{Name: "工业、交通、邮政"}:                          "ZD",
		{Scheme: "主题分类", Code: "X1", Name: "教育"}:    "",
		{Scheme: "行业分类", Name: "教育"}:                "",
	} {
		if topic, _ := category.Topic(); topic.Code != want {
			t.Errorf("%+v states %q, want %q", category, topic.Code, want)
		}
	}
}

func TestMarkingIsReadWithANamespaceBeforeItsName(t *testing.T) {
	for _, name := range []string{"dct:accessRights", "http://purl.org/dc/terms/accessRights"} {
		for label, hidden := range map[string]bool{"不得公开": true, "无条件开放": false} {
			r := &catalog.Record{Extensions: []catalog.Extension{{Name: name, Children: []catalog.Extension{{Name: "rdfs:label", Value: label}}}}}
			if (r.HiddenReason() != "") != hidden {
				t.Errorf("%s %s: hidden is %v", name, label, !hidden)
			}
		}
	}
}
