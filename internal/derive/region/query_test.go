package region

import (
	"strings"
	"testing"
)

func TestPlacesInQuery(t *testing.T) {
	for query, want := range map[string]string{
		"连云港公交线路":    "连云港=320700",
		"2021年宁波GDP": "宁波=330200",
		"浙江杭州空气质量":   "浙江杭州=330100",
		"南京市鼓楼区学校":   "南京市鼓楼区=320106",
		"朝阳区":        "朝阳区=110105,220104",
		"北京朝阳":       "北京朝阳=110105",
		"朝阳":         "朝阳?=211300,110105,220104",
		"吉林":         "吉林=220000",
		"吉林市":        "吉林市=220200",
		"恩施景区":       "恩施=422800",
		"巴马县":        "巴马县=451227",
		"杭州和宁波":      "杭州=330100 宁波=330200",
		"京津冀":        "京津冀=110000,120000,130000",
		"养老机构 義烏":    "義烏=330782",
		"哪里有昆山的学校":   "昆山=320583",
		"杭州市场监管":     "杭州=330100",
		"杭州市民政局":     "杭州市=330100",
		"杭州大学生":      "杭州=330100",
		"杭州路灯":       "杭州=330100",
		"余杭乡镇":       "余杭=330110",
		"江苏镇江":       "江苏镇江=321100",
		"2020年日照市":   "日照市=371100",
		"上海南站":       "上海=310000",
		"南京市长江大桥":    "南京市=320100",
		"公安":         "公安?=421022",
		"公安派出所":      "",
		"长江大桥":       "",
		"中山路":        "",
		"南京西路":       "",
		"中山公园":       "",
		"北京大学":       "",
		"人力资源":       "",
		"医保定点":       "",
		"等级评定结果":     "",
		"日照时数":       "",
		"城区道路":       "",
		"示范县":        "",
		"\xff杭":      "",
	} {
		var got []string
		for _, m := range InQuery(query) {
			text := query[m.Start:m.End]
			if !m.Sure {
				text += "?"
			}
			got = append(got, text+"="+strings.Join(m.Codes, ","))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", query, got, want)
		}
	}
}

func TestParseTakesCodesAndNames(t *testing.T) {
	for text, want := range map[string]string{
		"330100": "330100", "３３０１００": "330100", "3301": "330100", "330110000000": "330110",
		"杭州": "330100", "浙江省/杭州市": "330100", "長春市朝陽區": "220104", "海南": "460000",
		"阿坝": "513200", "阿坝县": "513231", "广西": "450000", "内蒙古": "150000", "资源县": "450329", "香港": "810000",
	} {
		if got, err := Parse(text); got != want {
			t.Errorf("%s: got %q, %v; want %s", text, got, err, want)
		}
	}
}

func TestParseSaysWhatIsWrong(t *testing.T) {
	for text, want := range map[string]string{
		"": "empty", "339999": "no region has the code", "中山路": "is not the name", "江苏杭州": "is not the name",
		"朝阳区": "北京市朝阳区 (110105), 吉林省长春市朝阳区 (220104)", "珠三角": "several regions", "两江新区": "lies in 重庆市",
	} {
		if code, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %q, %v; want an error with %q", text, code, err, want)
		}
	}
}

func TestCompletePutsHigherRegionsFirst(t *testing.T) {
	for prefix, want := range map[string]string{"连云": "连云港市 连云区 连云港经济技术开发区", "黔东南州": "黔东南苗族侗族自治州", "公交": "", "": ""} {
		var got []string
		for _, r := range Complete(prefix) {
			got = append(got, r.Name)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", prefix, got, want)
		}
	}
}

func FuzzMentionsSliceTheQuery(f *testing.F) {
	f.Add("浙江杭州市场 中山路\xff朝陽區")
	f.Fuzz(func(t *testing.T, text string) {
		end := 0
		for _, m := range InQuery(text) {
			if m.Start < end || m.End <= m.Start || m.End > len(text) || len(m.Codes) == 0 {
				t.Fatalf("%q: %+v", text, m)
			}
			end = m.End
		}
		record := Text{Areas: []string{text}, Title: text, Providers: []string{text}}
		Of(record, "330100")
		var v Vote
		v.Add(record, text, []string{text})
		v.Region(text)
	})
}
