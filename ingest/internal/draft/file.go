package draft

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/stream"
	"searchd/internal/formats/filenames"
	"searchd/internal/metadata/profile"
	"searchd/internal/text/message"
)

const maxIDBytes = 1024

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
	// Identity is nil if the record's own title, first provider and first link identify it.
	Identity *Identity
}

// Identity has the title, provider and link of a row as its id is worked out from them. They are read by a
// list of column names that never changes, so that an id stays when more of a file comes to be understood.
type Identity struct{ Title, Provider, Link string }

// Identifying returns what the entry's id is worked out from, if it states none.
func (e *Entry) Identifying() Identity {
	if e.Identity != nil {
		return *e.Identity
	}
	return identityOf(e.Record)
}

func identityOf(r *catalog.Record) Identity {
	identity := Identity{Title: r.Title}
	if len(r.Providers) > 0 {
		identity.Provider = r.Providers[0].Name
	}
	if len(r.Links) > 0 {
		identity.Link = r.Links[0].URL
	}
	return identity
}

// Rejected reports whether the entry has an error and must not be stored.
func (e *Entry) Rejected() bool {
	return slices.ContainsFunc(e.Findings, func(f Finding) bool { return f.Severity == Error })
}

// Input is one call of Read.
type Input struct {
	// These are as ingest.Options has them.
	Source, Language string
	Strict, Validate bool
	OnTable          func(columns.Table)
	Sheets           map[string]string

	Profiles profile.Set
	Mapping  columns.Mapping
	Each     func(Entry) error
	Budget   stream.Budget
	Findings []Finding
	errors   int
	Stopped  error // from each
}

// File is the input or a member of it, and what the readers of all formats share.
type File struct {
	*Input
	Name    string
	Records int
	// Size is 0 if it is not known. Found is true for a file that was met in a folder or an archive.
	Size  int64
	Found bool
}

// NewFile starts the input itself, or a member of it.
func (in *Input) NewFile(name string) *File { return &File{Input: in, Name: name} }

// Report adds a finding about the file as a whole.
func (f *File) Report(severity Severity, line int, text message.Text) {
	f.Note(&Fault{Line: line, Severity: severity, Text: text})
}

// Note is Report for a fault that also names its sheet or element.
func (f *File) Note(fault *Fault) {
	const most = 1000 // errors, and as many others
	count := len(f.Findings) - f.errors
	if fault.Severity == Error {
		count = f.errors
	}
	if count < most {
		if f.Findings = append(f.Findings, fault.finding(f.Name, f.Language)); fault.Severity == Error {
			f.errors++
		}
	}
}

// Emit passes a record on, after the checks that hold in every format. Broken
// says why its text could not be read whole, if it could not.
func (f *File) Emit(b *Builder, line int, original []byte, broken *Fault) {
	if f.Stopped != nil {
		return
	}
	record := b.finish()
	record.Source = cmp.Or(f.Source, record.Source, filenames.Source(f.Name))
	if bytes.Contains(original, []byte("\ufffd")) {
		b.warn(line, "", message.New("encoding"))
	}
	b.warnOfDoubt(line)
	if f.Validate && b.Profile == nil {
		b.checkRow(line)
	}
	switch {
	case record.Classified():
		b.Faults = []Fault{*ErrorAt(line, message.New("classified"))}
	case broken != nil:
		b.Faults = []Fault{*broken}
	case strings.TrimSpace(record.Title) == "":
		b.refuseUntitled(line, f.Validate)
	case len(record.ID) > maxIDBytes:
		b.Faults = []Fault{*ErrorAt(line, message.New("long-id", maxIDBytes))}
	}
	if b.columns != nil && !record.Classified() {
		for _, u := range b.uses {
			b.columns.Note(cmp.Or(u.Heading, u.Name), u.Column, u.Text, u.placed)
		}
	}
	f.Records++
	entry := Entry{Record: record, Original: string(original), File: f.Name, Sheet: b.Sheet, Line: line, Number: f.Records, Identity: b.identity}
	slices.SortStableFunc(b.Faults, func(a, b Fault) int { return cmp.Compare(a.Line, b.Line) })
	for _, fault := range b.Faults {
		fault.Sheet = cmp.Or(fault.Sheet, b.Sheet)
		finding := fault.finding(f.Name, f.Language)
		if finding.Record = f.Records; f.Strict && finding.Severity == Warning {
			finding.Severity = Error
		}
		entry.Findings = append(entry.Findings, finding)
	}
	f.Stopped = f.Each(entry)
}

// ReportDamage says why the file cannot be read to its end.
func (f *File) ReportDamage(err error) {
	if errors.Is(err, stream.ErrExpansion) {
		f.Report(Error, 0, message.New("archive-large", stream.MaxExpansion))
	} else {
		f.Report(Error, 0, message.New("file-damaged", err))
	}
}

// Unpacked returns a reader that spends the input's budget.
func (f *File) Unpacked(r io.Reader) io.Reader { return f.Budget.CountUnpacked(r) }

// NewColumnReader starts on the columns of the file, or of a sheet of it.
func (f *File) NewColumnReader(sheet string) *columns.Reader {
	return columns.NewReader(f.Mapping, columns.Table{File: f.Name, Sheet: sheet}, f.OnTable != nil)
}

// ReportColumns gives the account of a table to whoever asked for it.
func (f *File) ReportColumns(r *columns.Reader) {
	if f.OnTable != nil && f.Stopped == nil {
		r.Table.Columns = append([]columns.Account{}, r.Table.Columns...)
		f.OnTable(r.Table)
	}
}

// ReportDoubts warns of the columns that look like what they are not read as.
func (f *File) ReportDoubts(sheet string, samples []*columns.Sample) {
	for _, s := range samples {
		if s.Doubt != "" {
			text := message.New("column-doubt", message.Quote(s.Name), message.New("like-"+s.Doubt), doubtedFields[s.Doubt])
			f.Note(&Fault{Sheet: sheet, Severity: Warning, Element: s.Name, Text: text})
		}
	}
}

var doubtedFields = map[string]string{"abstract": "abstract", "provider": "providers.name", "marking": "sharing.type, opening.type, security.class"}
