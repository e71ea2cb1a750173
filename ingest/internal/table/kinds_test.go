package table_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/simplifiedchinese"

	"searchd/ingest"
	"searchd/ingest/internal/readtest"
	"searchd/internal/formats/workbook/workbooktest"
)

// checkLayouts reads sheets in every format. Sheets are written as workbooktest.Grid takes them, with a line "--" between two.
func checkLayouts(t *testing.T, skipped string, cases [][2]string) {
	t.Helper()
	for _, c := range cases {
		var sheets []workbooktest.Sheet
		for text := range strings.SplitSeq(c[1], "\n--\n") {
			sheets = append(sheets, workbooktest.Grid(text))
		}
		files := workbooktest.InEveryFormat(t, sheets...)
		if len(sheets) == 1 {
			files["csv"] = workbooktest.CSV(sheets...)
			files["gbk"], _ = simplifiedchinese.GB18030.NewEncoder().String(strings.ReplaceAll(files["csv"], ",", "\t"))
		}
		for _, format := range slices.Sorted(maps.Keys(files)) {
			if got := readtest.Describe(t, ingest.Options{}, files[format]); got != c[0] && !slices.Contains(strings.Fields(skipped), format) {
				t.Errorf("%s of\n%s\ngives %s\n want %s", format, c[1], got, c[0])
				break
			}
		}
	}
}

func TestFormIsOneRecord(t *testing.T) {
	const items = "\n信息项名称,数据类型,是否开放\n名称,字符型,是\n联系电话,字符型,否\n共享类型,字符型,是"
	checkLayouts(t, "", [][2]string{
		{"泵站 @水务局 有条件共享", "资源名称,泵站\n提供单位,水务局\n共享类型,有条件共享"},
		{"(泵站 =r1 不予共享)", "共享类型：,不予共享\n资源代码：,r1\n资源名称：,泵站"},
		{"泵站 @水务局 每月", "\n\n,,登记表,<\n,,1. 数据集名称,泵站\n,,2. 提供机关,水务局\n,,3. 更新頻率,每月\n,,4. 聯絡人,某甲"},
		{"泵站 @水务局 +名称 -联系电话 +共享类型", "资源名称,泵站\n提供单位,水务局" + items},
		{"(泵站 不予共享 -名称 -联系电话 -共享类型)", "资源名称,泵站" + items + "\n联系人,某甲\n共享类型,不予共享"},
		{"泵站 +名称 -联系电话 +共享类型", "资源名称,泵站" + items + "\n填表人,某甲,电话,5550100\n备注：无"},
		{"泵站 =r1 @水务局 无条件开放 ¶", "资源代码,r1,资源名称,泵站\n提供单位,水务局,联系人,某甲\n摘要,各泵站。,<,<\n资源类型,数据集,开放类型,无条件开放"},
		{"泵站 @水务局 每年", "资源名称,泵站,资源代码,\n提供单位,水务局,更新周期,每年\n摘要,,,"},
		{"泵站 @水务局 有条件共享", "序号,元数据项,填写说明,内容\n1,资源名称,资源的名称,泵站\n2,提供单位,全称,水务局\n3,共享类型,不予共享,有条件共享"},
		{"Pumps @水务局 #a #b", "key,value\ntitle,Pumps\npublisher,水务局\nkeywords,a;b"},
		{"泵站 @水务局 每日", "资源名称：泵站\n提供单位：水务局  联系人：某甲\n更新周期：每日"},
		{"泵站 有条件共享 每月", "资源名称,泵站\n共享类型,□无条件共享 ☑有条件共享 □不予共享\n更新周期,□每日,■每月,□每年"},
		{"(泵站 不予共享 每月)", "资源名称,泵站\n共享类型,□无条件共享 □有条件共享 □不予共享\n更新周期,每月"},
		{"(泵站 @水务局)", "内部资料\n资源名称,泵站\n提供单位,水务局\n关键字,"},
		{"!; classified", "资源名称,泵站\n提供单位,水务局\n密级,机密"},
		{"泵站 @水务局 +站名 +流量", "资源名称,泵站\n提供单位,水务局\n信息项,站名、流量"},
		{"泵站 +站名 +流量", "表名：t_pump\n表中文名：泵站\n序号,字段名,中文名称,类型\n1,name,站名,varchar(20)\n2,flow,流量,int"},
		{"泵站 @水务局", "数据集名称（中文）,泵站\n数据集名称（英文）,Pumps\n提供单位,水务局\n数据量,20"},
		{"泵站 +站名; 水库 +坝高", "表名,t_pump,中文名,泵站\n字段名,中文名,类型\nzm,站名,char\n表名,t_dam,中文名,水库\n字段名,中文名,类型\nbg,坝高,int"},
		{"泵站 @水务局 .csv +站名 -值班人", "部门名称,水务局,系统名称,排水\n资源名称,泵站,数据格式,CSV\n指标名称,指标类型,是否共享,是否开放\n站名,字符,是,是\n值班人,字符,是,否"},
		// Several forms on a sheet, and one beside another.
		{"泵站 =r1 无条件共享 +站名; (水库 =r2 不予共享 -坝高)", "登记表,<\n资源代码,r1\n共享类型,无条件共享\n资源名称,泵站\n信息项名称,数据类型\n站名,字符型\n\n登记表,<\n资源代码,r2\n共享类型,不予共享\n资源名称,水库\n信息项名称,数据类型\n坝高,数值型"},
		{"泵站 @水务局 无条件共享; (水库 @水务局 不予共享)", "资源名称,泵站,水库\n提供单位,水务局,水务局\n共享类型,无条件共享,不予共享"},
		// A row of headings over one of values, with its items below.
		{"泵站 @水务局 +名称 -联系电话 +共享类型", "资源名称,提供单位,摘要,关键字\n泵站,水务局,," + items},
	})
	checkLayouts(t, "csv gbk", [][2]string{
		{"泵站 @水务局 有条件共享 +站名 -值班人", "基本信息,资源名称,泵站,<\n^,提供单位,水务局,<\n^,联系人,某甲,<\n共享属性,共享类型,有条件共享,<\n信息项,名称,类型,开放属性\n^,站名,字符型,无条件开放\n^,值班人,字符型,不予开放"},
		{"泵站 @水务局 每月", "资源名称,泵站,<\n提供方,名称,水务局\n^,电话,5550100\n^,值班室,某甲\n更新周期,每月,<"},
		{"泵站 @水务局 +站名; 水库 @水务局 +坝高", "资源名称,泵站\n提供单位,水务局\n--\n信息项名称,数据类型\n站名,字符型\n--\n资源名称,水库\n提供单位,水务局\n--\n信息项名称,数据类型\n坝高,数值型"},
	})
}

