package table_test

import (
	"strings"
	"testing"

	"searchd/ingest/internal/readtest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

const cleanTable = "資源名稱,提供單位,摘要\n河道水位,水務局,每日公布的數據\n醫療機構,衛生局,全縣醫院名單\n"

func TestOrdinaryTableGivesTheRecordsOfACleanOne(t *testing.T) {
	encoded := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(cleanTable)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanTable) }
	want, _ := readtest.Read(t, cleanTable)
	if got := readtest.Digest(t, cleanTable); got != "河道水位@水務局 醫療機構@衛生局" {
		t.Fatal(got)
	}
	for name, file := range map[string]string{
		"BOM": "\ufeff" + cleanTable, "BOM and quotes": "\ufeff" + replaced("資源名稱", `"資源名稱"`),
		"GBK": encoded(simplifiedchinese.GBK), "Big5": encoded(traditionalchinese.Big5),
		"UTF-16":      encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"bare UTF-16": encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)), "bare UTF-16BE": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"tabs": replaced(",", "\t"), "semicolons": replaced(",", ";"), "sep=": "sep=|\r\n" + replaced(",", "|"),
		"CRLF": replaced("\n", "\r\n"), "CR": replaced("\n", "\r"), "no last line end": strings.TrimSpace(cleanTable),
		"spaces": replaced(",", " , "), "trailing commas": replaced("\n", ",,\n"), "empty rows": replaced("\n", "\n\n,,\n"),
		"empty first column": "\t" + strings.TrimSuffix(replaced(",", "\t", "\n", "\n\t"), "\t"),
		"title rows":         "[某縣]資源目錄,,\n填報日期：2024年1月,,\n\n" + cleanTable,
		"notes in headings":  replaced("資源名稱", "\"*資源名稱\n（必填項）\""),
		"two header rows":    replaced("資源名稱,提供單位,摘要", "資源名稱,提供方,\n,名稱,摘要"),
		"two languages":      "title,publisher,description\n" + cleanTable,
		"header again":       replaced("醫療機構", "資源名稱,提供單位,摘要\n醫療機構"),
		"guarded text":       replaced("河道水位", `="河道水位"`), "gzip": readtest.Gzipped(cleanTable),
	} {
		got, findings := readtest.Read(t, file)
		if len(got) != len(want) || len(findings) > 0 {
			t.Errorf("%s: %d records, and %v", name, len(got), findings)
			continue
		}
		for i := range got {
			t.Run(name, func(t *testing.T) {
				if readtest.SameRecord(t, want[i].Record, got[i].Record); len(got[i].Findings) > 0 {
					t.Error(got[i].Findings)
				}
			})
		}
	}
}

func TestRowThatCannotBeCutForSureIsReported(t *testing.T) {
	const head, next = "名称,提供单位,摘要\n", "\n乙,B,\"两\n行\"\n"
	readtest.CheckDigests(t, map[string]string{
		head + `5"屏,A,x` + next:        `5"屏@A 乙@B`,
		head + `"十四五"规划,A,x` + next:    `"十四五"规划@A 乙@B`,
		head + `"甲,A,x` + next:         "! 乙@B row-quote",
		head + `甲,A,"x` + next:         "! 乙@B row-quote",
		head + `甲,乙,A,x` + next:        "! 乙@B row-long",
		head + `甲,A` + next:            "甲@A 乙@B row-short",
		head + "甲,A\n局,x" + next:       "! 乙@B row-split",
		head + `甲,A`:                   "! file-cut",
		head + "甲,A,x\b" + next:        "甲@A 乙@B control",
		head + "'=甲,A,x\n乙,同上,x\n":     "=甲@A 乙@A",
		head + "甲,A,x\n注：一,,\n2.二,,\n": "甲@A note-row note-row",
		head + "示例,某局,x\n合计,1,\n":      "note-row note-row table-empty",
		head + "甲,A,x\n单位负责人（签字）：某人,,\n填表人：,某人,123\n":        "甲@A note-row note-row",
		"名称,提供单位\n甲,A\n\n名称,电话,提供单位,开放类型\n乙,1,B,否\n丙,1,C,\n": "甲@A 乙(hidden) 丙@C",
		head + "注册企业,,\n": "注册企业",
		head:              "table-empty",
		"资源名称,甲\n摘要,x\n提供单位,A\n": "甲@A",
		"甲,乙\n1,2\n":   "table-unknown",
		"事项,摘要\n1,2\n": "table-headless",
	})
}

