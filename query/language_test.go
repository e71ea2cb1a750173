package query_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/query"
)

// findsEach checks that each query finds the titles after it, which have spaces between.
func (f fixture) findsEach(request query.Request, cases map[string]string) {
	f.Helper()
	for text, want := range cases {
		request.Text = text
		f.finds(request, strings.Fields(want)...)
	}
}

func TestScriptAndWidthAreFoldedBothWays(t *testing.T) {
	f := newFixture(t, titled("醫療機構一覽", "医疗机构名录表", "㈱１２３𠮷😀臺灣")...)
	f.findsEach(query.Request{}, map[string]string{"醫療機構": "醫療機構一覽 医疗机构名录表", "医疗机构": "醫療機構一覽 医疗机构名录表"})
	for text, want := range map[string]string{
		"一览": "醫療機構<mark>一覽</mark>", "台湾": "㈱１２３𠮷😀<mark>臺灣</mark>", "taiwan": "㈱１２３𠮷😀<mark>臺灣</mark>", "123": "㈱<mark>１２３</mark>𠮷😀臺灣",
	} {
		if got := f.search(query.Request{Text: text}).Hits[0].Highlights["title"]; got != want {
			t.Errorf("%s marks %s, want %s", text, got, want)
		}
	}
}

func TestPinyinFindsNamesByTheirWords(t *testing.T) {
	records := titled("杭州市空气质量", "银行网点", "会计名录", "重庆景区", "厦门港", "行政处罚", "社会计划", "西安方案", "旅游路线", "地区GDP总量", "广东片", "2021年鉴")
	f := newFixture(t, append(records, catalog.Record{Title: "甲", Abstract: "空气质量", Keywords: []string{"长江"}, Providers: []catalog.Party{{Name: "统计局"}}})...)
	const air = "杭州市空气质量"
	f.findsEach(query.Request{Match: "all"}, map[string]string{
		"kongqizhiliang": air, "kong qi zhi liang": air, "KongQi ZhiLiang": air, "kqzl": air, "kqzhl": air, "空气zhiliang": air, "kongqi质量": air, "空气zl": air,
		"kongqizhil": air, "kongqizhilian": air, "kong qi zh": air, "hangzhoukongqi": air, "hang zhou kong qi": air, "kōngqì": air,
		"yinhang": "银行网点", "kuaiji": "会计名录", "chongqing": "重庆景区", "xiamen": "厦门港", "xingzheng": "行政处罚", "shehuijihua": "社会计划",
		"yinxing": "", "zhongqing": "", "xi'an": "西安方案 旅游路线", "xianfangan": "西安方案", "lvyou": "旅游路线", "luyou": "旅游路线", "2021nianjian": "2021年鉴",
		"changjiang": "甲", "tjj": "甲", "GDP": "地区GDP总量 广东片",
	})
	if hits := f.search(query.Request{Text: "diqugdpzongliang"}).Hits; len(hits) == 0 || hits[0].Title != "地区GDP总量" {
		t.Errorf("pinyin around a Latin word finds %+v", hits)
	}
}

func TestWholeWordsRankAboveTheirCharacters(t *testing.T) {
	f := newFixture(t, titled("上海南站", "海南省旅游景区接待人数月度统计表")...)
	f.finds(query.Request{Text: "海南"}, "海南省旅游景区接待人数月度统计表", "上海南站")
}

func TestSynonymsWorkBothWaysBelowTheLiteralMatch(t *testing.T) {
	f := newFixture(t, append(titled("人力资源和社会保障局", "低保名单", "最低生活保障标准", "最低保障工资", "环境影响评价", "住房和城乡建设厅文件"),
		catalog.Record{Title: "招聘", Abstract: strings.Repeat("岗位", 50) + "由市人社局发布"})...)
	f.findsEach(query.Request{Match: "all"}, map[string]string{
		"人社局": "人力资源和社会保障局 招聘", "人力资源和社会保障局": "人力资源和社会保障局 招聘", "低保": "低保名单 最低生活保障标准 最低保障工资", "低保标准": "最低生活保障标准",
		"最低生活保障": "最低生活保障标准 低保名单", "最低保障": "最低保障工资 最低生活保障标准", "環評": "环境影响评价", "住建": "住房和城乡建设厅文件", "住建局": "",
	})
	if got := f.search(query.Request{Text: "环评"}).Hits[0].Highlights["title"]; got != "<mark>环境影响评价</mark>" {
		t.Error(got)
	}
}

