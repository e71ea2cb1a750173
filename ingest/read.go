package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/internal/message"
	"searchd/internal/profile"
)

// Limits on one record, far above real use.
const (
	maxRecordBytes = 8 << 20
	maxDepth       = 64
	maxIDBytes     = 1024
)

var (
	errTooLarge = errors.New("the record is too large")
	errTooDeep  = errors.New("the record is too deep")
)

// pastLimit returns the fault that an error stands for if it is one of those above, or else nil.
func pastLimit(line int, err error) *fault {
	switch {
	case errors.Is(err, errTooLarge):
		return errorAt(line, message.New("too-large", maxRecordBytes>>20))
	case errors.Is(err, errTooDeep):
		return errorAt(line, message.New("too-deep", maxDepth))
	default:
		return nil
	}
}

// Entry is one record of a file, sound or not.
type Entry struct {
	// Record is never nil. If the entry is rejected it holds what could be read,
	// so that its markings can still be honoured. Its ID is the stated one, or "".
	Record *catalog.Record
	// Original is the record's text in the file, as UTF-8.
	Original string
	// Line and Number say where the record starts and which of the file's it is, from 1.
	Line, Number int
	Findings     []Finding
}

// Rejected reports whether the entry has an error and must not be stored.
func (e *Entry) Rejected() bool {
	return slices.ContainsFunc(e.Findings, func(f Finding) bool { return f.Severity == Error })
}

// Read streams the records of an XML, JSON or JSON Lines file, gzipped or not,
// to each. It returns the findings about the file as a whole; an Error among
// them means that records may be missing. The error is the first that each
// returned, or says what is wrong with the options.
func Read(r io.Reader, options Options, each func(Entry) error) ([]Finding, error) {
	profiles, err := options.candidates()
	if err != nil {
		return nil, err
	}
	f := &file{options: options, profiles: profiles, each: each}
	text, err := decode(r)
	if err != nil {
		f.report(Error, 0, message.New("file-damaged", err))
		return f.findings, nil
	}
	f.window = newWindow(text)
	start, first := f.skip(0, " \t\r\n")
	switch {
	case first == '<':
		readXML(f, start)
	case first == '[' || first == '{':
		readJSON(f, start)
	case first >= 0:
		f.report(Error, 0, message.New("file-format"))
	case errors.Is(f.readErr, io.EOF):
		f.report(Error, 0, message.New("file-empty"))
	}
	if f.readErr != nil && !errors.Is(f.readErr, io.EOF) {
		f.report(Error, 0, message.New("file-damaged", f.readErr))
	}
	return f.findings, f.stopped
}

// file is what the readers of all formats share.
type file struct {
	*window
	options  Options
	profiles profile.Set
	each     func(Entry) error
	records  int
	findings []Finding
	stopped  error // from each
}

func (f *file) report(severity Severity, line int, text message.Text) {
	const most = 100
	if len(f.findings) < most || (severity == Error && len(f.findings) < 2*most) {
		f.findings = append(f.findings, (&fault{line: line, severity: severity, text: text}).finding(f.options.File, f.options.Language))
	}
}

// emit passes a record on, after the checks that hold in every format. Broken
// says why its text could not be read whole, if it could not.
func (f *file) emit(b *builder, line int, original []byte, broken *fault) {
	if f.stopped != nil {
		return
	}
	record := b.finish()
	record.Source = cmp.Or(f.options.Source, record.Source, sourceOf(f.options.File))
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
	f.records++
	entry := Entry{Record: record, Original: string(original), Line: line, Number: f.records}
	slices.SortStableFunc(b.faults, func(a, b fault) int { return cmp.Compare(a.line, b.line) })
	for _, fault := range b.faults {
		finding := fault.finding(f.options.File, f.options.Language)
		if finding.Record = f.records; f.options.Strict && finding.Severity == Warning {
			finding.Severity = Error
		}
		entry.Findings = append(entry.Findings, finding)
	}
	f.stopped = f.each(entry)
}