func TestBlankFormAndItsHelpAreNoRecords(t *testing.T) {
	checkLayouts(t, "html docx", [][2]string{
		{"form-blank", "登记表,<\n资源名称,\n提供单位,水务局\n共享类型,\n信息项名称,数据类型\n,"},
		{"form-blank", "资源名称,,资源代码,\n提供单位,,联系人,\n摘要,,,"},
		{"form-blank", "资源名称,（必填）\n提供单位,请填写全称\n摘要,不超过200字"},
		{"form-blank", "资源名称,,资源叫什么\n提供单位,,全称\n摘要,,简单介绍"},
		{"form-blank", "资源名称,概括资源内容的标题。\n提供单位,提供资源的部门。\n摘要,对内容的概要说明。"},
		{"sheet-no-resources", "字段名称,填写说明\n资源名称,资源叫什么\n提供单位,全称\n摘要,简单介绍"},
		{"泵站 @水务局", "资源名称,提供单位\n泵站,水务局\n--\n=填表说明\n资源名称,资源叫什么\n提供单位,全称\n摘要,简单介绍"},
	})
}

func TestListIsNotTakenForAForm(t *testing.T) {
	checkLayouts(t, "", [][2]string{
		{"泵站 @水务局; 水库 @水务局", "目录名称,水务局目录\n填报单位,水务局\n联系人,某甲\n联系电话,5550100\n\n序号,资源名称,提供单位\n1,泵站,水务局\n2,水库,水务局"},
		{"联系方式 @水务局; 重点行业 @水务局; 水库 @水务局", "资源名称,提供单位\n联系方式,水务局\n重点行业,水务局\n水库,水务局"},
		{"泵站 +标题 +摘要 +发布日期", "资源名称,信息项名称,数据类型\n泵站,标题,字符型\n,摘要,字符型\n,发布日期,日期型"},
		{"!; 水库 @市水务局 有条件开放; no-title", "资源名称,提供单位,开放类型\n,市水务局,有条件开放\n水库,市水务局,有条件开放"},
		{"泵站; 水库", "资源名称,条线,口径\n泵站,a,b\n水库,c,d"},
	})
}

