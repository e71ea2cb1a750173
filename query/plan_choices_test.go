package query_test

import (
	"slices"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/query"
)

// outcome has the sorted titles of the hits, "~" if the search was relaxed, and what it dropped.
func (f fixture) outcome(text string) string {
	f.Helper()
	response := f.search(query.Request{Text: text})
	var got []string
	for _, hit := range response.Hits {
		got = append(got, hit.Title)
	}
	if slices.Sort(got); response.Relaxed {
		got = append(got, "~")
	}
	return strings.Join(append(got, response.Interpretation.Dropped...), " ")
}

func (f fixture) hasOutcomes(want map[string]string) {
	f.Helper()
	for text, want := range want {
		if got := f.outcome(text); got != want {
			f.Errorf("%s gives %q, want %q", text, got, want)
		}
	}
}

func TestListedPlacesOrTimesAreAChoice(t *testing.T) {
	f := newFixture(t, slices.Concat(in("330100", "2019年径流", "杭州至宁波班车", "杭州班车"), in("330200", "2020年径流"), in("330300", "2021年径流"), in("330109", "2018年径流"))...)
	f.hasOutcomes(map[string]string{
		"2019年和2020年径流":       "2019年径流 2020年径流",
		"2019年、2020年、2021年径流": "2019年径流 2020年径流 2021年径流",
		"2019 2021 径流":        "2019年径流 2021年径流 ~",
		"温州与宁波径流":             "2020年径流 2021年径流",
		"温州和宁波2020年径流":        "2020年径流",
		"温州 宁波 径流":            "2020年径流 2021年径流 ~",
		"杭州 宁波 班车":            "杭州至宁波班车",
		"杭州 萧山区 径流":           "2018年径流",
	})
}

func TestFallbackKeepsWhatIsQuotedOrHasAlternatives(t *testing.T) {
	f := newFixture(t, slices.Concat(in("330100", "2020年水库水位", "图书馆"), in("330200", "水库库容", "渔船登记"))...)
	f.hasOutcomes(map[string]string{
		`"水库" 杭州 2011年`:     "2020年水库水位 ~ 2011年",
		`"渔船" 拉萨`:           "渔船登记 ~ 拉萨",
		`"渔船" 图书馆`:          "渔船登记 ~ 图书馆",
		"杭州 2011年 水库 OR 渔船": "2020年水库水位 ~ 2011年",
		"杭州 钢琴 OR 提琴":       "",
	})
}

func TestFallbackTakesNoTimeOrStrayCharacterForTheSubject(t *testing.T) {
	f := newFixture(t, slices.Concat(in("330100", "2020年水库水位"), in("330200", "2021年渔船登记", "甲乙丙"))...)
	f.hasOutcomes(map[string]string{"拉萨 2021": "", "杭州 2021": "2020年水库水位 ~ 2021", "9999年": "", "杭州 丙": "甲乙丙 ~ 杭州"})
}

func TestAlternativesSayHowTheyWereRead(t *testing.T) {
	i := newFixture(t, in("330100", "医院名录")...).search(query.Request{Text: "杭州看病 OR 杭州寺庙"}).Interpretation
	if len(i.Regions) != 1 || !slices.Contains(i.Also, "医院") || !slices.Contains(i.Also, "宗教活动场所") {
		t.Errorf("it is read as %+v", i)
	}
}

func TestProviderFieldTakesTheFullName(t *testing.T) {
	records := slices.Concat(in("330100", "甲表"), in("330200", "乙表"))
	for i := range records {
		records[i].Providers = []catalog.Party{{Name: "市统计局"}}
	}
	newFixture(t, records...).hasOutcomes(map[string]string{"provider:杭州市统计局": "甲表", "表 -provider:杭州市统计局": "乙表", "provider:市统计局": "乙表 甲表"})
}
