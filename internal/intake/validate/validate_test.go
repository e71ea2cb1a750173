package validate_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"searchd/internal/intake/filelist"
	"searchd/internal/intake/validate"
	"searchd/internal/metadata/profile"
	"searchd/internal/testenv"
)

func check(t *testing.T, options validate.Options, text string) *validate.Report {
	t.Helper()
	options.Profiles = profile.BuiltIn()
	report, err := validate.Files(t.Context(), filelist.List([]string{testenv.WriteFile(t, "f", text)}, "", nil), options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func outline(report *validate.Report) string {
	var parts []string
	for _, f := range report.Findings {
		parts = append(parts, strings.TrimSpace(f.Rule+" "+f.Element))
	}
	return strings.Join(parts, ", ")
}

func TestCompletenessWeighsMandatoryElementsTwice(t *testing.T) {
	// GB/T 21063.3 has six mandatory and six optional elements, and a row's weights add up to 22.
	for text, want := range map[string]float64{
		testenv.Sample(t, "gbt-21063.3"):                                           1,
		"<metadata><resTitle>a</resTitle><pubDate>2024-01-01</pubDate></metadata>": 0.167,
		`{"名称": "a", "关键字": "b", "数据分级": "一般"}`:                                    0.227,
	} {
		if got := check(t, validate.Options{}, text).Completeness; got != want {
			t.Errorf("%.40s is %v complete, want %v", text, got, want)
		}
	}
}

func TestRegulationIsCheckedOnlyWhenAskedFor(t *testing.T) {
	const stated = `{"名称": "a", "信息项": "b", "提供单位": "c", "格式": "csv", "更新周期": "每日", "主题": "财政", `
	for text, want := range map[string]string{
		testenv.Sample(t, "db23"):                          "",
		testenv.Sample(t, "gbt-21063.3"):                   "regulation 数据项, regulation 数据格式, regulation 更新频率, regulation 共享属性, regulation 共享方式, regulation 使用条件",
		stated + `"共享类型": "无条件共享"}`:                        "regulation 共享方式",
		stated + `"共享类型": "不予共享", "共享条件": "不便提供"}`:         "regulation-refusal 共享条件",
		stated + `"共享类型": "不予共享", "共享条件": "依《统计法》不得对外提供"}`: "",
		stated + `"共享类型": "不予共享", "不予共享依据": "统计法第二十五条"}`:   "",
	} {
		if got := outline(check(t, validate.Options{Regulation: true}, text)); got != want || !check(t, validate.Options{}, text).Valid {
			t.Errorf("%.150s gives %q, want %q", text, got, want)
		}
	}
}

func TestRowsAndIdentifiersAreChecked(t *testing.T) {
	report := check(t, validate.Options{}, `{"id": "a", "名称": "a", "链接": "www", "提供方代码": "1", "共享类型": "有条件共享"}
		{"id": "b", "名称": "b"} {"id": "b", "名称": "b"} {"id": "b", "名称": "c"}`)
	if got, want := outline(report), "url 在线资源链接地址, credit-code 信息资源提供方代码, condition 共享条件, id-repeated"; got != want || report.Faulty != 2 {
		t.Errorf("got %q and %d faulty, want %q", got, report.Faulty, want)
	}
}

func TestReportIsGroupedByProviderAndRepeatsNothingClassified(t *testing.T) {
	options := validate.Options{}
	options.Reading.Language = "zh"
	report := check(t, options, `{"名称": "=甲", "提供单位": "B局", "发布日期": "去年"} {"名称": "乙", "提供单位": "A局", "链接": "x"}
		{"名称": "丙", "提供单位": "B局", "链接": "y"} {"名称": "丁", "提供单位": "B局"} {"id": "靶1", "名称": "靶场", "提供单位": "靶局", "密级": "机密"}`)
	var file bytes.Buffer
	if err := report.WriteXLSX(&file, "zh"); err != nil {
		t.Fatal(err)
	}
	book, err := excelize.OpenReader(&file)
	if err != nil {
		t.Fatal(err)
	}
	summary, _ := book.GetRows("汇总")
	if got, want := fmt.Sprint(summary[1:]), "[[（未填写提供方） 1 1 1 0 0%] [A局 1 1 0 1 23%] [B局 3 2 0 2 20%] [合计 5 4 1 3 16%]]"; got != want {
		t.Errorf("the summary is %s, want %s", got, want)
	}
	findings, _ := book.GetCols("问题清单")
	if got := fmt.Sprint(findings[1], findings[6][3]); got != "[信息资源名称  乙 =甲 丙]请按“年-月-日”填写，如 2024-01-13" || strings.Contains(fmt.Sprint(findings, report.Findings), "靶") {
		t.Errorf("the findings are %s of %v", got, findings)
	}
	if own := report.ByProvider()[1]; own.Providers[0].Name != "A局" || len(own.Findings) != 1 || own.Records != 1 {
		t.Errorf("A局 gets %+v", own)
	}
}
