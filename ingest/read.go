package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/internal/formats/filenames"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

// Limits on one record, far above real use.
const (
	maxRecordBytes = 8 << 20
	maxDepth       = 64
	// maxParts bounds a record's elements, which take far more memory than their bytes.
	maxParts   = 200_000
	maxIDBytes = 1024
)

var (
	errTooLarge = errors.New("the record is too large")
	errTooDeep  = errors.New("the record is too deep")
	errTooMany  = errors.New("too many parts")
)

// pastLimit returns the fault that an error stands for if it is one of those above, or else nil.
func pastLimit(line int, err error) *fault {
	switch {
	case errors.Is(err, errTooLarge):
		return errorAt(line, message.New("too-large", maxRecordBytes>>20))
	case errors.Is(err, errTooDeep):
		return errorAt(line, message.New("too-deep", maxDepth))
	case errors.Is(err, errTooMany):
		return errorAt(line, message.New("too-many", maxParts))
	default:
		return nil
	}
}

// Entry is one record of a file, sound or not.
type Entry struct {
	// Record is never nil. If the entry is rejected it holds what could be read,
	// so that its markings can still be honoured. Its ID is the stated one, or "".
	Record *catalog.Record
	// Original is the record's text in the file, as UTF-8. Each row of a table is a line of JSON.
	Original string
	// File is the file's name, followed by the record's own file if that is inside an archive.
	// Sheet is set for a workbook.
	File, Sheet string
	// Line and Number say where the record starts and which of its file's it is, from 1.
	Line, Number int
	Findings     []Finding
}

// Rejected reports whether the entry has an error and must not be stored.
func (e *Entry) Rejected() bool {
	return slices.ContainsFunc(e.Findings, func(f Finding) bool { return f.Severity == Error })
}

// Read streams the records of a file to each. It tells XML, JSON, CSV, TSV, xlsx, and
// gzip, zip and tar archives of them, by their content. It returns the findings about
// the file as a whole; an Error among them means that records may be missing. The
// error is the first that each returned, or says what is wrong with the options.
func Read(r io.Reader, options Options, each func(Entry) error) ([]Finding, error) {
	in, err := newInput(options)
	if err != nil {
		return nil, err
	}
	in.each = each
	in.newFile(options.File).open(counter{r, &in.budget.given, &in.budget}, 0)
	return in.findings, in.stopped
}

// input is one call of Read.
type input struct {
	options  Options
	profiles profile.Set
	mapping  columnMapping
	each     func(Entry) error
	budget   budget
	findings []Finding
	errors   int
	stopped  error // from each
}

func newInput(options Options) (*input, error) {
	profiles, unknown := options.candidates()
	mapping, err := parseMapping(options.Columns)
	return &input{options: options, profiles: profiles, mapping: mapping}, cmp.Or(unknown, err)
}

// file is the input or a member of it, and what the readers of all formats share.
type file struct {
	*input
	*window
	name    string
	records int
}

func (in *input) newFile(name string) *file { return &file{input: in, name: name} }

var (
	// jsonStart tells an array from a table's title in brackets.
	jsonStart = regexp.MustCompile(`^(\{|\[\s*($|[\[\]{"]|(null|\d+)\s*[,\]]\s*($|[\[{,"\d])))`)
	// webTable starts what portals save as .xls though it is a web page or Excel 2003's XML.
	webTable = regexp.MustCompile(`(?is)^(<\?.*?>\s*)*(<!DOCTYPE html|<html|<table[^>]*>\s*<t[rhb]|<meta\s|<Workbook\s[^>]*schemas-microsoft-com)`)
)

func (f *file) readText(text io.Reader) {
	f.window = newWindow(text)
	start, first := f.skip(0, " \t\r\n")
	if bytes.HasPrefix(f.from(start), []byte("\ufeff")) { // a second byte-order mark
		start, first = f.skip(start+len("\ufeff"), " \t\r\n")
	}
	switch head := f.from(start)[:min(len(f.from(start)), 1024)]; {
	case first == '<' && webTable.Match(head):
		f.report(Error, 0, message.New("file-web-page"))
	case first == '<':
		readXML(f, start)
	case jsonStart.Match(head):
		readJSON(f, start)
	case first >= 0:
		readDelimited(f, f.lineStart(start))
	case errors.Is(f.readErr, io.EOF):
		f.report(Error, 0, message.New("file-empty"))
	}
	if f.readErr != nil && !errors.Is(f.readErr, io.EOF) {
		f.reportDamage(f.readErr)
	}
}

func (f *file) report(severity Severity, line int, text message.Text) {
	f.note(&fault{line: line, severity: severity, text: text})
}

func (f *file) note(fault *fault) {
	const most = 1000 // errors, and as many others
	count := len(f.findings) - f.errors
	if fault.severity == Error {
		count = f.errors
	}
	if count < most {
		if f.findings = append(f.findings, fault.finding(f.name, f.options.Language)); fault.severity == Error {
			f.errors++
		}
	}
}

// emit passes a record on, after the checks that hold in every format. Broken
// says why its text could not be read whole, if it could not.
func (f *file) emit(b *builder, line int, original []byte, broken *fault) {
	if f.stopped != nil {
		return
	}
	record := b.finish()
	record.Source = cmp.Or(f.options.Source, record.Source, filenames.Source(f.name))
	if bytes.Contains(original, []byte("\ufffd")) {
		b.warn(line, "", message.New("encoding"))
	}
	if f.options.Validate && b.profile == nil {
		b.checkRow(line)
	}
	switch {
	case record.Classified():
		b.faults = []fault{*errorAt(line, message.New("classified"))}
	case broken != nil:
		b.faults = []fault{*broken}
	case strings.TrimSpace(record.Title) == "":
		b.refuseUntitled(line, f.options.Validate)
	case len(record.ID) > maxIDBytes:
		b.faults = []fault{*errorAt(line, message.New("long-id", maxIDBytes))}
	}
	if b.columns != nil && !record.Classified() {
		b.columns.note(b.uses)
	}
	f.records++
	entry := Entry{Record: record, Original: string(original), File: f.name, Sheet: b.sheet, Line: line, Number: f.records}
	slices.SortStableFunc(b.faults, func(a, b fault) int { return cmp.Compare(a.line, b.line) })
	for _, fault := range b.faults {
		fault.sheet = cmp.Or(fault.sheet, b.sheet)
		finding := fault.finding(f.name, f.options.Language)
		if finding.Record = f.records; f.options.Strict && finding.Severity == Warning {
			finding.Severity = Error
		}
		entry.Findings = append(entry.Findings, finding)
	}
	f.stopped = f.each(entry)
}
