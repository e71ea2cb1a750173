package provider

import (
	"strings"
	"sync"
	"testing"

	"searchd/dictionaries"
)

const (
	ningbo, haishu, yuyao, xiangshan = "330200", "330203", "330281", "330225"
	zhejiang, beijing, enshi         = "330000", "110000", "422800"
)

func TestSpellingsOfOneBodyGetOneName(t *testing.T) {
	for _, c := range []struct{ source, record, names, want string }{
		{ningbo, ningbo, "市统计局 宁波统计局 浙江省宁波市统计局 统计局 寧波市統計局 【宁波市】市统计局 宁波市-统计局", "宁波市统计局"},
		{ningbo, yuyao, "市统计局", "宁波市统计局"},
		{"", "", "宁波统计局 浙江宁波市统计局", "宁波市统计局"},
		{ningbo, ningbo, "市人社局 市人力社保局 宁波市人力资源社会保障局", "宁波市人力资源和社会保障局"},
		{ningbo, ningbo, "市场监管局 市市场监管局 市监局 市市监局 宁波市场监管局 宁波市场监督管理局 市市场监管局(市知识产权局)", "宁波市市场监督管理局"},
		{ningbo, ningbo, "市民政局 民政局 宁波民政局", "宁波市民政局"},
		{ningbo, ningbo, "市发改委 市发展改革委", "宁波市发展和改革委员会"},
		{ningbo, ningbo, "市发改局", "宁波市发展和改革局"},
		{ningbo, ningbo, "市环保局", "宁波市环境保护局"},
		{ningbo, ningbo, "市政府办 市府办 市政府办公室", "宁波市人民政府办公室"},
		{ningbo, ningbo, "市委组织部 中共宁波市委组织部 中国共产党宁波市委员会组织部", "中共宁波市委组织部"},
		{ningbo, ningbo, "团市委 市团委 共青团宁波市委", "共青团宁波市委员会"},
		{ningbo, ningbo, "市税务局 宁波市税务局", "国家税务总局宁波市税务局"},
		{ningbo, ningbo, "市公交集团 公交集团", "宁波市公交集团"},
		{ningbo, ningbo, "省教育厅 教育厅 浙江教育厅", "浙江省教育厅"},
		{ningbo, haishu, "区教育局 教育局 海曙区教育局 海曙教育局", "宁波市海曙区教育局"},
		{ningbo, ningbo, "江北区教育局 教育局（江北区）", "宁波市江北区教育局"},
		{ningbo, xiangshan, "县民政局 宁波市象山县民政局", "象山县民政局"},
		{ningbo, ningbo, "县人社局 县人力社保局", "县人力资源和社会保障局（宁波市）"},
		{ningbo, haishu, "县民政局", "县民政局（宁波市）"},
		{ningbo, haishu, "鼓楼街道", "宁波市鼓楼街道"},
		{ningbo, ningbo, "信息中心", "信息中心（宁波市）"},
		{zhejiang, haishu, "市统计局", "宁波市统计局"},
		{zhejiang, zhejiang, "市统计局", "市统计局（浙江省）"},
		{zhejiang, zhejiang, "统计局", "统计局（浙江省）"},
		{yuyao, yuyao, "市统计局 统计局", "余姚市统计局"},
		{beijing, "110105", "市教委 北京市教委", "北京市教育委员会"},
		{beijing, "110105", "区教委 朝阳区教委", "北京市朝阳区教育委员会"},
		{enshi, enshi, "州林业局 恩施州林业局", "恩施土家族苗族自治州林业局"},
		{"640000", "640000", "自治区水利厅 区水利厅 宁夏水利厅", "宁夏回族自治区水利厅"},
		{"450600", "450600", "防城港统计局", "防城港市统计局"},
		{"440300", "440300", "市住建局", "深圳市住房和建设局"},
	} {
		for _, name := range append(strings.Fields(c.names), c.want) {
			if got := FullName(name, c.source, c.record); got != c.want {
				t.Errorf("%s in %s, %s: got %s, want %s", name, c.source, c.record, got, c.want)
			}
		}
	}
}

func TestNamesThatNeedNoPlaceStay(t *testing.T) {
	for _, name := range []string{
		"", "NASA", "国家统计局", "水利部", "市场监管总局", "国家统计局宁波调查队", "中国科学院海洋研究所", "宁波海关", "宁波大学",
		"宁波银行", "宁波城投集团", "甬兴（宁波）物流有限公司", "蓝湾科技有限公司", "宁波市轨道交通集团有限公司", "济南市统计局",
		"平潭综合实验区管委会", "西海岸新区教育局", "北京市崇文区教育局",
	} {
		if got := FullName(name, ningbo, haishu); got != name {
			t.Errorf("%s became %s", name, got)
		}
	}
}

func TestNoPlaceIsInventedForAnUnplacedSource(t *testing.T) {
	for _, c := range [][2]string{{"市统计局", ""}, {"统计局", ningbo}, {"气象中心", ningbo}, {"朝阳区统计局", ""}} {
		if got := FullName(c[0], "", c[1]); got != c[0] {
			t.Errorf("%s became %s", c[0], got)
		}
	}
}

func TestEveryOfficialNameIsItsOwnFullName(t *testing.T) {
	meaning := map[string]string{}
	for _, row := range dictionaries.Table("bodies") {
		row = append(row, "")
		for _, name := range append(strings.Fields(row[1]), strings.TrimSuffix(row[0], "+")) {
			if strings.HasSuffix(row[0], "+") {
				name += "+"
			}
			if other, ok := meaning[name]; ok && other != row[0] {
				t.Errorf("%s is both %s and %s", name, other, row[0])
			}
			meaning[name] = row[0]
		}
	}
	for short := range bodies().official {
		full := FullName("宁波市"+short, ningbo, ningbo)
		if again := FullName(full, "370100", "370100"); again != full {
			t.Errorf("%s is %s, and then %s", short, full, again)
		}
	}
}

func TestCacheKeepsSourcesApart(t *testing.T) {
	var group sync.WaitGroup
	for code, want := range map[string]string{ningbo: "宁波市体育局", "370100": "济南市体育局", beijing: "北京市体育局"} {
		group.Go(func() {
			for range 100 {
				if got := FullName("市体育局", code, code); got != want {
					t.Errorf("got %s, want %s", got, want)
					return
				}
			}
		})
	}
	group.Wait()
}

func FuzzAnyNameIsRead(f *testing.F) {
	f.Add("【宁波市】中共市委（(", "宁波人社")
	f.Fuzz(func(t *testing.T, name, typed string) {
		full := FullName(name, ningbo, haishu)
		if full == "" && strings.TrimSpace(name) != "" {
			t.Errorf("%q is lost", name)
		}
		Matches(full, typed)
	})
}

func BenchmarkFullName(b *testing.B) {
	b.Run("cached", func(b *testing.B) {
		for b.Loop() {
			FullName("区人社局", ningbo, haishu)
		}
	})
	b.Run("first", func(b *testing.B) {
		for b.Loop() {
			bodies().fullName(question{"区人社局", ningbo, haishu})
		}
	})
}
