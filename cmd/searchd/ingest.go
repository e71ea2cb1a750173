package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"searchd"
	"searchd/ingest"
	"searchd/internal/intake/filelist"
	"searchd/internal/intake/importer"
	"searchd/internal/storage/store"
)

// loading is one run of files into a catalog.
type loading struct {
	searchd.LoadOptions
	paths                  []string
	dryRun, yes, asEdition bool
}

func (a *app) ingestCommand() *cobra.Command {
	var run loading
	command := &cobra.Command{
		Use:   "ingest [flags] PATH...",
		Short: "Load files and folders into the catalog",
		Long: "Load XML, JSON, CSV, TSV, xlsx, xls and the tables of docx, and zip, gzip and tar archives of them. The path - is\n" +
			"standard input. A bad record is reported and the others still load. Loading a file again changes nothing.",
		Example: "  searchd ingest 民政局.xlsx catalogs/\n  searchd ingest --dry-run --mapping 列名.toml 目录.csv\n" +
			"  searchd ingest --source 民政局 --replace-source 2025年目录.xlsx",
		Args: cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			switch run.paths = paths; {
			case !utf8.ValidString(run.Reading.Source):
				return usageError{errors.New("--source is not UTF-8")}
			case run.Replace && run.Reading.Source == "":
				return usageError{errors.New("--replace-source deletes records, so the source must be named with --source")}
			}
			if err := checkRegion(run.Region); err != nil {
				return err
			}
			if _, err := a.completeReading(&run.Reading); err != nil {
				return err
			}
			return a.ingest(command.Context(), run)
		},
	}
	flags := command.Flags()
	flags.StringVar(&run.Reading.Source, "source", "", "the `name` of this delivery (default: each file's name without endings)")
	flags.StringVar(&run.Region, "region", "", "where the source lies: "+regionUsage)
	flags.BoolVar(&run.Reading.Strict, "strict", false, "reject records that have warnings")
	flags.BoolVar(&run.Overwrite, "overwrite", false, "let a record take an id that belongs to another, and a row bring back what was deleted or closed apart from its file")
	flags.BoolVar(&run.asEdition, "as-edition", false, "load a file whose rows are mostly another source's as its next edition, without asking")
	flags.BoolVar(&run.dryRun, "dry-run", false, "show how each column is read and what would change, and store nothing")
	flags.BoolVar(&run.Replace, "replace-source", false, "delete the records of --source that the files do not have")
	flags.BoolVar(&run.yes, "yes", false, "let --replace-source delete more than a tenth of the source without asking")
	a.readingFlags(flags, &run.Reading)
	markSettings(flags, "strict")
	return command
}

func (a *app) ingest(ctx context.Context, run loading) error {
	var tables []ingest.Table
	if run.dryRun || run.Reading.Columns != nil {
		run.Reading.OnTable = func(table ingest.Table) { tables = append(tables, table) }
	}
	if os.Getenv("GOGC") == "" { // a load keeps the processors busy, so it spends memory to spare them
		defer debug.SetGCPercent(debug.SetGCPercent(160))
	}
	perform := a.loadIntoCatalog
	if run.dryRun {
		perform = a.rehearse
	}
	summary, err := perform(ctx, run)
	if summary == nil {
		return err
	}
	warnOfUnusedMappings(a.stderr, run.Reading.Columns, tables)
	if a.json && summary.NotDeleted > 0 {
		printDeletions(a.stderr, summary)
	}
	switch {
	case a.json && run.dryRun:
		err = errors.Join(err, a.printJSON(dryRunSummary{Summary: summary, DryRun: true, Tables: append([]ingest.Table{}, tables...)}))
	case a.json:
		err = errors.Join(err, a.printJSON(summary))
	case run.dryRun:
		printTables(a.stdout, tables)
		fmt.Fprintln(a.stdout, "This is a dry run: nothing was stored. A real one would do this:")
		fallthrough
	default:
		printSummary(a.stdout, summary)
		printEffects(a.stdout, summary.Changes, summary.ChangesOmitted)
	}
	if err == nil && (summary.Failed() || summary.NotDeleted > 0) {
		return errReported
	}
	return err
}

func (a *app) rehearse(ctx context.Context, run loading) (summary *importer.Summary, err error) {
	var existing *store.Store
	if a.hasCatalog() {
		folder, failure := a.openFolder(ctx)
		if failure != nil {
			return nil, failure
		}
		defer closeInto(&err, folder)
		existing = folder.Store
	}
	bar := newProgress(a.stderr)
	defer bar.end()
	run.yes = true // there is nothing to ask about
	return importer.Run(a.watched(run, bar)).Load(ctx, store.Rehearse(existing), filelist.List(run.paths, a.data, a.stdin),
		importer.Actor{Local: a.analyzer.Local(), Preview: true})
}

func (a *app) loadIntoCatalog(ctx context.Context, run loading) (summary *importer.Summary, err error) {
	bar := newProgress(a.stderr)
	defer bar.end()
	c, err := a.open(ctx, searchd.Options{OnIndexing: bar.indexing})
	if err != nil {
		return nil, err
	}
	defer closeInto(&err, c)
	return c.Load(ctx, a.watched(run, bar), run.paths...)
}

// watched returns the options of a run that shows on the terminal, and asks there.
func (a *app) watched(run loading, bar *progress) searchd.LoadOptions {
	options := run.LoadOptions
	options.Stdin, options.OnSize, options.OnProgress, options.OnFinding = a.stdin, bar.reading, bar.read, findingPrinter(bar.println)
	options.Confirm = func(absent, all int, failed bool) bool {
		bar.end()
		return run.yes || (!failed && !slices.Contains(run.paths, filelist.StandardInput) &&
			a.ask("Delete %d of the %d records of %s, which the files do not have? [y/N] ", absent, all, printable(run.Reading.Source)))
	}
	options.IsEdition = func(e searchd.Edition) bool {
		bar.end()
		return run.asEdition || (!run.dryRun && !slices.Contains(run.paths, filelist.StandardInput) &&
			a.ask("%d of the %d rows compared in %s are records of the source %s. Load it as that source's next edition? [y/N] ", e.Matched, e.Rows, printable(e.File), printable(e.Of)))
	}
	return options
}

// ask asks on the terminal. Without one the answer is no.
func (a *app) ask(format string, args ...any) bool {
	terminal, isFile := a.stdin.(*os.File)
	if !isFile || !isTerminal(terminal) {
		return false
	}
	fmt.Fprintf(a.stderr, format, args...)
	return isYes(terminal)
}

func isYes(answer io.Reader) bool {
	line, _ := bufio.NewReader(answer).ReadString('\n') // no answer is no
	return slices.Contains([]string{"y", "yes", "是"}, strings.ToLower(strings.TrimSpace(line)))
}