func TestItemsComeUnderTheirResource(t *testing.T) {
	const list = "序号,资源代码,资源名称,提供单位,物理表名,共享类型\n1,r1,泵站,水务局,t_pump,无条件共享\n2,r2,水库,水务局,t_dam,不予共享"
	const want = "泵站 =r1 @水务局 无条件共享 +站名 -值班人; (水库 =r2 @水务局 不予共享 -坝高)"
	var cases [][2]string
	for _, items := range []string{
		"资源名称,信息项名称,共享类型\n泵站,站名,无条件共享\n泵站,值班人,不予共享\n水库,坝高,无条件共享",
		"字段中文名,是否开放,所属目录\n坝高,是,水库\n站名,是,泵站\n值班人,否,泵站",
		"序号,所属资源编码,名称,类型,敏感属性\n1,r1,站名,varchar,否\n2,,值班人,varchar,是\n3,r2,坝高,int,否",
		"资源序号,数据项名称,开放属性\n1,站名,\n1,值班人,不予开放\n2,坝高,",
		"表名,字段名,字段注释,密级\nt_pump,name,站名,\nt_pump,duty,值班人,内部\nt_dam,height,坝高,",
		"提供单位,资源名称,信息项名称,描述,开放类型\n水务局,泵站,站名,甲,无条件开放\n水务局,泵站,值班人,乙,#N/A\n水务局,水库,坝高,丙,",
		"信息项名称,数据类型,是否开放\n泵站,<,<\n站名,字符型,是\n值班人,字符型,否\n水库,<,<\n坝高,数值型,是",
		"表1 水库（t_dam）\n字段名称,类型\n坝高,int\n--\n表2 泵站\n字段名称,类型,是否开放\n站名,char,是\n值班人,char,否",
		"资源名称,水库\n字段名称,类型\n坝高,int\n--\n资源名称,泵站\n字段名称,类型,是否开放\n站名,char,是\n值班人,char,否",
	} {
		want := want + strings.Repeat("; note-row", strings.Count(items, ",<,<"))
		cases = append(cases, [2]string{want, list + "\n--\n" + items})
		if !strings.HasPrefix(items, "表1") && !strings.Contains(items, ",<,<") {
			cases = append(cases, [2]string{want, items + "\n--\n" + list})
		}
	}
	checkLayouts(t, "", append(cases, [][2]string{
		{"泵站 =r1 @水务局 无条件共享 +站名; (水库 =r2 @水务局 不予共享); items-orphaned", list + "\n--\n资源名称,信息项名称\n泵站,站名\n水库（旧）,坝高"},
		{"泵站 @甲局 +站名; (泵站 @乙局 不予共享 -密钥)", "资源名称,提供单位,共享类型\n泵站,甲局,\n泵站,乙局,不予共享\n--\n资源名称,提供单位,信息项名称\n泵站,乙局,密钥\n泵站,甲局,站名"},
		{"泵站 @甲局; (泵站 @乙局 不予共享); items-orphaned", "资源名称,提供单位,共享类型\n泵站,甲局,\n泵站,乙局,不予共享\n--\n资源名称,信息项名称\n泵站,密钥"},
		{"(泵站 @甲局 不予共享 -站名 -流量)", "资源名称,提供单位\n泵站,甲局\n--\n资源名称,信息项名称,共享类型\n泵站,站名,不予共享\n泵站,流量,不予共享"},
		{"泵站 @甲局; 水库 @乙局 +坝高", "资源名称,提供单位\n泵站,甲局\n--\n资源名称,提供单位,信息项名称\n水库,乙局,坝高"},
		{"泵站 +站名 -值班人; 水库 +坝高", "表英文名,表中文名,字段名,字段中文名,开放类型\nt_pump,泵站,name,站名,\nt_pump,泵站,duty,值班人,不予开放\nt_dam,水库,h,坝高,"},
		{"泵站 +站名 -流量", "资源名称,信息项,摘要\n泵站,站名、流量,x\n--\n资源名称,信息项名称,共享类型\n泵站,站名,无条件共享\n泵站,流量,不予共享"},
		{"items-orphaned", "序号,名称,数据类型,长度\n1,站名,字符型,20\n2,流量,数值型,8"},
		{"items-orphaned", "表名,字段名,类型\nt_pump,name,varchar"},
	}...))
	checkLayouts(t, "html docx", [][2]string{
		{want, "=目录\n" + list + "\n--\n=水库\n字段名称,类型\n坝高,int\n--\n=t_pump\n字段名称,类型,是否开放\n站名,char,是\n值班人,char,否"},
	})
}

