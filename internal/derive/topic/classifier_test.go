package topic

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"searchd/dictionaries"
)

func classify(c *Classifier, t Text) string { return strings.Join(c.Classify(t), " ") }

func checkTitles(t *testing.T, c *Classifier, wants map[string]string) {
	t.Helper()
	for title, want := range wants {
		if got := classify(c, Text{Title: title}); got != want {
			t.Errorf("%s gives %q, want %q: %v", title, got, want, c.Explain(Text{Title: title}))
		}
	}
}

func TestSubjectDecidesAndNotThePublisher(t *testing.T) {
	checkTitles(t, New(nil, nil), map[string]string{
		"临沂市教育局2031年部门预算":  "ZHB00",
		"市林业局“三公”经费":       "ZHB00",
		"市水利局公开招聘拟聘用人员":    "ZSB00",
		"海洋与渔业局领导简历":       "ZAK00",
		"文化体育和旅游局内设机构":     "ZAJ00",
		"市公安局权责清单":         "ZAD00 ZNB00",
		"卫生健康委员会职工书屋借用登记表": "ZVB00",
	})
}

func TestGenericWordYieldsToAFieldWord(t *testing.T) {
	checkTitles(t, New(nil, nil), map[string]string{
		"行政处罚名单":     "ZAD00",
		"渔业行政处罚名单":   "ZGF00",
		"市司法局行政许可":   "ZNE00",
		"兽药企业基本信息":   "ZGD00",
		"美术馆地理信息统计":  "ZQC00",
		"道路两侧古树名木名单": "ZGC00",
	})
}

func TestPlacesAndAccidentsFireNoTerm(t *testing.T) {
	checkTitles(t, New(nil, nil), map[string]string{
		"日照市一览表": "", "海口市一览表": "", "高港区一览表": "", "某县温泉镇一览表": "", "2031年煤矿村一览表": "",
		"某县温泉一览表": "ZKB00", "省级温泉镇一览表": "ZKB00",
		"建筑企业财务状况": "ZFC00", "某县黄茶镇一览表": "", "加大学术交流": "ZPC00", "市政策性农业保险": "ZHE00",
		"decode": "", "COD浓度": "ZFG00", "编号81105": "", "110接处情况": "ZNB00",
	})
}

func TestScriptWidthAndCaseMakeNoDifference(t *testing.T) {
	checkTitles(t, New(nil, nil), map[string]string{"圖書館借閱人次": "ZQA00", "漁港一覽": "ZGF00", "各区ＧＤＰ": "ZBF00", "pm2.5日均值": "ZFG00"})
}

func TestScientificDataSetsAreClassed(t *testing.T) {
	checkTitles(t, New(nil, nil), map[string]string{
		"天山1km逐日降水遥感数据集": "ZLB00", "西太平洋盐度剖面数据集": "ZCE00", "横断山冰川编目": "ZLC00", "某属转录组测序数据": "ZPC00",
	})
}

func TestSeveralSubjectsComeBestFirstAndAtMostThree(t *testing.T) {
	c := New(nil, nil)
	checkTitles(t, c, map[string]string{"民宿名录": "ZKB00 ZKC00", "住房公积金提取": "ZSD00 ZFE00", "工程施工招标": "ZFC00"})
	if got := c.Classify(Text{Title: "林业、渔业、水利、气象、邮政"}); len(got) != 3 {
		t.Errorf("five subjects give %v", got)
	}
}

func TestOtherFieldsSettleOnlyAVagueTitle(t *testing.T) {
	all := Text{Title: "明细表", Keywords: []string{"渔船"}, Items: []string{"林种"}, Providers: []string{"市气象局"}, Topics: []string{"邮政"}}
	for _, test := range []struct {
		text Text
		want string
	}{
		{Text{Title: "明细表"}, ""},
		{Text{Title: "明细表", Topics: all.Topics}, "ZEG00"},
		{Text{Title: "明细表", Topics: []string{"农业、水利"}}, "ZG"},
		{Text{Title: "明细表", Topics: all.Topics, Providers: all.Providers}, "ZLB00"},
		{Text{Title: "明细表", Topics: all.Topics, Providers: []string{"市大数据局"}}, "ZEG00"},
		{Text{Title: "明细表", Topics: all.Topics, Abstract: "记载各地的水库。"}, "ZGG00"},
		{Text{Title: "明细表", Topics: all.Topics, Items: all.Items}, "ZGC00"},
		{Text{Title: "明细表", Keywords: all.Keywords, Items: all.Items}, "ZGF00"},
		{Text{Title: "明细表", Items: []string{"身份证号", "邮政编码", "开户银行"}}, ""},
		{Text{Title: "律师明细表", Keywords: []string{"气象", "降水", "台风"}, Abstract: "天气预报", Providers: all.Providers}, "ZNE00"},
	} {
		if got := classify(New(nil, nil), test.text); got != test.want {
			t.Errorf("%+v gives %q, want %q", test.text, got, test.want)
		}
	}
}

