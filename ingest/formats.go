package ingest

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"

	"searchd/ingest/internal/archive"
	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/jsonfile"
	"searchd/ingest/internal/rdf"
	"searchd/ingest/internal/stream"
	"searchd/ingest/internal/table"
	"searchd/ingest/internal/xmlfile"
	"searchd/internal/formats/workbook"
	"searchd/internal/text/message"
)

const maxArchiveDepth = 4

// unreadable has the formats that are told by their first bytes and not read, with the rule that says so.
var unreadable = []struct{ start, rule string }{
	{"\x09\x00\x04\x00", "file-legacy"}, {"\x09\x02\x06\x00", "file-legacy"}, {"\x09\x04\x06\x00", "file-legacy"},
	{"Rar!\x1a", "file-archive"}, {"7z\xbc\xaf", "file-archive"}, {"\xfd7zXZ", "file-archive"}, {"BZh9", "file-archive"}, {"\x28\xb5\x2f\xfd", "file-archive"},
	{"%PDF-", "file-format"}, {"\x89PNG", "file-format"}, {"\xff\xd8\xff", "file-format"}, {"{\\rtf", "file-format"},
}

// open reads a file of any format, which is inside depth archives.
func open(f *draft.File, r io.Reader, depth int) {
	const tarMarkAt = 257
	in := bufio.NewReaderSize(r, stream.SampleBytes)
	head, _ := in.Peek(512) // a read error comes again with the next read
	starts := func(start string) bool { return bytes.HasPrefix(head, []byte(start)) }
	var unpack func(*draft.File, io.Reader, archive.Opener) error
	switch {
	case starts("\x1f\x8b"):
		unpack = archive.ReadGzip
	case starts("PK\x03\x04"), starts("PK\x05\x06"):
		unpack = readZip
	case starts("\xd0\xcf\x11\xe0"):
		unpack = readCompound
	case len(head) > tarMarkAt && (bytes.HasPrefix(head[tarMarkAt:], []byte("ustar\x00")) || bytes.HasPrefix(head[tarMarkAt:], []byte("ustar  \x00"))):
		unpack = archive.ReadTar
	default:
		for _, format := range unreadable {
			if starts(format.start) {
				f.Report(Error, 0, message.New(format.rule))
				return
			}
		}
		readText(f, stream.Decode(in))
		return
	}
	if depth == maxArchiveDepth {
		f.Report(Error, 0, message.New("archive-deep", maxArchiveDepth))
	} else if err := unpack(f, in, func(member *draft.File, r io.Reader) { open(member, r, depth+1) }); err != nil {
		f.ReportDamage(err)
	}
}

func readZip(f *draft.File, r io.Reader, open archive.Opener) error {
	z, err := archive.OpenZip(f, r)
	if z == nil {
		return err
	}
	switch {
	case z.Has("xl/workbook.xml"):
		f.Budget.Unpacked += z.Size
		sheets, err := workbook.OpenXLSX(z.Reader)
		table.ReadWorkbook(f, sheets, err)
	case z.Has("word/document.xml"):
		f.Budget.Unpacked += z.Size
		tables, err := workbook.OpenDOCX(z.Reader)
		table.ReadDocument(f, tables, err)
	case z.Has("xl/workbook.bin"), z.Has("META-INF/manifest.xml"):
		f.Report(Error, 0, message.New("file-legacy"))
	case z.Has("[Content_Types].xml"), z.Has("OFD.xml"):
		f.Report(Error, 0, message.New("file-format"))
	default:
		archive.ReadMembers(f, z.File, open)
	}
	return nil
}

// readCompound reads the container of xls, which old Word files and workbooks with a password have too.
func readCompound(f *draft.File, r io.Reader, _ archive.Opener) error {
	whole, err := archive.Hold(f, r)
	if whole != nil {
		sheets, err := workbook.OpenXLS(whole, whole.Size())
		table.ReadWorkbook(f, sheets, err)
	}
	return err
}

// prolog is what may stand before the first tag.
const prolog = `(?is)^(<\?.*?>\s*|<!--.*?-->\s*)*`

var (
	// jsonStart tells an array from a table's title in brackets.
	jsonStart = regexp.MustCompile(`^(\{|\[\s*($|[\[\]{"]|(null|\d+)\s*[,\]]\s*($|[\[{,"\d])))`)
	// Portals save these two as .xls.
	webPage  = regexp.MustCompile(prolog + `(<!DOCTYPE html|<html|<table[^>]*>\s*<(t[rhb]|col|caption)|<meta\s|<(head|body|style)\b[^>]*>\s*(<(meta|table|style|title|!--)|[.\w]+\s*\{))`)
	excelXML = regexp.MustCompile(prolog + `<(\w+:)?Workbook\s[^>]*schemas-microsoft-com`)
	rdfXML   = regexp.MustCompile(prolog + `(<!DOCTYPE[^>\[]*(\[.*?\])?\s*>\s*)?<\w+:RDF\s[^>]*(ns/dcat#|schema\.org)`)
)

func readText(f *draft.File, text io.Reader) {
	w := stream.NewWindow(text)
	start, first := w.Skip(0, " \t\r\n")
	if bytes.HasPrefix(w.From(start), []byte("\ufeff")) { // a second byte-order mark
		start, first = w.Skip(start+len("\ufeff"), " \t\r\n")
	}
	switch head := w.From(start)[:min(len(w.From(start)), 4096)]; {
	case first == '<' && excelXML.Match(head):
		sheets, err := workbook.OpenSpreadsheetML(w.Rest(start))
		table.ReadWorkbook(f, sheets, err)
		return
	case first == '<' && webPage.Match(head):
		tables, err := workbook.OpenHTML(w.Rest(start))
		table.ReadDocument(f, tables, err)
		return
	case first == '<' && rdfXML.Match(head):
		rdf.ReadXML(f, w.Rest(start))
		return
	case bytes.HasPrefix(head, []byte("MIME-Version:")):
		f.Report(Error, 0, message.New("file-web-archive"))
	case first == '<':
		xmlfile.Read(f, w, start)
	case jsonStart.Match(head):
		jsonfile.Read(f, w, start)
	case first >= 0:
		table.ReadDelimited(f, w, w.LineStart(start))
	case errors.Is(w.ReadErr, io.EOF):
		f.Report(Error, 0, message.New("file-empty"))
	}
	if w.ReadErr != nil && !errors.Is(w.ReadErr, io.EOF) {
		f.ReportDamage(w.ReadErr)
	}
}
