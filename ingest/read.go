package ingest

import (
	"cmp"
	"io"
	"io/fs"

	"searchd/ingest/internal/columns"
	"searchd/ingest/internal/draft"
	"searchd/ingest/internal/table"
)

// Read streams the records of a file to each. It tells XML, JSON, CSV, TSV, xlsx, xls, docx, and
// gzip, zip and tar archives of them, by their content. It returns the findings about
// the file as a whole; an Error among them means that records may be missing. The
// error is the first that each returned, or says what is wrong with the options.
func Read(r io.Reader, options Options, each func(Entry) error) ([]Finding, error) {
	in, err := newInput(options)
	if err != nil {
		return nil, err
	}
	in.Each = each
	f := in.NewFile(options.File)
	f.Found, f.Size = options.Found, sizeOf(r)
	open(f, in.Budget.CountGiven(r), 0)
	return in.Findings, in.Stopped
}

// sizeOf returns the size of a file, or 0 if it is not known beforehand.
func sizeOf(r io.Reader) int64 {
	if file, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := file.Stat(); err == nil {
			return info.Size()
		}
	}
	return 0
}

func newInput(options Options) (*draft.Input, error) {
	profiles, unknown := options.candidates()
	mapping, err := columns.ParseMapping(options.Columns)
	return &draft.Input{
		Source: options.Source, Language: options.Language, Strict: options.Strict, Validate: options.Validate, OnTable: options.OnTable,
		Profiles: profiles, Mapping: mapping, Sheets: options.Sheets,
	}, cmp.Or(unknown, err, table.CheckKinds(options.Sheets))
}

// Entry is one record of a file, sound or not: its Record, its Original text, where it
// stands (File, Sheet, Line, Number) and its Findings. Rejected reports whether it must not be stored.
type Entry = draft.Entry

// Identity is what the id of a record that states none is worked out from.
type Identity = draft.Identity

// Finding is something wrong with the input, and where it is.
type Finding = draft.Finding

// Severity says what a finding does to its record or file.
type Severity = draft.Severity

const (
	// Note is no fault, such as following a standard's text where its schema differs.
	Note = draft.Note
	// Warning leaves the record loadable.
	Warning = draft.Warning
	// Error means that the record is rejected, or that the file was not read whole.
	Error = draft.Error
)

// Table says how the columns of one file or sheet were read.
type Table = columns.Table

// Column says how one column was read.
type Column = columns.Account
