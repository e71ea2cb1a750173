package index_test

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"searchd/catalog"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

func some[T any](random *rand.Rand, most int, one func() T) []T {
	var list []T
	for range random.IntN(most + 1) {
		list = append(list, one())
	}
	return list
}

// The generated records have few distinct words, dates and providers, so that
// ties, overlaps and awkward cuts are common.
var (
	words = strings.Fields(`农村 商业 银行 网点 上海 南站 海南 医疗 机构 研究 生命 起源 市 长江 大桥 水 质量 监测
		人民 政府 统计 局 年度 岚 汀 𠮷 的 养老 保险 行政 处罚 GDP 2023`)
	providers  = []string{"市统计局", "市水务局", "区民政局", "2.5米影像中心", "25米影像中心", "海洋研究所"}
	categories = []catalog.Category{
		{Scheme: "主题分类", Code: "ZCC00", Name: "矿藏"}, {Scheme: "主题分类", Code: "ZCB00", Name: "土地"},
		{Scheme: "主题分类", Code: "ZC", Name: "国土资源、能源"}, {Scheme: "主题分类", Code: "ZHB00", Name: "财政"},
		{Scheme: "行业分类", Name: "教育"}, {Scheme: "行业分类", Name: "采矿业"},
	}
	dates = []string{"", "2021-03-01", "2022-12-31", "2023-01-01", "2024-06-15"}
)

func phrase(random *rand.Rand, most int) string {
	var text strings.Builder
	for range 1 + random.IntN(most) {
		word := pick(random, words)
		if word[0] < 0x80 {
			word = "（" + word + "）"
		}
		text.WriteString(word)
	}
	if random.IntN(20) == 0 {
		text.WriteRune(rune(0x4E00 + random.IntN(0x5000))) // a term with a single hit
	}
	return text.String()
}

func generateRecord(random *rand.Rand, id string) *catalog.Record {
	sometimes := func(usual []string, rare string) string {
		if random.IntN(12) == 0 {
			return rare
		}
		return pick(random, usual)
	}
	source := random.IntN(3)
	return &catalog.Record{
		ID: id, Standard: "table", Source: fmt.Sprint("source", source), SourceRegion: []string{"", "330100", "330109"}[source],
		Title:      pick(random, []string{"", "", "", "2021年", "2022年"}) + phrase(random, 1+3*random.IntN(2)),
		Abstract:   strings.Join(some(random, 3, func() string { return phrase(random, 4) }), "，"),
		Keywords:   some(random, 2, func() string { return phrase(random, 2) }),
		Providers:  some(random, 2, func() catalog.Party { return catalog.Party{Name: pick(random, providers)} }),
		Categories: some(random, 3, func() catalog.Category { return pick(random, categories) }),
		Sharing: some(random, 2, func() catalog.Sharing {
			return catalog.Sharing{Type: sometimes([]string{"无条件共享", "有条件共享"}, "不予共享")}
		}),
		Opening: some(random, 1, func() catalog.Opening {
			return catalog.Opening{Type: sometimes([]string{"无条件开放", "有条件开放"}, "不予开放")}
		}),
		Items: some(random, 2, func() catalog.Item {
			return catalog.Item{Name: phrase(random, 2), Sensitivity: pick(random, []string{"", "非敏感", "敏感"})}
		}),
		Extensions: some(random, 1, func() catalog.Extension {
			return catalog.Extension{
				Name: pick(random, []string{"a", "b"}), Value: pick(random, providers),
				Public: random.IntN(2) == 0, Searchable: random.IntN(2) == 0, Facet: random.IntN(2) == 0,
			}
		}),
		Formats:   some(random, 2, func() string { return pick(random, []string{"csv", "xls", "json"}) }),
		Published: pick(random, dates), Updated: pick(random, dates),
		Period: catalog.Period{Begin: pick(random, dates[:3]), End: pick(random, []string{"", dates[2], dates[4]})},
	}
}
