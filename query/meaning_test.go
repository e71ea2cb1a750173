package query_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"searchd/catalog"
	"searchd/query"
)

func in(region string, titles ...string) []catalog.Record {
	records := titled(titles...)
	for i := range records {
		records[i].SourceRegion = region
	}
	return records
}

func TestPlaceIsMetByRegionOrText(t *testing.T) {
	f := newFixture(t, slices.Concat(in("330100", "公交线路", "萧山区公交线路表", "水位"), in("320700", "市区公交线路走向"),
		in("442000", "停车场"), in("330200", "中山路停车场", "开往杭州的各条长途公交线路一览"))...)
	const hangzhou = "公交线路 萧山区公交线路表 开往杭州的各条长途公交线路一览"
	f.findsEach(query.Request{}, map[string]string{"杭州公交线路": hangzhou, "杭州市 公交线路": hangzhou, "公交线路 杭州": hangzhou, "浙江杭州公交线路": "公交线路 萧山区公交线路表"})
	if got := f.search(query.Request{Text: "杭州公交"}).Interpretation.Regions; len(got) != 1 || got[0] != (catalog.Coded{Code: "330100", Name: "浙江省杭州市"}) {
		t.Errorf("it is read as %+v", got)
	}
	f.findsEach(query.Request{Match: "all"}, map[string]string{
		"连云港公交线路": "市区公交线路走向", "江苏省公交": "市区公交线路走向", "萧山公交": "萧山区公交线路表", "中山路停车场": "中山路停车场", "中山市停车场": "停车场 中山路停车场", `"杭州" 水位`: "",
	})
	f.finds(query.Request{Text: "杭州 水位", Match: "all", Literal: true})
}

func TestTimeIsMetByPeriodBeforeDateOfPublication(t *testing.T) {
	lastYear := time.Now().Year() - 1
	f := newFixture(t, catalog.Record{Title: "二〇二一年径流"}, catalog.Record{Title: "2019-2022年径流"}, catalog.Record{Title: "径流", Published: "2021-05-01"},
		catalog.Record{Title: "2018年径流", Published: "2021-05-01"}, catalog.Record{Title: "径流表", Period: catalog.Period{Begin: "2022-12-01", End: "2022-12-31"}},
		catalog.Record{Title: fmt.Sprint(lastYear, "年潮位")}, catalog.Record{Title: "第七次潮汐调查"})
	const of2021 = "二〇二一年径流 2019-2022年径流 径流"
	f.findsEach(query.Request{Match: "all"}, map[string]string{
		"2021 径流": of2021, "2021年度径流": of2021, "21年 径流": of2021, "径流 二零二一年": of2021, "2022-12 径流": "径流表 2019-2022年径流",
		"2017-2018 径流": "2018年径流", "2022年以来 径流": "径流表 2019-2022年径流", "去年潮位": fmt.Sprint(lastYear, "年潮位"), "第7次潮汐": "第七次潮汐调查",
	})
	if got := f.search(query.Request{Text: "2022-12 径流"}).Hits[0].Highlights["title"]; got != "<mark>径流</mark>表" {
		t.Errorf("a hit by its period is marked as %q", got)
	}
}

func TestEverydayWordsLeadOneWay(t *testing.T) {
	f := newFixture(t, append(titled("医院名录", "看病指南", "宗教活动场所", "AAAA级景区", "细颗粒物浓度", "PM2.5日均值", "居民消费价格指数", "公交站点", "站点坐标", "加大学习力度", "高等院校"),
		catalog.Record{Title: "食堂采购", Abstract: "不含医院"})...)
	f.findsEach(query.Request{}, map[string]string{
		"看病": "看病指南 医院名录 食堂采购", "医院": "医院名录 食堂采购", "寺庙": "宗教活动场所", "4A景区": "AAAA级景区", "pm25": "PM2.5日均值 细颗粒物浓度", "CPI": "居民消费价格指数",
		"hospitals": "医院名录 食堂采购", "坐公交": "公交站点", "大学": "高等院校 加大学习力度", `"看病"`: "看病指南", "附近哪里有医院": "医院名录 食堂采购",
	})
	f.finds(query.Request{Text: "看病", Literal: true}, "看病指南")
	if also := f.search(query.Request{Text: "看病"}).Interpretation.Also; !slices.Contains(also, "医院") {
		t.Errorf("it also searched for %v", also)
	}
	if got := f.suggestions("寺庙", catalog.Public); !strings.HasPrefix(got, "宗教活动场所") {
		t.Errorf("the suggestions are %q", got)
	}
}

func TestExactTitleComesFirstHoweverItIsRead(t *testing.T) {
	f := newFixture(t, append(in("330100", "2021年医院", "医院（2021年）"), in("110000", "杭州2021年看病")...)...)
	if hits := f.search(query.Request{Text: "杭州2021年看病"}).Hits; len(hits) != 3 || hits[0].Title != "杭州2021年看病" {
		t.Errorf("%+v", hits)
	}
}

