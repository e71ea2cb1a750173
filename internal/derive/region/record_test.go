package region

import (
	"slices"
	"testing"
)

func TestRecordIsPlaced(t *testing.T) {
	for _, c := range []struct {
		name, source, area, title, provider, want string
		why                                       Reason
	}{
		{"nothing named", "330100", "", "公交线路", "市交通运输局", "330100", FromSource},
		{"nothing at all", "", "", "公交线路", "", "", ""},
		{"area before title", "330100", "淳安县", "余杭区水库", "", "330127", FromArea},
		{"area by code", "", "370202", "水库", "", "370202", FromArea},
		{"area outside the source", "330100", "山东青岛", "水库", "", "370200", FromArea},
		{"two areas", "", "济南市、青岛市", "水库", "", "370000", FromArea},
		{"national area", "", "全国", "水库", "北京市水务局", "", ""},
		{"area without a name", "330100", "全市", "余杭区水库", "", "330110", FromTitle},
		{"county in title", "370200", "", "2021年崂山区民宿", "市文旅局", "370212", FromTitle},
		{"short county in its city", "370200", "", "农贸市场（胶州）", "", "370281", FromTitle},
		{"county in provider", "370200", "", "青岛市民宿", "即墨区文旅局", "370215", FromProvider},
		{"two counties", "370200", "", "胶州市和平度市的水库", "", "370200", FromTitle},
		{"repeated name in Beijing", "110000", "", "朝阳区幼儿园", "", "110105", FromTitle},
		{"repeated name in Changchun", "220100", "", "朝阳区幼儿园", "", "220104", FromTitle},
		{"repeated name, no source", "", "", "朝阳区幼儿园", "", "", ""},
		{"repeated name in one province", "320000", "", "鼓楼区幼儿园", "", "320000", FromSource},
		{"repeated name settled by provider", "320000", "", "鼓楼区幼儿园", "徐州市教育局", "320302", FromTitle},
		{"street", "440000", "", "中山路停车位", "", "440000", FromSource},
		{"street of a far city", "310000", "", "南京东路客流", "", "310000", FromSource},
		{"town named like a city", "330100", "", "天水街道网格员", "", "330100", FromSource},
		{"ordinary word", "420000", "", "湖北公安派出所", "", "420000", FromTitle},
		{"name across two words", "130000", "", "医保定点药店", "", "130000", FromSource},
		{"built-up area", "140500", "", "主城区公厕", "", "140500", FromSource},
		{"side of a mountain", "", "", "太行山西麓植被", "", "", ""},
		{"road to a far place", "330100", "", "杭州至黄山高速车流", "", "330100", FromTitle},
		{"road from a far place", "330100", "", "黄山市至千岛湖班车", "", "330100", FromSource},
		{"aid", "330100", "", "对口支援新疆项目", "", "330100", FromSource},
		{"office elsewhere", "440300", "", "预算", "深圳市人民政府驻北京办事处", "440300", FromProvider},
		{"office elsewhere, no source", "", "", "预算", "深圳市人民政府驻北京市办事处", "440300", FromProvider},
		{"far full name leads", "330100", "", "2020年宁波市港口吞吐量", "", "330200", FromTitle},
		{"far provider", "330100", "", "港口吞吐量", "宁波市统计局", "330200", FromProvider},
		{"province above the source", "330100", "", "浙江省名牌产品", "", "330100", FromSource},
		{"Jilin is the province", "", "", "吉林粮食产量", "", "220000", FromTitle},
		{"Hainan in Qinghai", "630000", "", "海南牧草产量", "", "632500", FromTitle},
		{"county under a province", "420000", "", "仙桃市企业", "", "429004", FromTitle},
		{"autonomous prefecture", "", "", "黔东南州景区", "", "522600", FromTitle},
		{"former name", "420000", "", "襄樊市志", "", "420600", FromTitle},
		{"customs of a province", "370000", "", "进出口总值", "济南海关", "370000", FromProvider},
		{"city named twice", "320800", "", "淮安市_淮安年鉴", "", "320800", FromTitle},
		{"river named like a county", "520000", "", "遵义市习水河流域电站", "", "520300", FromTitle},
		{"seat of an institute", "", "", "全球海温", "青岛海洋研究中心", "", ""},
		{"traditional", "", "", "２０２０年廣州市綠地", "", "440100", FromTitle},
	} {
		text := Text{Title: c.title, Areas: []string{c.area}, Providers: []string{c.provider}}
		if got, why := Of(text, c.source); got != c.want || why != c.why {
			t.Errorf("%s: got %q from %q, want %q from %q", c.name, got, why, c.want, c.why)
		}
	}
}

func TestOrderOfProvidersDoesNotMatter(t *testing.T) {
	providers := []string{"济南市统计局", "历下区统计局", "青岛市统计局"}
	for range 2 {
		for range providers {
			providers = append(providers[1:], providers[0])
			if got, _ := Of(Text{Providers: providers}, ""); got != "370000" {
				t.Errorf("%v: got %q, want Shandong", providers, got)
			}
		}
		slices.Reverse(providers)
	}
}

func BenchmarkOf(b *testing.B) {
	text := Text{Title: "2021年杭州市余杭区医保定点零售药店基本信息", Providers: []string{"余杭区人力资源和社会保障局"}}
	for b.Loop() {
		Of(text, "330100")
	}
}
