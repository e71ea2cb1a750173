// Package readtest has what the tests of all readers share. They read through ingest.Read, as a caller does.
package readtest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"searchd/catalog"
	"searchd/ingest"
)

// Read reads a file named f, of the source s.
func Read(t testing.TB, text string) (entries []ingest.Entry, ofFile []ingest.Finding) {
	t.Helper()
	ofFile, err := ingest.Read(strings.NewReader(text), ingest.Options{File: "f", Source: "s"}, func(e ingest.Entry) error {
		entries = append(entries, e)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return entries, ofFile
}

// ReadOne reads a file that has one record and no fault as a whole.
func ReadOne(t *testing.T, text string) ingest.Entry {
	t.Helper()
	entries, ofFile := Read(t, text)
	if len(entries) != 1 || len(ofFile) != 0 {
		t.Fatalf("%d entries and the findings %v", len(entries), ofFile)
	}
	return entries[0]
}

// Outline sums a file up: each record's title, or !line if it is rejected, and
// then the severity of each finding about the file.
func Outline(t *testing.T, text string) string {
	t.Helper()
	entries, ofFile := Read(t, text)
	var parts []string
	for _, e := range entries {
		if e.Rejected() {
			parts = append(parts, fmt.Sprint("!", e.Findings[0].Line))
		} else {
			parts = append(parts, e.Record.Title)
		}
	}
	for _, finding := range ofFile {
		parts = append(parts, string(finding.Severity))
	}
	return strings.Join(parts, " ")
}

// SameRecord reports the difference between two records.
func SameRecord(t *testing.T, want, got *catalog.Record) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("record (-want +got):\n%s", diff)
	}
}

// Gzipped compresses text.
func Gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return out.String()
}

// CheckAccountedFor is what every fuzz target asks: something is read or said, and nothing unsound is accepted.
func CheckAccountedFor(t *testing.T, file string) {
	said := 0
	ofFile, err := ingest.Read(strings.NewReader(file), ingest.Options{Validate: true, OnTable: func(ingest.Table) {}}, func(e ingest.Entry) error {
		if said++; !e.Rejected() && (e.Record.Title == "" || e.Record.Classified() || e.Original == "") {
			t.Fatalf("accepted %+v", e)
		}
		return nil
	})
	if err != nil || said+len(ofFile) == 0 {
		t.Fatal("nothing was read and nothing was said", err)
	}
}

// Digest sums up a file: each record's title, provider and public items, then the rule of every finding.
func Digest(t testing.TB, file string) string {
	t.Helper()
	entries, findings := Read(t, file)
	var parts []string
	for _, e := range entries {
		findings = append(findings, e.Findings...)
		public, part := e.Record.View(catalog.Public), e.Record.Title
		switch {
		case e.Rejected():
			part = "!"
		case public == nil:
			part += "(hidden)"
		default:
			for _, provider := range public.Providers {
				part += "@" + provider.Name
			}
			for _, item := range public.Items {
				part += "+" + item.Name
			}
		}
		parts = append(parts, part)
	}
	for _, finding := range findings {
		parts = append(parts, finding.Rule)
	}
	return strings.Join(parts, " ")
}

// CheckDigests compares the Digest of each file with what is wanted.
func CheckDigests(t *testing.T, cases map[string]string) {
	t.Helper()
	for file, want := range cases {
		if got := Digest(t, file); got != want {
			t.Errorf("%q\ngives %q\n want %q", file, got, want)
		}
	}
}

// TableOf reads a table of one record, and returns the account of its columns too.
func TableOf(t *testing.T, mapping map[string]string, file string) (entry ingest.Entry, table ingest.Table) {
	t.Helper()
	entry = ReadWith(t, ingest.Options{Columns: mapping, OnTable: func(got ingest.Table) { table = got }}, file)
	return entry, table
}

// ReadWith is ReadOne under options.
func ReadWith(t *testing.T, options ingest.Options, text string) ingest.Entry {
	t.Helper()
	var entries []ingest.Entry
	options.File, options.Source = "f", "s"
	ofFile, err := ingest.Read(strings.NewReader(text), options, func(e ingest.Entry) error { entries = append(entries, e); return nil })
	if err != nil || len(entries) != 1 || len(ofFile) > 0 {
		t.Fatalf("%d entries, the findings %v and the error %v from\n%s", len(entries), ofFile, err, text)
	}
	return entries[0]
}