func TestSyntax(t *testing.T) {
	f := newFixture(t, append(titled("燃气集团有限公司", "燃气管道", "项目投资概算表", "air_quality", "COVID-19"),
		catalog.Record{Title: "甲", Keywords: []string{"投资", "概算"}}, catalog.Record{Title: "乙", Abstract: "投资概况和融资概算，燃气"},
		catalog.Record{Title: "丙", ID: "11000/A 34", ResourceID: "307013/000042", Abstract: "chair quality air"})...)
	f.findsEach(query.Request{}, map[string]string{
		"燃气 公司": "燃气集团有限公司", "燃气 -公司": "燃气管道 乙", "燃气 －公司 -\"融资概算\"": "燃气管道", "有限公司 -燃气": "",
		`"投资概算"`: "项目投资概算表", "“投资概算”": "项目投资概算表", "“投资概算“": "项目投资概算表", `"概算投资"`: "", `"air quality"`: "air_quality",
		"管道 OR 集团": "燃气管道 燃气集团有限公司", "燃气 管道 OR 融资": "燃气管道 乙",
		"title:燃气": "燃气管道 燃气集团有限公司", "摘要： 燃气": "乙", "燃气 -标题:燃气": "乙", `关键词:"投资"`: "甲",
		"11000/a 34": "丙", "307013/000042": "丙", "covid-19": "COVID-19",
		"我想查一下燃气管道的数据": "燃气管道", "请问有没有关于项目投资的资料？": "项目投资概算表", "燃气管道的信息": "~ 燃气管道",
		// What is no sound syntax is words.
		`"管道`: "燃气管道", "OR 管道 OR": "~ 燃气管道", "管道 -": "燃气管道", "管道 title:": "~ 燃气管道", "备注:管道": "~ 燃气管道", `""`: "", "-": "",
	})
	if total := f.search(query.Request{Text: "-燃气"}).Total; total != 5 {
		t.Errorf("all but 燃气 are %d", total)
	}
	if response := f.search(query.Request{Text: `"投资概算" 融资`, Match: "any"}); response.Total != 3 || response.Hits[0].Title != "项目投资概算表" {
		t.Errorf("with match=any: %+v", response.Hits)
	}
}

func FuzzAnyTextIsAQuery(f *testing.F) {
	for _, seed := range []string{`-"a OR 标题：“b`, "我想查一下人社局kongqi zh的數據吗", "\xff㈱ -title: | 或 xi'an2", "行政处发 低保局"} {
		f.Add(seed)
	}
	service := newFixture(f, titled("行政处罚", "空气质量", "最低生活保障局")...).Service
	f.Fuzz(func(t *testing.T, text string) {
		for _, match := range []string{"auto", "any"} {
			_, err := service.Search(t.Context(), query.Request{Text: text, Match: match})
			if _, tooLong := errors.AsType[*query.RequestError](err); err != nil && !tooLong {
				t.Fatal(err)
			}
		}
		if _, err := service.Suggest(t.Context(), text, catalog.Public); err != nil {
			t.Fatal(err)
		}
	})
}

func TestCorrectionComesFromTheCatalog(t *testing.T) {
	records := titled("行政处罚公示", "杭州市河道水质", "森林防火站", "旅游景点", "经典诵读", "水质检侧", "岚汀洮浒")
	for i := range 5 {
		records = append(records, catalog.Record{Title: fmt.Sprint("水质检测", i)})
	}
	f := newFixture(t, append(records, catalog.Record{Title: "甲", Abstract: "含不动产登记簿"})...)
	for text, want := range map[string]string{
		"行政处发": "行政处罚", "行正处发": "行政处罚", "森宁防火": "森林防火", "森林火防站": "森林防火站", "岚汀浒": "岚汀洮浒",
		"不动产等记": "不动产登记", "杭州 和道": "杭州 河道", "杭州河道水志": "杭州河道水质", "井点": "景点", "行政处发 -旅游": "行政处罚 -旅游", "景点": "", "火山冰川": "",
	} {
		response := f.search(query.Request{Text: text})
		if c := response.Correction; (c == nil) != (want == "") || (c != nil && (c.Text != want || !c.Applied || !response.Relaxed || response.Total == 0)) {
			t.Errorf("%s is corrected to %+v with %d hits, want %q", text, c, response.Total, want)
		}
	}
	for _, request := range []query.Request{{Text: "行政处发", Match: "all"}, {Text: `"行政处发"`}, {Text: "森林防水", Match: "all"}, {Text: "水质检侧"}} {
		response := f.search(request)
		if c := response.Correction; c == nil || c.Applied || response.Relaxed || response.Total != strings.Count(request.Text, "侧") {
			t.Errorf("%+v gives %d hits and %+v, want its own hits and an offer", request, response.Total, c)
		}
	}
	if response := f.search(query.Request{Text: "行政处发", Verbatim: true}); response.Correction != nil {
		t.Errorf("who insists gets %+v", response.Correction)
	}
}

func (f fixture) suggestions(text string, audience catalog.Audience) string {
	f.Helper()
	suggestions, err := f.Suggest(f.Context(), text, audience)
	if err != nil {
		f.Fatal(err)
	}
	var texts []string
	for _, s := range suggestions {
		texts = append(texts, s.Text)
	}
	return strings.Join(texts, " ")
}

