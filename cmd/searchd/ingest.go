package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"searchd/ingest"
	"searchd/internal/intake/filelist"
	"searchd/internal/intake/importer"
	"searchd/internal/storage/datadir"
	"searchd/internal/storage/store"
)

// loading is one run of files into a catalog.
type loading struct {
	importer.Options
	paths                []string
	dryRun, replace, yes bool
}

func (a *app) ingestCommand() *cobra.Command {
	var run loading
	command := &cobra.Command{
		Use:   "ingest [flags] PATH...",
		Short: "Load files and folders into the catalog",
		Long: "Load XML of five standards, JSON, CSV, TSV and xlsx, and zip, gzip and tar archives of them. The path - is\n" +
			"standard input. A bad record is reported and the others still load. Loading a file again changes nothing.",
		Example: "  searchd ingest 民政局.xlsx catalogs/\n  searchd ingest --dry-run --mapping 列名.toml 目录.csv\n" +
			"  searchd ingest --source 民政局 --replace-source 2025年目录.xlsx",
		Args: cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			switch run.paths = paths; {
			case !utf8.ValidString(run.Reading.Source):
				return usageError{errors.New("--source is not UTF-8")}
			case run.replace && run.Reading.Source == "":
				return usageError{errors.New("--replace-source deletes records, so the source must be named with --source")}
			}
			if _, err := a.completeReading(&run.Reading); err != nil {
				return err
			}
			return a.ingest(command.Context(), run)
		},
	}
	flags := command.Flags()
	flags.StringVar(&run.Reading.Source, "source", "", "the `name` of this delivery (default: each file's name without endings)")
	flags.BoolVar(&run.Reading.Strict, "strict", false, "reject records that have warnings")
	flags.BoolVar(&run.Overwrite, "overwrite", false, "let a record take an id that belongs to another")
	flags.BoolVar(&run.dryRun, "dry-run", false, "show how each column is read and what would change, and store nothing")
	flags.BoolVar(&run.replace, "replace-source", false, "delete the records of --source that the files do not have")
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
	perform := a.loadIntoFolder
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
	return a.readFiles(ctx, store.Rehearse(existing), run, bar)
}

func (a *app) loadIntoFolder(ctx context.Context, run loading) (summary *importer.Summary, err error) {
	folder, err := a.openFolder(ctx)
	if err != nil {
		return nil, err
	}
	defer closeInto(&err, folder)
	index, err := folder.TryIndex(ctx)
	if err != nil {
		return nil, err
	}
	if index != nil {
		defer closeInto(&err, index)
	}
	return a.loadPaths(ctx, folder, index, run)
}

// loadPaths stores the files and waits until they are searchable. Index is nil
// if another process keeps it. The summary is valid even with an error.
func (a *app) loadPaths(ctx context.Context, folder *datadir.Folder, index *datadir.Index, run loading) (*importer.Summary, error) {
	bar := newProgress(a.stderr)
	defer bar.end()
	stopFollowing, catchUp := func() {}, folder.AwaitIndexed
	if index != nil {
		stopFollowing, catchUp = index.Follow(ctx), index.CatchUp
	}
	summary, err := a.readFiles(ctx, folder.Store, run, bar)
	stopFollowing()
	if err == nil {
		if err = catchUp(ctx, bar.indexing); err != nil {
			err = fmt.Errorf("the records are stored, but not all are searchable yet: %w", cmp.Or(ctx.Err(), err))
		}
	}
	return summary, err
}

func (a *app) readFiles(ctx context.Context, writer store.Writer, run loading, bar *progress) (_ *importer.Summary, err error) {
	files := filelist.List(run.paths, a.data, a.stdin)
	var size int64
	for _, file := range files {
		size += file.Size
	}
	bar.reading(size)
	run.OnProgress, run.OnFinding = bar.read, findingPrinter(bar.println)

	loader := importer.New(writer, run.Options)
	if !run.replace {
		return loader.Summary(), loader.Files(ctx, files)
	}
	replacement, err := loader.BeginReplacing(ctx)
	if err == nil {
		err = loader.Files(ctx, files)
	}
	if bar.end(); err == nil {
		agreed := run.yes || !replacement.Drastic() || (!loader.Summary().Failed() && a.confirm(run, replacement))
		err = replacement.Finish(ctx, agreed)
	}
	return loader.Summary(), err
}

// confirm asks on the terminal. Without one the answer is no.
func (a *app) confirm(run loading, replacement *importer.Replacement) bool {
	terminal, isFile := a.stdin.(*os.File)
	if !isFile || !isTerminal(terminal) || slices.Contains(run.paths, filelist.StandardInput) {
		return false
	}
	fmt.Fprintf(a.stderr, "Delete %d of the %d records of %s, which the files do not have? [y/N] ",
		replacement.Absent(), replacement.Before, printable(run.Reading.Source))
	return isYes(terminal)
}

func isYes(answer io.Reader) bool {
	line, _ := bufio.NewReader(answer).ReadString('\n') // no answer is no
	return slices.Contains([]string{"y", "yes", "是"}, strings.ToLower(strings.TrimSpace(line)))
}
