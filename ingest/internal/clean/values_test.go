package clean_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/ingest/internal/readtest"
)

func readValue(t *testing.T, column, text string) ingest.Entry {
	t.Helper()
	row, _ := json.Marshal(map[string]string{"title": "t", column: text})
	return readtest.ReadOne(t, string(row))
}

// checkValues wants a value, or "!" and the rule of the one finding.
func checkValues(t *testing.T, column string, value func(*catalog.Record) string, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		entry := readValue(t, column, text)
		got := value(entry.Record)
		for _, finding := range entry.Findings {
			got += "!" + finding.Rule
		}
		whole, _ := json.Marshal(entry.Record)
		if quoted, _ := json.Marshal(text); got != want || (want != "" && !strings.Contains(string(whole), string(quoted))) {
			t.Errorf("%s %q gives %q in %s, want %q and the original", column, text, got, whole, want)
		}
	}
}

func TestDatesComeToOneForm(t *testing.T) {
	cases := map[string]string{"01/02/2024": "!date-ambiguous", "12-03-24": "!date-ambiguous", "2024年3月": "!date", "12345": "!date", "暂无": ""}
	for _, text := range []string{
		"2024年3月25日", "2024年03月25日 10时", "20240325", "20240325.0", "2024.3.25", "2024/3/25 下午3:04", "03-25-24", "25/03/2024", "3/25/2024 10:21", "45376",
		"25-Mar-24", "Mar 25, 2024", "Mon Mar 25 10:00:00 CST 2024", "二〇二四年三月二十五日", "113/03/25", "民國113年3月25日", "2024-03-24T16:00:00.000Z",
	} {
		cases[text] = "2024-03-25"
	}
	checkValues(t, "发布日期", func(r *catalog.Record) string { return r.Published }, cases)
}

func FuzzDateIsADayOrReported(f *testing.F) {
	for _, seed := range []string{"2024年3月25日", "03-25-24", "45376.5", "二〇二四年十月三十日", "113/03/25", "1609430400000", "9999-12-31T23:00:00Z"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		record := readValue(t, "发布日期", text).Record
		if record.Published == "" {
			return
		}
		if _, err := time.Parse(time.DateOnly, record.Published); err != nil || readValue(t, "发布日期", record.Published).Record.Published != record.Published {
			t.Errorf("%q gives %q", text, record.Published)
		}
	})
}

func TestFormatsAndFrequenciesComeToOneVocabulary(t *testing.T) {
	checkValues(t, "格式", func(r *catalog.Record) string { return strings.Join(r.Formats, " ") }, map[string]string{
		"['XLS', 'csv']": "xls csv", "[xls, csv]": "xls csv", ".ＣＳＶ": "csv", "CSV文件": "csv", "电子表格-xlsx": "xlsx", "数据库:其他": "数据库",
		"xml/json": "xml json", "接口、API": "api", "SQL Server": "sqlserver", "GeoTiff": "geotiff", "0310": "!format", "text/csv; charset=utf-8": "csv", "application/rdf+xml": "rdf", "application/vnd.ms-excel": "xls", "csv,见附件": "csv!format",
	})
	checkValues(t, "更新周期", func(r *catalog.Record) string { return r.Frequency }, map[string]string{
		"每天": "每日", "每月更新一次": "每月", "一年一次": "每年", "按季度更新": "每季度", "每週": "每周", "每年(更新说明:无)": "每年", "Monthly": "每月", "看情况": "!frequency",
		"每15分鐘": "每分钟", "每45分钟": "每小时", "每4个月": "每季度", "每年3月底": "每年", "每周一": "每周", "每十五天": "每半月", "R/P3M": "每季度", "R/PT1H": "每小时", "2024年": "!frequency",
	})
}

func TestTypesAreReadFromWordingButNotGuessed(t *testing.T) {
	opening := func(r *catalog.Record) string { return append(r.Opening, catalog.Opening{})[0].Type }
	checkValues(t, "开放类型", opening, map[string]string{
		"1-无条件开放": "无条件开放", "注册后开放": "有条件开放", "暫不開放": "不予开放", "A类": "!marking-unreadable", "无条件共享": "!opening-type",
	})
	checkValues(t, "开放条件", opening, map[string]string{
		"经数源部门同意": "有条件开放", "网站无条件开放": "无条件开放", "无需申请和审批": "", "依申请共享": "", "开放网站": "", "3": "", "禁止开放": "不予开放",
	})
	checkValues(t, "共享方式", func(r *catalog.Record) string { return r.Sharing[0].Type }, map[string]string{
		"公开共享": "无条件共享", "申请共享": "有条件共享", "专项内共享": "不予共享", "库表方式": "",
	})
}

func TestOnlyAStatedClassIsOneOfTheStandard(t *testing.T) {
	category := func(r *catalog.Record) string { return r.Categories[0].Scheme + r.Categories[0].Code }
	checkValues(t, "主题分类", category, map[string]string{"交通运输": "主题分类ZDD00", "矿藏（ZCC00）": "主题分类ZCC00", "社保就业": "主题领域"})
	checkValues(t, "所属主题", category, map[string]string{"交通运输": "主题领域", "ZCC00 矿藏": "主题分类ZCC00"})
}

func TestChineseKeywordsAndIdentifiersAreKeptWhole(t *testing.T) {
	record := readtest.ReadOne(t, "id,名称,关键字\n水位一号,甲,\"河道水位；1,2-二氯乙烷\"\n").Record
	if record.ID != "水位一号" || strings.Join(record.Keywords, "|") != "河道水位|1,2-二氯乙烷" {
		t.Errorf("%+v", record)
	}
}