func TestOperatorsCrosswalkDecidesWhereTheTextIsSilent(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "crosswalk.tsv"), []byte("ZTC00\t生活服务\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	local, err := dictionaries.LoadLocal(folder)
	if err != nil {
		t.Fatal(err)
	}
	if got := classify(New(local, nil), Text{Title: "明细表", Topics: []string{"生活服务"}}); got != "ZTC00" {
		t.Errorf("got %q", got)
	}
}

func TestOperatorsRowsAddOverrideAndSilence(t *testing.T) {
	own := New(nil, [][]string{{"zqk00", "毽球 珍珠球"}, {"ZKC00", "ZKB00", "3", "民宿"}, {"-", "律师", "工程+招标"}, {"ZQD00", "5", "老+门楼"}, {"ZXX00", "水库"}})
	checkTitles(t, own, map[string]string{
		"毽球队": "ZQK00", "民宿名录": "ZKC00 ZKB00", "律师名录": "", "工程招标": "ZFC00", "工程的招标": "ZBC00", "老式门楼": "ZQD00", "水库名录": "ZGG00",
	})
	checkTitles(t, New(nil, nil), map[string]string{"毽球队": "", "律师名录": "ZNE00", "工程的招标": "ZFC00"})
}

func TestUnsoundRowIsToldWhatToWrite(t *testing.T) {
	for line, want := range map[string]string{
		"ZCC00,尾矿": "", "ZC ZDB00,2,尾矿,矿+渣": "", "-,尾矿": "", "ZEB00,5G": "", "ZNB00,110": "", "ZSC00,body,人资局": "",
		"": "start the line", "尾矿,ZCC00": "start the line", "ZCC99,尾矿": "ZCC99 is not a code", "ZCC00,ZXX00,尾矿": "ZXX00 is not a code",
		"ZCC00": "give the words", "ZCC00,3": "give the words", "ZCC00,7,尾矿": "7 is no strength", "ZA,ZB,ZC,ZD,尾矿": "at most 3",
		"ZCC00,矿+": "write a pair", "ZCC00,甲+乙+丙": "write a pair", "ZCC00,ending,矿": "has no class", "ZCC00," + strings.Repeat("矿", 41): "longer than 40",
	} {
		err := CheckRow(strings.Split(line, ","))
		if (err == nil) != (want == "") || (err != nil && !strings.Contains(err.Error(), want)) {
			t.Errorf("%q gives %v, want %q", line, err, want)
		}
	}
}

func TestExplainNamesTheWordsThatDecided(t *testing.T) {
	for _, test := range []struct {
		text Text
		want []Reason
	}{
		{Text{Title: "市教育局部門預算"}, []Reason{{"ZHB00", "部门预算", Title}}},
		{Text{Title: "拖欠的工资"}, []Reason{{"ZSC00", "拖欠+工资", Title}}},
		{Text{Title: "明细表", Items: []string{"林种"}, Providers: []string{"林业局"}, Topics: []string{"林草"}},
			[]Reason{{"ZGC00", "林业局", Provider}, {"ZGC00", "林种", Items}, {"ZGC00", "林草", Topic}}},
		{Text{Title: "明细表"}, nil},
	} {
		if got := New(nil, nil).Explain(test.text); !slices.Equal(got, test.want) {
			t.Errorf("%+v gives %v, want %v", test.text, got, test.want)
		}
	}
}

func TestQueryPointsToAClassOnlyWhereStrongTermsCoverIt(t *testing.T) {
	for query, want := range map[string]string{
		"停车场": "ZDD00", "杭州 停车场": "ZDD00", "2031年水库基本信息": "ZGG00", "民宿": "ZKB00 ZKC00",
		"": "", "名单": "", "企业": "", "教育局": "", "张三李四王五的水库": "",
	} {
		if got := strings.Join(New(nil, nil).OfWords(query), " "); got != want {
			t.Errorf("%q gives %q, want %q", query, got, want)
		}
	}
}

func TestKnowsOnlyWholeTermsThatLeadToAClass(t *testing.T) {
	for word, want := range map[string]bool{"水库": true, "水庫": true, "GDP": true, "人社局": true, "": false, "水库名": false, "停车泊": false, "名单": false} {
		if got := New(nil, nil).Knows(word); got != want {
			t.Errorf("%q gives %v", word, got)
		}
	}
}

func TestOddTextAndConcurrentUseChangeNothing(t *testing.T) {
	c := New(nil, nil)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for range 50 {
				checkTitles(t, c, map[string]string{"": "", "\xff\x00𠀀水库": "ZGG00", "局": "", strings.Repeat("渔船", 5000): "ZGF00", "水\u200b库": "ZGG00"})
			}
		})
	}
	group.Wait()
}

func BenchmarkBuildingTheLexicon(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		newLexicon(dictionaries.Table("subjects"))
	}
}
