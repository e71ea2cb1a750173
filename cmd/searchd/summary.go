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
	printConsequences(w, s)
}

// printConsequences says what a load hid, kept and changed.
func printConsequences(w io.Writer, s *importer.Summary) {
	if s.HiddenItems > 0 {
		fmt.Fprintf(w, "Hidden from the public: %s, and %s of other records.\n", counted(s.Hidden, "record"), counted(s.HiddenItems, "item"))
	} else {
		fmt.Fprintf(w, "Hidden from the public: %s.\n", counted(s.Hidden, "record"))
	}
	for _, reason := range byCount(s.HiddenReasons) {
		fmt.Fprintf(w, "  %d %s\n", s.HiddenReasons[reason], cmp.Or(hiddenReasons[reason], reason))
	}
	if s.Tightened+s.Erased > 0 {
		fmt.Fprintf(w, "The markings of rejected rows and of copies took effect: %s restricted, %d erased.\n",
			counted(s.Tightened, "stored record"), s.Erased)
	}
	printCounts(w, "Kept as extensions, which the public does not see", s.Extensions, 12)
	printEdition(w, s)
	printRegions(w, s.Regions)
	if s.Load > 0 && s.Created+s.Updated+s.Deleted+s.Tightened > 0 {
		fmt.Fprintf(w, "This is load %d. To take it back, run 'searchd undo %d'.\n", s.Load, s.Load)
	}
}

// printEdition says what a load did to records that were there before.
func printEdition(w io.Writer, s *importer.Summary) {
	const mostListed = 20
	for _, e := range s.Editions {
		if e.Accepted {
			fmt.Fprintf(w, "%s was loaded as the next edition of %s.\n", printable(e.File), printable(e.Of))
		}
	}
	if s.Closed+s.Opened > 0 {
		fmt.Fprintf(w, "Of the stored records, the public now sees less of %d and more of %d.\n", s.Closed, s.Opened)
	}
	if s.Followed > 0 {
		fmt.Fprintf(w, "Kept the ids of %s with another title, provider or link.\n", counted(s.Followed, "record"))
	}
	if s.Held > 0 {
		fmt.Fprintf(w, "Passed over %s that staff have withdrawn, deleted or replaced.\n", counted(s.Held, "record"))
	}
	if s.Lacking > 0 && s.NotDeleted == 0 {
		fmt.Fprintf(w, "This edition lacks %s of its source, which only --replace-source deletes:\n", counted(s.Lacking, "record"))
	} else if s.Lacking > 0 {
		fmt.Fprintln(w, "This edition lacks:")
	}
	for _, lack := range s.Lacks[:min(len(s.Lacks), mostListed)] {
		fmt.Fprintf(w, "  %s  %s\n", printable(lack.ID), printable(lack.Title))
	}
	if s.Lacking > mostListed {
		fmt.Fprintf(w, "  and %d more\n", s.Lacking-mostListed)
	}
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
