package archive_test

import (
	"archive/tar"
	"bytes"
	"io"
	"io/fs"
	"strings"
	"testing"

	"searchd/ingest"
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
	if want := "f/a.xlsx=乙 f/b.zip/c.xml=丙 f/d.tar.gz/t.json=t f/目录/民政局.csv=甲 f/e.xls=file-damaged f/说明.pdf=file-passed-over"; strings.Join(got, " ") != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestWhatCannotBeReadIsRefusedByName(t *testing.T) {
	blanks := strings.Repeat(" ", 90<<20)
	for i, c := range [][2]string{
		{"%PDF-1.7", "file-format"}, {"\x00\x01\x00\x00\x02\x00", "file-format"}, {"Rar!\x1a\x07", "file-archive"},
		{workbooktest.Zipped("[Content_Types].xml", "", "ppt/presentation.xml", ""), "file-format"}, {workbooktest.Zipped(), "archive-empty"},
		{"<html><p>通知</p></html>", "document-no-catalog"},
		{"MIME-Version: 1.0\r\n", "file-web-archive"}, {workbooktest.Compound("WordDocument", nil), "file-legacy"},
		{workbooktest.Compound("EncryptedPackage", nil), "file-password"},
		{"名称" + strings.Repeat(",列", 2000) + "\n甲" + strings.Repeat(",x", 2000) + "\n", "table-wide"},
		{"<metadata><resTitle>t</resTitle><abstract>" + strings.Repeat("长", 4<<20) + "</abstract></metadata>", "! too-large"},
		{"<metadata><resTitle>tt</resTitle><abstract>" + strings.Repeat("长", 4<<20) + "</abstract></metadata>", "! too-large"},
		{workbooktest.Zipped("a", workbooktest.Zipped("b", readtest.Gzipped(readtest.Gzipped(readtest.Gzipped("名称\n甲"))))), "archive-deep"},
		{readtest.Gzipped(readtest.Gzipped(blanks)), "archive-large"}, {workbooktest.Zipped("a.csv", blanks), "archive-large"},
	} {
		if got := readtest.Digest(t, c[0]); got != c[1] {
			t.Errorf("case %d gives %q, want %q", i, got, c[1])
		}
	}
}

// endlessZip starts as a zip file does, and counts what is read of it.
type endlessZip struct{ read int }

func (z *endlessZip) Read(p []byte) (int, error) {
	copy(p, "PK\x03\x04")
	z.read += len(p)
	return len(p), nil
}

// hugeZip is an endlessZip that says beforehand that it has 600 MiB.
type hugeZip struct {
	endlessZip
	fs.FileInfo
}

func (z *hugeZip) Stat() (fs.FileInfo, error) { return z, nil }
func (z *hugeZip) Size() int64                { return 600 << 20 }

func TestOversizedZipIsRefusedBeforeItIsRead(t *testing.T) {
	file := &hugeZip{}
	findings, err := ingest.Read(file, ingest.Options{}, nil)
	if err != nil || len(findings) != 1 || findings[0].Rule != "archive-size" || file.read > 1<<20 {
		t.Errorf("%v and %v, after %d bytes", findings, err, file.read)
	}
}

func TestWordFileThatIsNoCatalogIsPassedOverUnlessNamed(t *testing.T) {
	notice := workbooktest.DOCX("会议通知", "目录", workbooktest.Grid("名称,规格,单位\n打印纸,A4,箱"))
	list := workbooktest.DOCX(workbooktest.Grid("资源名称,提供单位\n甲,水务局"))
	readtest.CheckDescribed(t, [][2]string{
		{"document-no-catalog", notice},
		{"甲 @水务局; file-passed-over", workbooktest.Zipped("通知.docx", notice, "目录.docx", list)},
	})
	if got := readtest.Describe(t, ingest.Options{Found: true}, notice); got != "file-passed-over" {
		t.Errorf("in a folder it gives %s", got)
	}
}
