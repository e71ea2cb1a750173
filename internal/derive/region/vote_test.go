package region

import "testing"

// A batch is some equal records.
type batch struct {
	count                 int
	title, provider, link string
}

func TestSourceIsPlaced(t *testing.T) {
	plain := func(count int) batch { return batch{count: count, title: "企业名录"} }
	titled := func(count int, title string) batch { return batch{count: count, title: title} }
	linked := func(link string) batch { return batch{count: 20, title: "企业名录", link: link} }
	for _, c := range []struct {
		name, file string
		batches    []batch
		want       string
	}{
		{"one in twenty", "file7", []batch{plain(95), titled(5, "烟台市公园")}, "370600"},
		{"one in twenty, by its short name", "file7", []batch{plain(57), titled(3, "烟台公交线路")}, "370600"},
		{"one of twenty, from bureaus", "file7", []batch{{19, "企业名录", "市统计局", ""}, {1, "烟台市公园", "市城管局", ""}}, "370600"},
		{"two of forty", "file7", []batch{plain(38), titled(2, "烟台市公园")}, "370600"},
		{"one in a hundred", "file7", []batch{plain(990), titled(10, "烟台市公园")}, ""},
		{"counties make their city", "file7", []batch{titled(9, "龙口市公园"), titled(9, "莱州市公园"), titled(9, "芝罘区公园")}, "370600"},
		{"cities make their province", "file7", []batch{titled(21, "烟台市公园"), titled(9, "威海市公园")}, "370000"},
		{"a county", "file7", []batch{plain(50), titled(20, "沂水县公园"), titled(2, "临沂市名牌")}, "371323"},
		{"a district whose name repeats", "file7", []batch{titled(40, "朝阳区公园"), titled(4, "北京市名牌")}, "110105"},
		{"a province's bodies", "file7", []batch{{60, "企业名录", "省统计厅", ""}, titled(8, "济南市公园")}, "370000"},
		{"many provinces", "file7", []batch{titled(20, "烟台市公园"), titled(9, "武汉市公园"), titled(9, "福建省公园")}, ""},
		{"ministries", "file7", []batch{{90, "企业名录", "水利部", ""}, {10, "北京市水库", "水利部", ""}}, ""},
		{"one record", "file7", []batch{titled(1, "烟台市公园")}, ""},
		{"two of five", "file7", []batch{plain(3), titled(2, "烟台市公园")}, ""},
		{"three of three", "file7", []batch{titled(3, "烟台市公园")}, "370600"},
		{"streets", "file7", []batch{titled(30, "南京路商铺")}, ""},
		{"host", "file7", []batch{linked("https://data.yantai.gov.cn/a?b=wuhan")}, "370600"},
		{"host with initials", "file7", []batch{linked("http://data.sh.gov.cn:8080/")}, "310000"},
		{"host of two cities", "file7", []batch{linked("https://data.suzhou.gov.cn/")}, ""},
		{"host of two cities, and a hint", "file7", []batch{linked("https://data.suzhou.gov.cn/"), titled(1, "砀山县梨园")}, "341300"},
		{"host of the province", "file7", []batch{linked("http://data.guizhou.gov.cn/"), titled(9, "安顺市公园")}, "520400"},
		{"host of a firm", "file7", []batch{linked("https://wuhan.example.com/")}, ""},
		{"name", "烟台市数据目录2023", []batch{plain(2)}, "370600"},
		{"name in pinyin", "zhejiang_taizhou", nil, "331000"},
		{"name of two cities", "taizhou", []batch{plain(9)}, ""},
		{"name of two places", "北京和上海", []batch{plain(9)}, ""},
		{"records against the name", "武汉", []batch{titled(30, "烟台市公园")}, "370600"},
		{"national records against the name", "武汉", []batch{titled(9, "烟台市公园"), titled(9, "福州市公园")}, ""},
	} {
		var forward, backward Vote
		for i := range c.batches {
			c.batches[i].addTo(&forward)
			c.batches[len(c.batches)-1-i].addTo(&backward)
		}
		if got, other := forward.Region(c.file), backward.Region(c.file); got != c.want || other != c.want {
			t.Errorf("%s: got %q, and %q backwards; want %q", c.name, got, other, c.want)
		}
	}
}

func (b batch) addTo(v *Vote) {
	for range b.count {
		v.Add(Text{Title: b.title, Providers: []string{b.provider}}, "", []string{b.link})
	}
}

func BenchmarkVote(b *testing.B) {
	var v Vote
	text := Text{Title: "2021年医保定点零售药店基本信息", Providers: []string{"市人力资源和社会保障局"}}
	links := []string{"https://data.hangzhou.gov.cn/a/b"}
	for b.Loop() {
		v.Add(text, "本数据是全市医保定点零售药店的基本信息，包括名称、地址、所在区县和联系电话，每月更新。", links)
	}
}
