package ingest_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"

	"searchd/ingest"
	"searchd/ingest/internal/readtest"
)

func ExampleRead() {
	file := strings.NewReader(`{"资源名称": "河道水位", "发布时间": "2024/3/5 10:21"}`)
	_, _ = ingest.Read(file, ingest.Options{File: "水务局.json"}, func(entry ingest.Entry) error {
		fmt.Println(entry.Record.Title, entry.Record.Published)
		return nil
	})
	// Output: 河道水位 2024-03-05
}

func TestEncodingIsToldFromTheBytes(t *testing.T) {
	gb18030, utf16 := simplifiedchinese.GB18030, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	declare := func(name string) string { return `<?xml version="1.0" encoding="` + name + `"?>` }
	for name, c := range map[string]struct {
		head, title string
		encoding    encoding.Encoding
	}{
		"beyond GB2312":               {declare("GB2312"), "镕𠮷水位", gb18030},
		"GB2312 declared on UTF-8":    {declare("GB2312"), "镕𠮷水位", unicode.UTF8},
		"UTF-8 declared on GBK":       {declare("UTF-8"), "河道水位", gb18030},
		"GBK undeclared":              {"", "河道水位", gb18030},
		"GBK that is valid UTF-8 too": {declare("GBK"), "学习", gb18030},
		"GBK after much ASCII":        {"<!--" + strings.Repeat("x", 200_000) + "-->", "河道水位", gb18030},
		"UTF-8 with a BOM":            {declare("GBK"), "河道水位", unicode.UTF8BOM},
		"UTF-16":                      {declare("UTF-16"), "河道水位", utf16},
		"Big5 declared":               {declare("Big5"), "醫療機構", traditionalchinese.Big5},
		"Big5 declared as GB2312":     {declare("GB2312"), "醫療機構一覽表", traditionalchinese.Big5},
		"GBK declared as Latin-1":     {declare("ISO-8859-1"), "河道水位", gb18030},
		"traditional in GBK":          {"", "醫療機構一覽表", gb18030},
		"spaced as the standard has":  {`<? xml version="1.0" encoding="GB2312"? >`, "河道水位", gb18030},
	} {
		file, err := c.encoding.NewEncoder().String(c.head + "<metadata><resTitle>" + c.title + "</resTitle></metadata>")
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range []string{file, readtest.Gzipped(file)} {
			if got := readtest.Outline(t, file); got != c.title {
				t.Errorf("%s: got %q", name, got)
			}
		}
	}
}

func TestBytesThatDoNotDecodeAreReported(t *testing.T) {
	entry := readtest.ReadOne(t, "{\"标题\": \"河道水位\xff监测\"}")
	if entry.Record.Title != "河道水位\ufffd监测" || len(entry.Findings) != 1 || entry.Rejected() {
		t.Errorf("%q, %v", entry.Record.Title, entry.Findings)
	}
}

func TestUnreadableFileIsAnError(t *testing.T) {
	whole := readtest.Gzipped(strings.Repeat("{\"title\": \"a\"}\n", 3))
	for file, want := range map[string]string{
		"":                   "error",
		"甲,乙\n水位,每日":         "error",
		"\x1f\x8bxx":         "error",
		whole[:len(whole)-4]: "a a a error",
		"<html><p/></html>":  "error",
		"[]":                 "warning",
	} {
		if got := readtest.Outline(t, file); got != want {
			t.Errorf("%q gives %q, want %q", file, got, want)
		}
	}
}

func TestOversizedRecordIsRejectedAndTheNextIsRead(t *testing.T) {
	huge := strings.Repeat("x", 9<<20)
	for name, file := range map[string]string{
		"large JSON": `{"title":"` + huge + "\"}\n{\"title\":\"b\"}",
		"deep JSON":  `{"title":"a","x":` + strings.Repeat("[", 5000) + "\n{\"title\":\"b\"}",
		"large XML":  "<r><metadata><resTitle>" + huge + "</resTitle></metadata><metadata><resTitle>b</resTitle></metadata></r>",
		"deep XML":   "<r><metadata>" + strings.Repeat("<x>", 5000) + "</metadata><metadata><resTitle>b</resTitle></metadata></r>",
	} {
		if got := readtest.Outline(t, file); got != "!1 b" {
			t.Errorf("%s: got %.80q", name, got)
		}
	}
}