func TestLatinWordsAreFoundInTheirForms(t *testing.T) {
	f := newFixture(t, append(titled("Precipitation grids", "Precip", "Weather stations", "Tide station", "Old cities"),
		catalog.Record{Title: "甲", Items: []catalog.Item{{Name: "RiverWaterLevel"}}}, catalog.Record{Title: "乙", Items: []catalog.Item{{Name: "river_water_level"}}},
		catalog.Record{Title: "丙", ID: "EX-2021-SOIL-0042"}, catalog.Record{Title: "丁", ResourceID: "10.5555/ex.123"},
		catalog.Record{Title: "戊", Abstract: "See https://doi.org/10.5555/ex.123"})...)
	f.findsEach(query.Request{Match: "all"}, map[string]string{
		"water": "乙 甲", "water level": "乙 甲", "RiverWaterLevel": "甲 乙", "SOIL-0042": "丙", "2021-SOIL": "丙",
		"https://doi.org/10.5555/ex.123": "丁 戊", "doi:10.5555/EX.123": "丁 戊",
	})
	f.finds(query.Request{Text: "precip"}, "Precip", "Precipitation grids")
	f.finds(query.Request{Text: "station"}, "Tide station", "Weather stations")
	f.finds(query.Request{Text: "stations"}, "Weather stations", "Tide station")
	f.finds(query.Request{Text: "city"}, "Old cities")
	if got := f.search(query.Request{Text: "water"}).Hits[1].Highlights["items"]; got != "River<mark>Water</mark>Level" {
		t.Error(got)
	}
}

func TestKnownWordsAndPlacesAreNeverReplaced(t *testing.T) {
	f := newFixture(t, titled("物理实验室", "抗病品种", "达州市养老保险", "苏州人口", "精华工作室", "残疾人补助", "工商登记")...)
	for _, text := range []string{"雾霾", "看病", "池州市养老保险", "宿州人口", "找工作", "穷人补助"} {
		if c := f.search(query.Request{Text: text}).Correction; c != nil {
			t.Errorf("%s becomes %+v", text, c)
		}
	}
	if c := f.search(query.Request{Text: "工伤登记"}).Correction; c == nil || c.Applied {
		t.Errorf("a doubtful correction is %+v, and should only be offered", c)
	}
	if c := f.search(query.Request{Text: "达州市养老保鲜"}).Correction; c == nil || !c.Applied || c.Text != "达州市养老保险" {
		t.Errorf("a word that sounds as one of a longer term does becomes %+v", c)
	}
}

func TestFallbackKeepsTheSubjectAndSaysWhatItDropped(t *testing.T) {
	f := newFixture(t, slices.Concat(in("330100", "2020年水库水位", "图书馆", "月度汇总"), in("330200", "渔船登记", "地震台站"))...)
	for text, want := range map[string][2]string{
		"杭州 2015年 水库": {"2020年水库水位", "2015年"}, "杭州 渔船": {"渔船登记", "杭州"}, "图书馆 汇总": {"图书馆", "汇总"}, "形变观测": {"地震台站", ""},
	} {
		response := f.search(query.Request{Text: text})
		if i := response.Interpretation; !response.Relaxed || len(response.Hits) != 1 || response.Hits[0].Title != want[0] || strings.Join(i.Dropped, " ") != want[1] {
			t.Errorf("%s finds %+v as %+v", text, response.Hits, i)
		}
	}
	f.finds(query.Request{Text: "杭州 烤鸭"})
	f.finds(query.Request{Text: "汇总 烤鸭"})
	response := f.search(query.Request{Text: "台风路径"})
	if near := response.Interpretation.Near; response.Total != 0 || len(near) != 1 || near[0].Value != "ZL" {
		t.Errorf("%d hits, and near them %+v", response.Total, near)
	}
}

func TestQuestionWithHitsIsNotLoosened(t *testing.T) {
	f := newFixture(t, titled("公积金贷款月度汇总", "公积金贷款", "图书月度汇总")...)
	for _, match := range []string{"auto", "all"} {
		f.finds(query.Request{Text: "公积金贷款的汇总在哪里", Match: match}, "公积金贷款月度汇总")
	}
}

func TestNoReadingRevealsAHiddenRecord(t *testing.T) {
	open := in("330100", "水库水位")
	hidden := in("330200", "医院名录", "地震台站", "2015年水库", "渔船登记")
	for i := range hidden {
		hidden[i].Providers, hidden[i].Security = []catalog.Party{{Name: "市统计局"}}, []catalog.Security{{Class: "内部"}}
	}
	plain, f := newFixture(t, open...), newFixture(t, append(open, hidden...)...)
	for _, text := range []string{"看病", "宁波", "宁波 水库", "2015年水库", "活动断层", "台风路径", "水库的渔船在哪里", "鱼船登记"} {
		answer := func(f fixture) string {
			found, _ := json.Marshal([]any{
				f.search(query.Request{Text: text, Facets: []string{"region", "provider"}}), f.suggestions(text, catalog.Public),
				f.search(query.Request{Text: text, Filters: map[string][]string{"provider": {"市统计局"}}}),
			})
			return string(found)
		}
		if got, want := answer(f), answer(plain); got != want {
			t.Errorf("%s gives\n%s\nand without hidden records\n%s", text, got, want)
		}
		if internal := f.search(query.Request{Text: text, Audience: catalog.Internal}); internal.Total == 0 && internal.Interpretation.Near == nil {
			t.Errorf("%s could reveal nothing", text)
		}
	}
}
