package query_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"searchd/catalog"
	"searchd/query"
)

// leads checks that a query's first hits have the given titles, in order.
func (f fixture) leads(text string, titles ...string) {
	f.Helper()
	var got []string
	for _, hit := range f.search(query.Request{Text: text}).Hits {
		got = append(got, hit.Title)
	}
	if len(got) < len(titles) || !slices.Equal(got[:len(titles)], titles) {
		f.Errorf("%s finds %q, which should start with %q", text, got, titles)
	}
}

func TestGenericWordIsNotKeptAsTheSubject(t *testing.T) {
	f := newFixture(t, titled("公交线路", "手机产量", "投诉汇总", "电梯台账", "上班时间表", "水库名录")...)
	f.findsEach(query.Request{}, map[string]string{"公交上怎么充值": "~ 公交线路", "电梯怎么投诉": "~ 电梯台账", "水库 上班时间": "~ 水库名录"})
}

func TestLastWordOfACompoundIsKept(t *testing.T) {
	f := newFixture(t, titled("水库名录", "码头名录")...)
	f.findsEach(query.Request{}, map[string]string{"水库码头": "~ 码头名录", "码头水库": "~ 水库名录"})
}

func TestUnknownEnglishWordIsNotDroppedForAGenericOne(t *testing.T) {
	f := newFixture(t, titled("农资价格", "水库名录")...)
	f.finds(query.Request{Text: "quokka price"})
	f.finds(query.Request{Text: "quokka reservoir"}, "~", "水库名录")
}

func TestListedWordInsideAnUnlistedOneStandsInForIt(t *testing.T) {
	f := newFixture(t, titled("医院名录", "骨灰安放设施")...)
	f.finds(query.Request{Text: "骨灰坛"}, "~", "骨灰安放设施")
	f.finds(query.Request{Text: "骨灰坛", Match: "all"})
}

func TestQueryWithFewHitsIsNotLoosened(t *testing.T) {
	f := newFixture(t, titled("传统非遗项目", "非遗传承人")...)
	f.finds(query.Request{Text: "传统老手艺"}, "传统非遗项目")
	f.finds(query.Request{Text: "有哪些传统老手艺"}, "传统非遗项目")
	f.finds(query.Request{Text: "传统老手艺", Match: "all"}, "传统非遗项目")
	f.finds(query.Request{Text: "传统非遗"}, "传统非遗项目")
}

func TestSlipThatMatchesByChanceFindsNothingOrGetsAnOffer(t *testing.T) {
	records := titled("旅游设施", "博物展览的官网甲", "博物展览的官网乙", "博物展览的官网丙")
	for i := range 15 {
		records = append(records, titled(fmt.Sprint("旅行社", i), fmt.Sprint("博物馆", i))...)
	}
	f := newFixture(t, records...)
	for _, c := range []struct {
		text, match, correction string
		total                   int
	}{{"旅行设", "auto", "旅行社", 15}, {"旅行设", "all", "旅行社", 0}, {"博物官", "auto", "博物馆", 3}} {
		got := f.search(query.Request{Text: c.text, Match: c.match})
		if got.Total != c.total || got.Correction == nil || got.Correction.Text != c.correction || got.Correction.Applied != got.Relaxed {
			t.Errorf("%+v finds %d, with %+v", c, got.Total, got.Correction)
		}
	}
}

func TestParticleAfterAPlaceOrATimeIsNotNeeded(t *testing.T) {
	f := newFixture(t, in("330100", "2001年径流")...)
	f.findsEach(query.Request{Match: "all"}, map[string]string{"2018年之前的径流": "2001年径流", "杭州的径流": "2001年径流"})
}

func TestLoosenedQuestionDoesWithoutLastYearButNotWithoutANamedYear(t *testing.T) {
	lastYear := time.Now().Year() - 1
	recent := fmt.Sprint(lastYear, "年径流")
	f := newFixture(t, titled(recent, "2001年径流")...)
	f.finds(query.Request{Text: "去年的径流汇总是多少"}, "~", recent, "2001年径流")
	f.finds(query.Request{Text: fmt.Sprint(lastYear, "年的径流汇总是多少")}, "~", recent)
}