func TestItemsFindTheirResourceInAListOfAnyLength(t *testing.T) {
	list, items := workbooktest.Grid("资源名称,摘要,共享类型"), workbooktest.Grid("资源名称,信息项名称\n甲0,a\n甲399,b")
	for i := range 400 { // more than waits in memory
		list.Rows = append(list.Rows, []string{fmt.Sprint("甲", i), strings.Repeat("x", 30_000), "无条件共享"})
	}
	entries, findings := readtest.Read(t, workbooktest.SpreadsheetML(list, items))
	if len(entries) != 400 || len(findings) > 0 || len(entries[0].Record.Items) != 1 || len(entries[399].Record.Items) != 1 {
		t.Errorf("%d records, and %v", len(entries), findings)
	}
}

func TestTallyAndOtherTablesAreNoRecords(t *testing.T) {
	const list = "资源名称,提供单位\n泵站,水务局\n--\n"
	checkLayouts(t, "", [][2]string{
		{"泵站 @水务局; sheet-tally", list + "名称,资源数量,挂接率\n水务局,12,50%\n合计,12,50%"},
		{"泵站 @水务局; sheet-tally", list + "部门,无条件共享,有条件共享\n水务局,3,4"},
		{"泵站 @水务局; sheet-tally", list + "目录名称,一季度,资源数\n市水务局,3,4\n市园林局,1,0"},
		{"泵站 @水务局; sheet-no-resources", list + "代码,名称\n01,电子表格\n02,数据库"},
		{"(泵站 不予共享); sheet-no-resources", "资源名称,共享类型\n泵站,不予共享\n--\n资源名称,挂接资源名称,服务地址\n泵站,t_pump,http://a"},
		{"泵站 @水务局; note-row", "资源名称,提供单位,共享类型\n必填，不超过128字,请填写全称,无条件共享或不予共享\n泵站,水务局,"},
		{"泵站 +站名; note-row", "序号,资源名称,信息项名称\n示例,人口,姓名\n,,性别\n1,泵站,站名"},
		{"泵站; 水库", "资源名称,数据量,下载次数,信息项数\n泵站,12,3,5\n水库,7,0,6"},
	})
	checkLayouts(t, "html docx", [][2]string{
		{"sheet-tally", "序号,名称,目录数\n1,生态环境,20\n2,交通运输,14"},
		{"table-names", "表名,记录数\nt_pump,20"},
		{"table-headless", "目录,<\n甲,乙\n丙,丁"}, {"table-no-header", "泵站,各泵站的位置。\n水库,各水库的库容。"},
	})
}

