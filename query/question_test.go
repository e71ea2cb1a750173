package query_test

import (
	"slices"
	"testing"

	"searchd/catalog"
	"searchd/query"
)

// alsoSearches checks whether a query is read as having a meaning.
func (f fixture) alsoSearches(text, meaning string, want bool) {
	f.Helper()
	if also := f.search(query.Request{Text: text}).Interpretation.Also; slices.Contains(also, meaning) != want {
		f.Errorf("%s also searches for %q; %s among them should be %t", text, also, meaning, want)
	}
}

func TestQuestionPutsItsKindOfAnswerFirst(t *testing.T) {
	f := newFixture(t, titled("索道", "全市各县区索道票价一览", "全市各县区索道长度一览")...)
	f.leads("索道要多少钱", "全市各县区索道票价一览")
	f.leads("索道有多长", "全市各县区索道长度一览")
	f.leads("索道", "索道")
}

func TestQuestionForAPlacePrefersAddresses(t *testing.T) {
	newFixture(t, titled("索道客流", "各区索道地址")...).leads("索道在哪里", "各区索道地址", "索道客流")
}

func TestLoosenedQuestionDropsAWordOnlyForMoreAnswers(t *testing.T) {
	records := titled("码头票价")
	for _, name := range "甲乙丙丁戊己庚辛壬癸" {
		records = append(records, catalog.Record{Title: "双线码头：" + string(name)})
	}
	f := newFixture(t, records...)
	if got := f.search(query.Request{Text: "双线的码头汇总要多少钱"}); got.Total != 11 || !slices.Equal(got.Interpretation.Dropped, []string{"双线", "汇总"}) {
		t.Errorf("one title has a price, yet it finds %d without %q", got.Total, got.Interpretation.Dropped)
	}
	if got := f.search(query.Request{Text: "双线的码头汇总有多长"}); got.Total != 10 || !slices.Equal(got.Interpretation.Dropped, []string{"汇总"}) {
		t.Errorf("no title has a length, yet it finds %d without %q", got.Total, got.Interpretation.Dropped)
	}
}

func TestSubjectInPassingComesLastUnlessItIsAskedFor(t *testing.T) {
	f := newFixture(t, titled("索道行政处罚", "全市各县区索道运行概况")...)
	f.leads("有哪些索道", "全市各县区索道运行概况", "索道行政处罚")
	f.leads("哪些索道被罚", "索道行政处罚")
}

func TestWordMadeOfSlightOnesIsKeptIfItNamesASubject(t *testing.T) {
	f := newFixture(t, titled("中考报名点", "培训报名")...)
	f.finds(query.Request{Text: "中考什么时候报名", Match: "all"}, "中考报名点")
	newFixture(t, in("330100", "景点", "水位")...).finds(query.Request{Text: "杭州哪里好玩"}, "景点")
}

func TestOneCharacterAsksInsideAnEntry(t *testing.T) {
	newFixture(t, titled("中标公示")...).finds(query.Request{Text: "这个是谁中标的", Match: "all"}, "中标公示")
}

func TestQuestionKeepsTheRarerOfTwoSubjects(t *testing.T) {
	f := newFixture(t, titled("水库名录", "码头名录", "码头泊位")...)
	f.findsEach(query.Request{}, map[string]string{"水库哪里有码头": "~ 水库名录", "码头哪里有水库": "~ 水库名录"})
}

func TestQuestionDropsAGenericWordBeforeATellingOne(t *testing.T) {
	f := newFixture(t, titled("项目索道", "水库索道")...)
	if dropped := f.search(query.Request{Text: "哪些项目有水库的索道"}).Interpretation.Dropped; !slices.Contains(dropped, "项目") {
		t.Errorf("it drops %q", dropped)
	}
}

func TestQuestionWithASubjectNeedsNoWordOfItsSetting(t *testing.T) {
	f := newFixture(t, titled("水库名录", "公司水库", "公司名录")...)
	f.finds(query.Request{Text: "哪些公司有水库", Match: "all"}, "公司水库", "水库名录")
	f.finds(query.Request{Text: "公司 水库", Match: "all"}, "公司水库")
	if got := f.search(query.Request{Text: "有哪些公司", Match: "all"}); got.Total != 2 {
		t.Errorf("without a subject it finds %d", got.Total)
	}
}

func TestMeaningsInAnAbstractDoNotAnswerAQuestionOfSeveralWords(t *testing.T) {
	f := newFixture(t, catalog.Record{Title: "年度概况", Abstract: "宗教活动场所，码头"}, catalog.Record{Title: "码头名录"})
	f.finds(query.Request{Text: "寺庙 码头", Match: "all"}, "年度概况")
	f.finds(query.Request{Text: "寺庙哪里有码头", Match: "all"})
}

func TestQuestionKeepsTheWordThatTitlesSay(t *testing.T) {
	f := newFixture(t, titled("码头名录", "码头泊位", "码头岸线", "宗教活动场所")...)
	if dropped := f.search(query.Request{Text: "码头哪里有寺庙"}).Interpretation.Dropped; !slices.Equal(dropped, []string{"寺庙"}) {
		t.Errorf("it drops %q", dropped)
	}
}

func TestEntryIsReadFromAWordsFirstMeanings(t *testing.T) {
	newFixture(t, titled("随迁子女")...).alsoSearches("外来务工人员怎么入学", "随迁子女", true)
}

func TestEntryIsReadFromAWordAndAVerbElsewhere(t *testing.T) {
	newFixture(t, titled("农药经营")...).alsoSearches("哪里能买到正规的农药", "农药经营许可", true)
}

func TestOneWordOfAQuestionDoesNotMeetAnother(t *testing.T) {
	f := newFixture(t, titled("12345投诉", "旅游投诉")...)
	f.finds(query.Request{Text: "12345热线都在投诉什么", Match: "all"}, "12345投诉")
}