func TestRowsOfOneResourceBecomeOneRecord(t *testing.T) {
	const head = "序号,资源名称,提供单位,信息项名称,敏感属性,共享类型\n"
	readtest.CheckDigests(t, map[string]string{
		head + "1,甲,A,a,否,无条件共享\n2,甲,A,b,否,无条件共享\n3,乙,A,c,否,\n":   "甲@A+a+b 乙@A+c",
		head + "1,甲,A,a,否,无条件共享\n2,,,b,是,\n3,,,c,,\n":             "甲@A+a+c",
		head + "1,甲,A,a,,\n2,乙,A,b,,\n3,甲,A,c,,\n":                "甲@A+a+c 乙@A+b",
		head + "1,甲,A,a,,\n2,甲,B,b,,\n":                           "甲@A+a 甲@B+b",
		head + "1,甲,A,a,,\n2,,B,b,,\n":                            "甲@A+a ! no-title",
		head + "1,甲,A,a、b,,\n2,乙,A,c、d,是,\n":                      "甲@A+a+b 乙@A",
		head + "1,甲,A,a,,\n2,,,,是,\n":                             "甲@A",
		head + "1,甲,A,a,,无条件共享\n2,,,b,,不予共享\n":                    "甲(hidden) rows-disagree",
		head + "1,甲,A,a,,不予共享\n2,乙,A,b,,同上\n":                     "甲(hidden) 乙(hidden)",
		"名称,共享类型,信息项名称,共享类型\n甲,1,a,3\n,,b,1\n":                    "甲+b",
		"名称,信息项信息,,,摘要\n,名称,开放类型,密级,\n甲,a,否,,x\n,b,,,\n,c,,内部,\n": "甲+b",
		"名称,密级,信息项名称,描述\n甲,,a,x\n甲,,b,y\n":                        "甲+a+b",
		"名称,密级,摘要,信息项名称\n甲,内部,x,a\n甲,,y,b\n":                      "甲(hidden) 甲(hidden)",
		"名称,信息项名称（英文）,信息项名称（中文）\n甲,xm,姓名\n":                       "甲+姓名",
		"名称,摘要\n甲,x\n甲,x\n":                                       "甲 甲",
	})
}

func TestMarkingAroundATableHoldsForItsRows(t *testing.T) {
	const table = "名称,摘要\n甲,x\n"
	readtest.CheckDigests(t, map[string]string{
		"机密★十年,\n" + table:                          "! classified",
		"某局目录（内部）,\n" + table:                       "甲(hidden)",
		"密级,内部\n" + table:                           "甲(hidden)",
		"填报单位：某局 密级：秘密,\n" + table:                  "! classified",
		table + "密级：内部,\n":                          "甲(hidden) note-row",
		"某市不予开放目录,\n" + table:                       "甲(hidden)",
		"附件1 机密★启用前,\n" + table:                     "! classified",
		"填表说明：涉及国家秘密（机密）的资源不得填报,\n" + table:         "甲",
		table + "二、不予开放类,\n乙,x\n三、其他,\n丙,x\n":       "甲 乙(hidden) 丙 note-row note-row",
		"名称,密级,,\n,公开,内部,机密\n甲,√,,\n乙,,√,\n丙,,,√\n": "甲 乙(hidden) ! classified",
		"名称,开放类型名称,是否涉及国家秘密,备注\n甲,不可,,\n乙,,是,\n丙,,否,不予共享\n": "甲(hidden) ! 丙(hidden) classified",
		"内部审计目录,\n" + table:                "甲",
		"共享类型：无条件共享、有条件共享或不予共享,\n" + table: "甲",
	})
	// A row whose cells have slipped is rejected, but its marking still counts for the stored record.
	for row, want := range map[string]string{"a,甲,x,y,不予共享,公开": "not-shared", "a,甲,x,y,3,3": ""} {
		if e := readtest.ReadOne(t, "id,名称,摘要,共享类型,密级\n"+row+"\n"); !e.Rejected() || e.Record.HiddenReason() != want {
			t.Errorf("%s gives %+v", row, e.Record)
		}
	}
}

func FuzzTableIsAccountedFor(f *testing.F) {
	for _, seed := range []string{
		cleanTable, "名称;信息项信息;;\n;名称;密级;\n甲;a、b;内部\n;\"c\n注：x", "sep=\t\n名称\t共享类型\t信息项名称\t共享类型\n\"甲\"x\t同上\t\t3\t4",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, rows string) { readtest.CheckAccountedFor(t, "目录\n"+rows) })
}