func TestMappingOverrulesWhatASheetIsTakenFor(t *testing.T) {
	file := workbooktest.XLSX(t, workbooktest.Grid("=甲\n资源名称,提供单位\n泵站,水务局"), workbooktest.Grid("=乙\n名称,目录数\n水库,3"), workbooktest.Grid("=丙\n名称,闸门"))
	for want, sheets := range map[string]map[string]string{
		"泵站 @水务局; sheet-tally; sheet-no-resources list tally nothing": nil,
		"水库; 闸门 nothing list form":                                    {"*": "nothing", "乙": "list", "丙": "form"},
	} {
		kinds := ""
		options := ingest.Options{Sheets: sheets, OnTable: func(table ingest.Table) { kinds += " " + table.Kind }}
		if got := readtest.Describe(t, options, file) + kinds; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if err := (&ingest.Options{Sheets: map[string]string{"甲": "lisst"}}).Check(); err == nil {
		t.Error("a kind that there is not was taken")
	}
}

func TestColumnIsChosenByItsValuesToo(t *testing.T) {
	checkLayouts(t, "", [][2]string{
		{"泵站 @市水务局; 公园 @市园林局", "资源名称,机构分类\n泵站,市水务局\n公园,市园林局"},
		{"泵站 @市水务局", "资源名称,提供单位,使用单位,机构分类\n泵站,市水务局,市园林局,市民政局"},
		{"泵站 @水务局", "资源名称,目录名称,提供单位\nt_pump,泵站,水务局"},
		{"泵站 无条件共享; (水库 不予共享)", "资源名称,级别\n泵站,无条件共享\n水库,暂不共享"},
		{"泵站; column-doubt", "资源名称,甲列\n泵站,全市各泵站的位置、规模，以及每日的运行情况。"},
		{"泵站; column-doubt", "资源名称,乙列\n泵站,市水务局"},
		{"泵站; column-doubt", "资源名称,share_flag\n泵站,2"},
		{"(泵站); marking-unreadable", "资源名称,gxlx\n泵站,#N/A"},
		{"(泵站); marking-unreadable", "资源名称,dataOpenType\n泵站,5"},
		{"(泵站 无条件开放); 水库 无条件开放", "资源名称,开放类型,发布状态\n泵站,无条件开放,已下架\n水库,无条件开放,已发布"},
		{"泵站; note-row", "资源名称,摘要\n泵站,\n注：共享类型：按实际情况,"},
	})
}

func TestHiddenRowsAndColumnsCountOnlyAsMarkings(t *testing.T) {
	for _, c := range []struct {
		grid          string
		rows, columns []int
		want          string
	}{
		{"资源名称,提供单位\n泵站,甲局\n水库,乙局", []int{1}, nil, "水库 @乙局; rows-hidden"},
		{"资源名称,共享类型\n泵站,不予共享\n水库,", []int{1}, nil, "!; 水库; row-hidden-marked; rows-hidden"},
		{"资源名称,信息项名称\n泵站,站名\n,值班人\n水库,坝高\n,库容", []int{2, 3}, nil, "泵站 +站名; rows-hidden"},
		{"资源名称,信息项名称,密级\n泵站,站名,\n,值班人,内部", []int{2}, nil, "(泵站 -站名); rows-hidden"},
		{"资源名称,摘要,提供单位,密级\n泵站,某甲的,甲局,\n水库,,,内部", nil, []int{1, 3}, "泵站 @甲局; (水库); column-hidden; column-hidden"},
		{"资源名称,泵站\n摘要,某甲的\n提供单位,甲局", []int{1}, nil, "泵站 @甲局; rows-hidden"},
		{"资源名称,泵站\n开放条件,不得公开\n提供单位,甲局", []int{1}, nil, "(泵站 @甲局); rows-hidden"},
	} {
		sheet := workbooktest.Grid(c.grid)
		sheet.HiddenRows, sheet.HiddenColumns = c.rows, c.columns
		for format, file := range workbooktest.InEveryFormat(t, sheet) {
			if got := readtest.Describe(t, ingest.Options{}, file); got != c.want {
				t.Errorf("%s of\n%s\ngives %s\n want %s", format, c.grid, got, c.want)
				break
			}
		}
	}
}

func TestMarkingInADocumentsTextHoldsForItsTables(t *testing.T) {
	list := func(title string) workbooktest.Sheet {
		return workbooktest.Grid("资源名称,提供单位\n" + title + ",甲局")
	}
	readtest.CheckDescribed(t, [][2]string{
		{"(泵站 @甲局); (水库 @甲局)", workbooktest.DOCX("内部资料", list("泵站"), "二、水库", list("水库"))},
		{"(泵站 @甲局)", workbooktest.DOCX(list("泵站"), "密级：内部")},
		{"泵站 @甲局; (水库 @甲局)", workbooktest.DOCX(list("泵站"), "二、不予开放类", list("水库"))},
	})
}

func FuzzLayoutIsAccountedFor(f *testing.F) {
	for _, seed := range []string{
		"基本信息,资源名称,泵站,<\n^,提供方,名称,局\n信息项,名称,类型\n^,a,字符型\n资源名称：乙 密级：内部\n共享类型,□是,☑否",
		"资源代码,资源名称,摘要\nr,甲,x\n--\n所属资源代码,名称,类型\nr,a,int\n乙,<\n--\n名称,目录数\n局,1\n--\n项目,内容,说明\n标题,丙,x\n摘要,y",
	} {
		f.Add(seed, uint8(2))
	}
	f.Fuzz(func(t *testing.T, text string, hidden uint8) {
		var sheets []workbooktest.Sheet
		for grid := range strings.SplitSeq(text, "\n--\n") {
			sheets = append(sheets, workbooktest.Grid(grid))
		}
		sheets[0].HiddenRows, sheets[0].HiddenColumns = []int{int(hidden % 16)}, []int{int(hidden / 16)}
		readtest.CheckAccountedFor(t, workbooktest.SpreadsheetML(sheets...))
	})
}
