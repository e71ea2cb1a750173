package series_test

import (
	"testing"

	"searchd/internal/derive/series"
)

func TestPeriodAndIssueAreTakenOut(t *testing.T) {
	for title, wantIssue := range map[string]int{
		"2021年渔船公告": 0, "渔船公告（2019-2021）": 0, "漁船公告_2022": 0, "“十三五”渔船公告": 0,
		"渔船公告第3期": 3, "第十二批渔船公告": 12, "渔船公告（二）": 2, "首批渔船公告": 1, "渔船公告(续2)": 2,
		"12月份渔船公告": 12, "第二季度渔船公告": 4, "渔船公告（2021年3月第一百零五号）": 105,
		"渔船公告【2021年７号】": 7, "渔船公告〔2021〕15号": 15, "渔船 2021年 公告 - 第 4 期": 4,
	} {
		if stem, issue, dated := series.Stem(title); stem != "渔船公告" || issue != wantIssue || !dated {
			t.Errorf("%s: got %s, %d, %v; want issue %d", title, stem, issue, dated, wantIssue)
		}
	}
}

func TestNumbersThatNameAThingKeepTitlesApart(t *testing.T) {
	for _, pair := range [][2]string{
		{"地铁3号线客流", "地铁4号线客流"}, {"2021年3号线客流", "2021年4号线客流"}, {"第一中学名册", "第二中学名册"},
		{"4A景区", "5A景区"}, {"小（一）型水库", "小（二）型水库"}, {"第一产业产值", "第二产业产值"}, {"表1-11", "表11-1"},
		{"花园一期房价", "花园二期房价"}, {"第一批发市场", "第二批发市场"}, {"6月龄体检", "8月龄体检"},
		{"1:2000地形图", "1:500地形图"}, {"2020年", "2021年"}, {"第1期", "第2期"},
	} {
		first, _, _ := series.Stem(pair[0])
		if second, _, _ := series.Stem(pair[1]); first == second {
			t.Errorf("%s and %s share the stem %s", pair[0], pair[1], first)
		}
	}
}

func TestTitleWithNothingToTakeOutOrToKeepIsNotDated(t *testing.T) {
	for title, want := range map[string]string{"渔船（ＡＩＳ）公告": "渔船ais公告", "2021年": "2021年", "（）": "()", "": ""} {
		if stem, issue, dated := series.Stem(title); stem != want || issue != 0 || dated {
			t.Errorf("%s: got %s, %d, %v; want %s", title, stem, issue, dated, want)
		}
	}
}
