package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"searchd/catalog"
)

// Limits on one record, far above real use.
const (
	maxRecordBytes = 8 << 20
	maxDepth       = 64
	maxIDBytes     = 1024
)

var (
	errTooLarge = fmt.Errorf("the record is larger than %d MiB", maxRecordBytes>>20)
	errTooDeep  = fmt.Errorf("the record is nested more than %d levels deep", maxDepth)
)

// Options describe the file that Read is given.
type Options struct {
	// File is the name to use in findings.
	File string
	// Source becomes each record's Source.
	Source string
	// Strict makes an error of every warning about a record.
	Strict bool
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
// them means that records may be missing. The error is the first that each returned.
func Read(r io.Reader, options Options, each func(Entry) error) ([]Finding, error) {
	f := &file{options: options, each: each}
	text, err := decode(r)
	if err != nil {
		f.report(Error, 0, err.Error())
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
		f.report(Error, 0, "the file is neither XML nor JSON; save it as one of them")
	case errors.Is(f.readErr, io.EOF):
		f.report(Error, 0, "the file is empty")
	}
	if f.readErr != nil && !errors.Is(f.readErr, io.EOF) {
		f.report(Error, 0, fmt.Sprintf("the file cannot be read to its end: %v; get a new copy", f.readErr))
	}
	return f.findings, f.stopped
}

// file is what the readers of all formats share.
type file struct {
	*window
	options  Options
	each     func(Entry) error
	records  int
	findings []Finding
	stopped  error // from each
}

func (f *file) report(severity Severity, line int, message string) {
	const most = 100
	if len(f.findings) < most || (severity == Error && len(f.findings) < 2*most) {
		f.findings = append(f.findings, Finding{File: f.options.File, Line: line, Severity: severity, Message: message})
	}
}

// fault is a reason why a record's text cannot be read whole.
type fault struct {
	line    int
	message string
}

// emit passes a record on, after the checks that hold in every format.
func (f *file) emit(b *builder, line int, original []byte, broken *fault) {
	if f.stopped != nil {
		return
	}
	record := b.finish()
	record.Source = f.options.Source
	findings := b.findings
	if bytes.Contains(original, []byte("\ufffd")) {
		findings = append(findings, Finding{Line: line, Severity: Warning,
			Message: "some bytes are not valid in the file's encoding and were read as \ufffd; save the file as UTF-8"})
	}
	refuse := func(line int, message string) { findings = []Finding{{Line: line, Severity: Error, Message: message}} }
	switch {
	case record.Classified():
		refuse(line, "the record is marked 秘密 or above and is never stored; take it out of the file")
	case broken != nil:
		refuse(broken.line, broken.message)
	case strings.TrimSpace(record.Title) == "":
		refuse(line, "the record has no title; add "+b.titleName)
	case len(record.ID) > maxIDBytes:
		refuse(line, fmt.Sprintf("the identifier is longer than %d bytes; shorten it", maxIDBytes))
	}
	f.records++
	for i := range findings {
		findings[i].File, findings[i].Record = f.options.File, f.records
		if f.options.Strict {
			findings[i].Severity = Error
		}
	}
	f.stopped = f.each(Entry{Record: record, Original: string(original), Line: line, Number: f.records, Findings: findings})
}
