package ingest_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"searchd/ingest"
	"searchd/ingest/internal/readtest"
	"searchd/internal/testenv"
)

// The results are those of the folder's README, as readtest.Describe writes them.
var faults = map[string]string{
	"shared-type-column.json":  "河道水位日报 @水务局 无条件共享; 泵站检修记录 @水务局 有条件共享; (水库安防点位 @水务局 不予共享)",
	"sharing-basis-column.csv": "泵站检修记录 @水务局 有条件共享; (水库安防点位 @水务局 不予共享)",
	"vertical-form.xlsx": "助餐点名录 @民政局 有条件共享 有条件开放 ¶ +助餐点 +所在街道 +门牌 +餐位数 +供餐时段 +餐费标准 -经营者证件号; " +
		"(临时救助发放明细 @民政局 不予共享 不予开放 ¶ -受助人 -受助人住址 -致困原因 -发放金额 -发放批次 -收款账号 -核对结果)",
	"vertical-form-indented.xlsx":   "古树养护档案 @绿化养护科 无条件开放 每年 ¶ #古树 +树种 +树龄 -认养人住址",
	"field-value-sheet.xlsx":        "示例湖冬季冰厚观测数据集 =EX-ICE-01 @示例湖泊研究所 ¶ #湖冰 #冰厚 .csv",
	"resource-and-item-sheets.xlsx": "公园名录 @园林局 无条件共享 无条件开放 ¶ +公园名称 +面积 -门禁编号; (苗圃采购合同 @园林局 不予共享 不予开放 ¶ -合同金额)",
	"item-sheet-by-code.xlsx":       "公园名录 =EX-001 @园林局 无条件共享 +公园名称 +面积; (苗圃采购合同 =EX-002 @园林局 不予共享 -供应商账号)",
	"attached-resource-name.xlsx":   "河道水位日报 @水务局 无条件共享; 泵站检修记录 @水务局 有条件共享",
	"domain-as-topic.json":          "河道水位日报 @水务局 /资源环境",
	"nested-fields.json":            "助餐点名录 @民政局 +助餐点名称 +餐位数 -经营者证件号",
	"provider-in-envelope.json":     "公园名录 @园林局 ¶; 古树养护档案 @园林局 ¶",
	"titled-envelope.json":          "公园名录 @园林局 ¶; 古树养护档案 @园林局 ¶",
	"ckan-package-search.json": "公共自行车站点 =0a0a0a0a-0000-4000-8000-000000000001 @交通局 每月 ¶ #自行车 /交通出行 .csv .json " +
		">https://data.example.org/files/docks.csv >https://data.example.org/files/docks.json",
	"dcat-data.json":           "示例港潮位观测 =EX-TIDE-01 @海洋局 无条件开放 每日 ¶ .csv >https://data.example.org/files/tide.csv",
	"name-in-envelope.json":    "公园名录 >https://data.example.org/dataset/parks; 古树养护档案 >https://data.example.org/dataset/trees",
	"bilingual-names.json":     "雨量站读数 =ex-rain @水务局 ¶; 水库蓄水量 =ex-dam @水务局 ¶",
	"iso19115-short-names.xml": "示例湖冬季冰厚观测数据集 =0b0b0b0b-0000-4000-8000-000000000002 @示例湖泊研究所 ¶ #湖冰",
	"iso19139.xml":             "示例市土壤类型图 =EX-SOIL-01 @测绘院 ¶ #土壤",
	"headerless.csv":           "table-no-header",
	"data-dictionary.xlsx":     "公园名录 +公园名称 +面积; 古树养护档案 +树种",
	"legacy-workbook.xls":      "河道水位日报 @水务局 无条件共享; (水库安防点位 @水务局 不予共享)",
	"word-table.docx":          "河道水位日报 @水务局 无条件共享; (水库安防点位 @水务局 不予共享)",
	"unknown-columns.csv":      "範例市渡船班次 @範例市交通局 2024-03-25 ¶ /交通運輸 >https://data.example.org/dataset/ferries +渡口 +開船時刻 +票價",
	"unplaced-values.csv":      "泵站检修记录 @水务局 有条件开放 每月; 河道水位日报 @水务局 无条件开放 每分钟; 用水量月报 @水务局 无条件开放 每月",
	"tally-sheet.xlsx":         "河道水位日报 @水务局 无条件共享; 公园名录 @园林局 无条件共享; sheet-tally",
	"terms-of-use.csv":         "泵站检修记录 @水务局 有条件开放; (水库安防点位 @水务局 有条件开放)",
}

func TestFilesOfKnownFaultsGiveTheirRightResults(t *testing.T) {
	describe := func(name string, options ingest.Options) string {
		file, err := os.ReadFile(filepath.Join(testenv.Shared(t, "faults"), name))
		if err != nil {
			t.Fatal(err)
		}
		return strings.ReplaceAll(readtest.Describe(t, options, string(file)), "@示例市", "@")
	}
	for name, want := range faults {
		if got := describe(name, ingest.Options{}); got != want {
			t.Errorf("%s\ngives %s\n want %s", name, got, want)
		}
	}
	byPosition := ingest.Options{Columns: map[string]string{"#1": "title", "#B": "abstract"}}
	if got, want := describe("headerless.csv", byPosition), "範例市飲水台位置 ¶; 範例市渡船班次 ¶; 範例市路燈數量 ¶"; got != want {
		t.Errorf("by position it gives %s, want %s", got, want)
	}
}