func TestEntryIsReadAcrossAQuestionsFiller(t *testing.T) {
	f := newFixture(t, titled("加装电梯许可")...)
	for _, text := range []string{"电梯怎么装", "装的是什么电梯"} {
		if also := f.search(query.Request{Text: text}).Interpretation.Also; !slices.Contains(also, "加装电梯") {
			t.Errorf("%s also searches for %q", text, also)
		}
	}
}

func TestEntryDoesNotTearAWord(t *testing.T) {
	newFixture(t, titled("农村公路", "路灯")...).finds(query.Request{Text: "村里的路灯有多少"}, "路灯")
}

func TestParticleOfAnEverydayWordIsNotNeeded(t *testing.T) {
	newFixture(t, titled("生猪养殖")...).finds(query.Request{Text: "养猪的"}, "生猪养殖")
}

func TestNounOfOneCharacterIsMetByWhatCatalogsSay(t *testing.T) {
	f := newFixture(t, titled("烟草种植", "烟叶收购", "油烟监测", "食用菌", "细菌总数")...)
	f.leads("栽烟", "烟草种植", "烟叶收购")
	if also := f.search(query.Request{Text: "有哪些菌"}).Interpretation.Also; !slices.Equal(also, []string{"食用菌"}) {
		t.Errorf("it also searches for %q", also)
	}
}

func TestScopeAfterAPlaceIsNotNeeded(t *testing.T) {
	f := newFixture(t, in("330100", "水位")...)
	f.findsEach(query.Request{Match: "all"}, map[string]string{"杭州地区水位": "水位", "杭州市本级 水位": "水位", "地区水位": ""})
}

func TestWordThatIsThereByChanceComesLast(t *testing.T) {
	f := newFixture(t, titled("非煤矿山", "全市各县区煤矿基本情况一览", "植物管护", "全市各县区物业服务企业一览")...)
	f.leads("煤矿", "全市各县区煤矿基本情况一览", "非煤矿山")
	f.leads("非煤矿", "非煤矿山")
	f.leads("物管", "全市各县区物业服务企业一览", "植物管护")
}

func TestStatisticsFromJanuaryCountForTheirLastQuarter(t *testing.T) {
	newFixture(t, titled("2021年径流", "2021年1-3季度全市各县区径流")...).leads("2021年第三季度 径流", "2021年1-3季度全市各县区径流", "2021年径流")
}

func TestTitleWithADashFindsItself(t *testing.T) {
	f := newFixture(t, titled("水库 -水位", "水库名录", "水库水位日报")...)
	f.finds(query.Request{Text: "水库 -水位"}, "水库 -水位", "水库名录")
}

func TestShortUnlistedWordIsNotTakenForASlip(t *testing.T) {
	f := newFixture(t, append(titled("有机肥", "配电柜"), catalog.Record{Title: "卫计"})...)
	for text := range strings.FieldsSeq("有机棉 弱电柜 喂鲫") {
		if c := f.search(query.Request{Text: text}).Correction; c != nil && c.Applied {
			t.Errorf("%s becomes %s", text, c.Text)
		}
	}
}

func TestLongQueryIsNotLoosenedPastItsFirstTitle(t *testing.T) {
	f := newFixture(t, titled("水库大坝渗流观测", "渗流试验", "大坝名录")...)
	f.finds(query.Request{Text: "水库 大坝 渗流 观测 汇总"}, "~", "水库大坝渗流观测")
}

func TestLookalikeOfAMeaningComesLast(t *testing.T) {
	newFixture(t, titled("中小学生", "全市各县区中小学一览")...).leads("学校", "全市各县区中小学一览", "中小学生")
}

func TestTraditionalScriptIsReadAsSimplified(t *testing.T) {
	f := newFixture(t, titled("医院名录")...)
	simplified, traditional := f.search(query.Request{Text: "医院"}), f.search(query.Request{Text: "醫院"})
	if want, got := simplified.Interpretation.Also, traditional.Interpretation.Also; !slices.Equal(got, want) {
		t.Errorf("醫院 also searches for %q, and 医院 for %q", got, want)
	}
}

func TestMeaningOfTwoWordsComesAfterAWholeOneWhereOneTermWillDo(t *testing.T) {
	f := newFixture(t, titled("孕产妇健康", "孕妇课堂表")...)
	f.finds(query.Request{Text: "有喜", Match: "any"}, "孕妇课堂表", "孕产妇健康")
	f.finds(query.Request{Text: "有喜"}, "孕产妇健康", "孕妇课堂表")
}
