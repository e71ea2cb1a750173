package archive_test

import (
	"archive/tar"
	"bytes"
	"io"
	"strings"
	"testing"

	"searchd/ingest/internal/readtest"
	"searchd/internal/formats/workbook/workbooktest"

	"golang.org/x/text/encoding/simplifiedchinese"
)

func TestArchiveIsReadAsItsFolderWouldBe(t *testing.T) {
	gbkName, _ := simplifiedchinese.GBK.NewEncoder().String("目录/民政局.csv")
	var tarred bytes.Buffer
	archive := tar.NewWriter(&tarred)
	_ = archive.WriteHeader(&tar.Header{Name: "./t.json", Size: 13})
	_, _ = io.WriteString(archive, `{"title":"t"}`)
	_ = archive.Close()
	file := workbooktest.Zipped(gbkName, "名称\n甲\n", "目录/", "", "__MACOSX/目录/._a.csv", "\x00\x05", "目录/~$a.xlsx", "\x06user", "说明.pdf", "%PDF-",
		"a.xlsx", workbooktest.New(t).Fill("Sheet1", "A1", "名称", "乙").String(), "b.zip", workbooktest.Zipped("c.xml", "<metadata><resTitle>丙</resTitle></metadata>"),
		"d.tar.gz", readtest.Gzipped(tarred.String()), "e.xls", "\xd0\xcf\x11\xe0")
	entries, findings := readtest.Read(t, file)
	var got []string
	for _, e := range entries {
		got = append(got, e.File+"="+e.Record.Title)
	}
	for _, f := range findings {
		got = append(got, f.File+"="+f.Rule)
	}
	if want := "f/a.xlsx=乙 f/b.zip/c.xml=丙 f/d.tar.gz/t.json=t f/目录/民政局.csv=甲 f/e.xls=file-legacy f/说明.pdf=file-passed-over"; strings.Join(got, " ") != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestWhatCannotBeReadIsRefusedByName(t *testing.T) {
	blanks := strings.Repeat(" ", 90<<20)
	for i, c := range [][2]string{
		{"%PDF-1.7", "file-format"}, {"\x00\x01\x00\x00\x02\x00", "file-format"}, {"Rar!\x1a\x07", "file-archive"},
		{workbooktest.Zipped("[Content_Types].xml", "", "word/document.xml", ""), "file-format"}, {workbooktest.Zipped(), "archive-empty"},
		{"<html><table><tr><td>名称", "file-web-page"},
		{`<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">`, "file-web-page"},
		{workbooktest.Zipped("a", workbooktest.Zipped("b", readtest.Gzipped(readtest.Gzipped(readtest.Gzipped("名称\n甲"))))), "archive-deep"},
		{readtest.Gzipped(readtest.Gzipped(blanks)), "archive-large"}, {workbooktest.Zipped("a.csv", blanks), "archive-large"},
	} {
		if got := readtest.Digest(t, c[0]); got != c[1] {
			t.Errorf("case %d gives %q, want %q", i, got, c[1])
		}
	}
}
