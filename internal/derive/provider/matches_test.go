package provider

import (
	"strings"
	"testing"
)

func TestShortNamesFindABody(t *testing.T) {
	for _, c := range []struct{ full, finds, misses string }{
		{"宁波市人力资源和社会保障局", "人社局 宁波人社 市人社局 人社 社会保障 寧波 浙江人社 宁波市人社局 人社厅", "杭州人社 医保局 省人社厅"},
		{"宁波市市场监督管理局", "市监局 市场监管 宁波市监局 宁波市场监管局 市市场监管局", "药监局"},
		{"宁波市药品监督管理局", "药监局", "市监局"},
		{"象山县发展和改革局", "发改委 发改局 象山发改 宁波发改 县发改局", "余姚发改"},
		{"宁波市文化广电旅游局", "文旅局 文广旅游局", "文物局"},
		{"恩施土家族苗族自治州教育局", "恩施州教育局 恩施州 州教育局 恩施教育", "体育局"},
		{"中共宁波市委机构编制委员会办公室", "编办 市委编办 宁波市委编办", "网信办"},
		{"共青团宁波市委员会", "团市委 团委", "市政府"},
		{"国家税务总局宁波市税务局", "宁波税务局 市税务局", "杭州税务局"},
		{"县人力资源和社会保障局（宁波市）", "县人社局 宁波人社", "杭州人社"},
		{"宁波市港航和口岸管理局", "港管局 口岸", "港局"},
		{"中国科学院海洋研究所", "中科院 中科院海洋所", "社科院"},
		{"NASA Earthdata", "nasa ＮＡＳＡ", "noaa nsa"},
	} {
		for typed := range strings.FieldsSeq(c.finds) {
			if !Matches(c.full, typed) {
				t.Errorf("%s does not find %s", typed, c.full)
			}
		}
		for typed := range strings.FieldsSeq(c.misses) {
			if Matches(c.full, typed) {
				t.Errorf("%s finds %s", typed, c.full)
			}
		}
	}
}

func TestEveryTypedWordMustMatch(t *testing.T) {
	const full = "宁波市卫生健康委员会"
	if !Matches(full, "卫健委 宁波") || Matches(full, "卫健委 杭州") || !Matches(full, " ") {
		t.Error("want all words to match, and no words to match anything")
	}
}
