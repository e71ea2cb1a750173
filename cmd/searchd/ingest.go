package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"searchd/internal/datadir"
	"searchd/internal/inputs"
	"searchd/internal/load"
)

func (a *app) ingestCommand() *cobra.Command {
	var options load.Options
	command := &cobra.Command{
		Use:   "ingest [flags] PATH...",
		Short: "Load files and folders into the catalog",
		Long: "Load the XML of five standards, JSON and JSON Lines, gzipped or not. A bad record is reported\n" +
			"and the others still load. Loading a file again changes nothing.",
		Example: "  searchd ingest 民政局.xml catalogs/\n  searchd ingest --source 民政局 --strict --json 2024年目录.json",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			if !utf8.ValidString(options.Reading.Source) {
				return usageError{errors.New("--source is not UTF-8")}
			}
			if _, err := a.completeReading(&options.Reading); err != nil {
				return err
			}
			return a.ingest(command.Context(), paths, options)
		},
	}
	flags := command.Flags()
	flags.StringVar(&options.Reading.Source, "source", "", "the `name` of this delivery (default: each file's name without endings)")
	flags.BoolVar(&options.Reading.Strict, "strict", false, "reject records that have warnings")
	flags.BoolVar(&options.Overwrite, "overwrite", false, "let a record take an id that belongs to another")
	readingFlags(flags, &options.Reading)
	markSettings(flags, "strict")
	return command
}

func (a *app) ingest(ctx context.Context, paths []string, options load.Options) (err error) {
	folder, err := a.openFolder(ctx)
	if err != nil {
		return err
	}
	defer closeInto(&err, folder)
	index, err := folder.TryIndex(ctx)
	if err != nil {
		return err
	}
	if index != nil {
		defer closeInto(&err, index)
	}

	summary, err := a.loadPaths(ctx, folder, index, paths, options)
	if a.json {
		err = errors.Join(err, a.printJSON(summary))
	} else {
		printSummary(a.stdout, summary)
	}
	if err == nil && summary.Failed() {
		return errReported
	}
	return err
}

// loadPaths stores the files and waits until they are searchable. Index is nil
// if another process keeps it. The summary is valid even with an error.
func (a *app) loadPaths(ctx context.Context, folder *datadir.Folder, index *datadir.Index, paths []string,
	options load.Options,
) (*load.Summary, error) {
	files := inputs.List(paths, a.data)
	var size int64
	for _, file := range files {
		size += file.Size
	}
	bar := newProgress(a.stderr)
	defer bar.end()
	bar.reading(size)
	options.OnProgress = bar.read
	options.OnFinding = findingPrinter(bar.println)

	loader := load.New(folder.Store, options)
	stopFollowing, catchUp := func() {}, folder.AwaitIndexed
	if index != nil {
		stopFollowing, catchUp = index.Follow(ctx), index.CatchUp
	}
	err := loader.Files(ctx, files)
	stopFollowing()
	if err == nil {
		if err = catchUp(ctx, bar.indexing); err != nil {
			err = fmt.Errorf("the records are stored, but not all are searchable yet: %w", cmp.Or(ctx.Err(), err))
		}
	}
	return loader.Summary(), err
}
