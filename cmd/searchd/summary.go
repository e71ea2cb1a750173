package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"searchd/ingest"
	"searchd/internal/intake/importer"
)

var hiddenReasons = map[string]string{
	"security-internal":     "with the security class 内部",
	"security-unrecognised": "with a security class that is not recognised",
	"not-shared":            "not shared (不予共享, or wording that forbids or confines)",
	"marking-unreadable":    "with a marking that cannot be read",
	"withdrawn":             "withdrawn, or not yet approved",
	"not-open":              "not open (不予开放, or wording that forbids or confines)",
}

// findingPrinter prints every error, but of the warnings that a file has about
// one element only the first few: a column that is wrong is wrong in every row.
func findingPrinter(printLine func(string)) func(ingest.Finding) {
	const mostAlike = 5
	var file string
	alike := map[string]int{}
	return func(finding ingest.Finding) {
		if finding.File != file {
			file = finding.File
			clear(alike)
		}
		if finding.Severity == ingest.Warning {
			alike[finding.Rule+finding.Element]++
		}
		switch count := alike[finding.Rule+finding.Element]; {
		case finding.Severity == ingest.Error || count <= mostAlike:
			printLine(finding.String())
		case count == mostAlike+1:
			printLine(ingest.Finding{File: file, Severity: ingest.Warning, Message: "more like this are only counted; --json lists them"}.String())
		}
	}
}

func printSummary(w io.Writer, s *importer.Summary) {
	fmt.Fprintf(w, "Read %s from %s: %d created, %d updated, %d unchanged, %d rejected; %s.\n",
		counted(s.Read, "record"), counted(s.Files, "file"), s.Created, s.Updated, s.Unchanged, s.Rejected, counted(s.Warnings, "warning"))
	if s.FailedFiles > 0 {
		fmt.Fprintf(w, "%s could not be read whole.\n", counted(s.FailedFiles, "file"))
	}
	printDeletions(w, s)
	fmt.Fprintf(w, "Hidden from the public: %s", counted(s.Hidden, "record"))
	if s.HiddenItems > 0 {
		fmt.Fprintf(w, ", and %s of other records", counted(s.HiddenItems, "item"))
	}
	fmt.Fprintln(w, ".")
	for _, reason := range byCount(s.HiddenReasons) {
		fmt.Fprintf(w, "  %d %s\n", s.HiddenReasons[reason], cmp.Or(hiddenReasons[reason], reason))
	}
	if s.Tightened+s.Erased > 0 {
		fmt.Fprintf(w, "The markings of rejected updates took effect: %s restricted, %d erased.\n",
			counted(s.Tightened, "stored record"), s.Erased)
	}
	printCounts(w, "Kept as extensions, which the public does not see", s.Extensions, 12)
	printRegions(w, s.Regions)
}

func printDeletions(w io.Writer, s *importer.Summary) {
	switch {
	case s.Deleted > 0:
		fmt.Fprintf(w, "Deleted %s that the files no longer have.\n", counted(s.Deleted, "record"))
	case s.NotDeleted > 0 && s.Failed():
		fmt.Fprintf(w, "Deleted nothing, since not everything was loaded; the files lack %s of the source.\n", counted(s.NotDeleted, "record"))
	case s.NotDeleted > 0:
		fmt.Fprintf(w, "Deleted nothing: the files lack %s, which is more than a tenth of the source, or may be in a part that was passed over.\n"+
			"If they are to go, run again with --yes.\n",
			counted(s.NotDeleted, "record"))
	}
}

// printCounts prints the greatest counts on one line, or nothing if there are none.
func printCounts(w io.Writer, heading string, counts map[string]int, most int) {
	names := byCount(counts)
	var listed []string
	for _, name := range names[:min(len(names), most)] {
		listed = append(listed, fmt.Sprintf("%s (%d)", printable(name), counts[name]))
	}
	if len(names) > most {
		listed = append(listed, "and others")
	}
	if listed != nil {
		fmt.Fprintf(w, "%s: %s.\n", heading, strings.Join(listed, ", "))
	}
}

func byCount(counts map[string]int) []string {
	return slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), strings.Compare(a, b))
	})
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