func TestClassifiedRecordIsRejectedWithoutItsContent(t *testing.T) {
	for _, file := range []string{
		`{"标题": "靶场坐标", "发布日期": "靶场", "密级": "机密"}`,
		`<metadata><resTitle>靶场坐标</resTitle><pubDate>靶场</pubDate><x><secAccClassCode>003</secAccClassCode></x></metadata>`,
		`<metadata 密级="秘密"><resTitle>靶场坐标</resTitle><靶场></metadata>`,
	} {
		entry := readtest.ReadOne(t, file)
		if message := fmt.Sprint(entry.Findings); !entry.Rejected() || strings.Contains(message, "靶场") || !strings.Contains(message, "秘密") {
			t.Errorf("%s gives %s", file, message)
		}
	}
}

func TestStrictRejectsWhatWouldBeAWarning(t *testing.T) {
	const file = `{"title": "a", "published": "2024-13-01"}`
	for _, strict := range []bool{false, true} {
		var entry ingest.Entry
		_, _ = ingest.Read(strings.NewReader(file), ingest.Options{Strict: strict}, func(e ingest.Entry) error { entry = e; return nil })
		if entry.Rejected() != strict || len(entry.Findings) != 1 {
			t.Errorf("strict %v: %v", strict, entry.Findings)
		}
	}
}

// endless repeats a record for ever.
type endless struct {
	record string
	at     int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.record[e.at:])
	e.at = (e.at + n) % len(e.record)
	return n, nil
}

func TestRecordsAreStreamedPastTheSizeLimit(t *testing.T) {
	padding := strings.Repeat("x", 4000)
	for head, record := range map[string]string{
		"[":   `{"title":"a","abstract":"` + padding + `"},`,
		"<r>": "<note/><metadata><resTitle>a</resTitle><abstract>" + padding + "</abstract></metadata>",
	} {
		enough, count := errors.New("enough"), 0
		_, err := ingest.Read(io.MultiReader(strings.NewReader(head), &endless{record: record}), ingest.Options{}, func(e ingest.Entry) error {
			if count++; count == 3000 || e.Rejected() {
				return enough
			}
			return nil
		})
		if !errors.Is(err, enough) || count != 3000 {
			t.Errorf("%s: stopped after %d records with %v", head, count, err)
		}
	}
}

func FuzzEveryInputIsAccountedFor(f *testing.F) {
	for _, seed := range []string{
		`<a><metadata x=1><b></a></metadata><metadata><resTitle>&x;</r>`, "<r><m><resTitle>a</resTitle><m><mdId>1</mdId></m></r>",
		"[{\"title\":\"a\",\"信息项\":[{\"共享类型\":[3,1]},\"b\"],\"period\":{\"begin\":1}},\n {\"a\":,}]", `{"敏感属性":"是","items":"a,b","sharing":{"x":1}}`,
	} {
		f.Add(seed)
	}
	f.Add(`{"a":{"b":[{"标题":"x"},{"c":,}],"d":[{"name":"y","org":{"id":1}}]},"密级":3}`)
	f.Fuzz(readtest.CheckAccountedFor)
}

func TestIDAndMarkingsAfterAFaultAreStillRead(t *testing.T) {
	for _, file := range []string{
		"<metadata><resTitle>t</resTitle><abstract>A & B<br></abstract><mdId>a</mdId><x><密级>内部</密级></x></metadata>",
		`{"title": "t", "abstract": A & B, "owner": {"id": "b"}, "id": "a", "密级": "内部"}`,
	} {
		if e := readtest.ReadOne(t, file); !e.Rejected() || e.Record.ID != "a" || e.Record.HiddenReason() != "security-internal" {
			t.Errorf("%s gives %+v", file, e.Record)
		}
	}
}