func TestSuggestionsComeFromTitlesKeywordsAndProviders(t *testing.T) {
	office := []catalog.Party{{Name: "空气监测站"}}
	f := newFixture(t, catalog.Record{Title: "杭州市空气质量", Keywords: []string{"空气", "环境"}, Providers: office},
		catalog.Record{Title: "空气质量日报", Keywords: []string{"空气"}, Providers: office}, catalog.Record{Title: "GDP增速", Keywords: []string{"空气"}, Abstract: "空间"})
	const all = "空气 空气监测站 空气质量日报 杭州市空气质量"
	for text, want := range map[string]string{
		"空": all, "空氣": all, "kongq": all, "kq": all, "k": all, "空气zhil": "空气质量日报 杭州市空气质量", "kqzlrb": "空气质量日报",
		"gd": "GDP增速", "空间": "", "": "", "？": "",
	} {
		if got := f.suggestions(text, catalog.Public); got != want {
			t.Errorf("%q suggests %q, want %q", text, got, want)
		}
	}
}

func TestNothingOfferedRevealsAHiddenWord(t *testing.T) {
	f := newFixture(t, catalog.Record{Title: "靶场坐标", Keywords: []string{"靶场"}, Providers: []catalog.Party{{Name: "靶场管理处"}}, Security: []catalog.Security{{Class: "内部"}}},
		catalog.Record{Title: "坐标一览", Items: []catalog.Item{{Name: "靶场编号", Sensitivity: "敏感"}}, Providers: []catalog.Party{{Name: "管理处", Contact: "靶场值班"}}})
	offered := func(audience catalog.Audience) (all []string) {
		add := func(answer any, err error) {
			text, _ := json.Marshal(answer)
			all = append(all, fmt.Sprint(string(text), err))
		}
		for _, text := range []string{"把场坐标", "把场编号", "坝场"} {
			add(f.search(query.Request{Text: text, Audience: audience}).Correction, nil)
		}
		for _, text := range []string{"场", "bachang", "bc", "坐标"} {
			add(f.suggestions(text, audience), nil)
		}
		add(f.FacetValues(t.Context(), query.Request{Audience: audience}, "provider", "glc"))
		add(f.Related(t.Context(), "id of 坐标一览", 5, audience))
		return all
	}
	public := offered(catalog.Public)
	for i, internal := range offered(catalog.Internal) {
		if strings.Contains(public[i], "靶") || !strings.Contains(internal, "靶") {
			t.Errorf("answer %d is %s to the public, and %s inside", i, public[i], internal)
		}
	}
	if _, err := f.Related(t.Context(), "id of 靶场坐标", 5, catalog.Public); !errors.Is(err, query.ErrNotFound) {
		t.Error(err)
	}
}

func TestRelatedRecordsShareWords(t *testing.T) {
	f := newFixture(t, append(titled("养老机构名录", "养老机构床位", "医疗机构床位", "河道水位信息"), catalog.Record{ID: "twin", Title: "养老机构名录"})...)
	hits, err := f.Related(t.Context(), "twin", 5, catalog.Public)
	var got []string
	for _, hit := range hits {
		got = append(got, hit.Title)
	}
	if want := "养老机构床位 医疗机构床位 养老机构名录"; strings.Join(got, " ") != want || err != nil {
		t.Errorf("got %v, %v; want %s", got, err, want)
	}
}

func TestFacetValuesAreSearchedWithTheirCounts(t *testing.T) {
	by := func(title, provider string) catalog.Record {
		return catalog.Record{Title: title, Providers: []catalog.Party{{Name: provider}}}
	}
	f := newFixture(t, by("水位", "市统计局"), by("水质", "市统计局"), by("水量", "县统计局"), by("人口", "省统计局"), by("水库", "水务局"))
	for _, text := range []string{"统计", "tongji", "tjj"} {
		values, err := f.FacetValues(t.Context(), query.Request{Text: "水", Filters: map[string][]string{"provider": {"水务局"}}}, "provider", text)
		if got := fmt.Sprint(values, err); got != "[{市统计局 市统计局 2  []} {县统计局 县统计局 1  []}] <nil>" {
			t.Errorf("%s gives %s", text, got)
		}
	}
}

func TestExplanationAddsUpAndIsInternal(t *testing.T) {
	f := newFixture(t, catalog.Record{Title: "水位", Abstract: "河道水位，水位站"}, catalog.Record{Title: "水库水位"})
	hits := f.search(query.Request{Text: "水位", Literal: true, Explain: true, Audience: catalog.Internal}).Hits
	for i, boost := range []float64{6, 2} {
		e, sum := hits[i].Explanation, 0.0
		for _, part := range e.Parts {
			sum += part.Score
		}
		if e.Boost != boost || math.Abs(sum*e.Boost-e.Score) > 1e-4 {
			t.Errorf("%+v", e)
		}
	}
	if part := hits[0].Explanation.Parts[1]; part.Field != "abstract" || part.Term != "水" || part.Kind != "unit" || part.Count != 2 {
		t.Errorf("%+v", part)
	}
	if _, err := f.Search(t.Context(), query.Request{Text: "水位", Explain: true}); err == nil {
		t.Error("the public got an explanation")
	}
}
