package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"searchd/ingest"
	"searchd/internal/backoffice"
	"searchd/internal/derive/region"
	"searchd/internal/intake/importer"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
)

const regionUsage = "a `code` of GB/T 2260 or a name, such as 330100 or 杭州市; none for no region; auto to guess it from the records"

func (a *app) sourceCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "source", Short: "List, set, merge, rename and remove sources", Args: cobra.NoArgs,
		Example: "  searchd source list\n  searchd source set 民政局 --region 330100",
		RunE:    func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	var dryRun bool
	changes := []*cobra.Command{{
		Use: "merge OLD NEW", Short: "Move the records of one source into another", Args: cobra.ExactArgs(2),
		Long: "Move the records of OLD into NEW, which then takes the files of both. Where both have a resource,\n" +
			"the earlier record keeps its id and its address, and gets the content of the later.",
		Example: "  searchd source merge 民政局目录 民政局目录2025",
		RunE: a.inOffice(func(ctx context.Context, office *backoffice.Catalog, args []string) error {
			return a.printOutcome(office.Merge(ctx, commandLine, args[0], args[1], consent(dryRun, true)))
		}),
	}, {
		Use: "rename OLD NEW", Short: "Give a source another name; its records keep their ids", Args: cobra.ExactArgs(2), Example: "  searchd source rename 目录 民政局",
		RunE: a.inOffice(func(ctx context.Context, office *backoffice.Catalog, args []string) error {
			if taken, err := office.Store.Look(ctx).Exceeds(args[1], 0); err != nil || taken {
				return cmp.Or(err, fmt.Errorf("there is a source %s already; 'searchd source merge' joins the two", printable(args[1])))
			}
			return a.printOutcome(office.Merge(ctx, commandLine, args[0], args[1], consent(dryRun, true)))
		}),
	}, {
		Use: "remove NAME", Short: "Delete all records of a source; this can be undone", Args: cobra.ExactArgs(1), Example: "  searchd source remove 测试数据",
		RunE: a.inOffice(func(ctx context.Context, office *backoffice.Catalog, args []string) error {
			return a.printOutcome(office.Remove(ctx, commandLine, args[0], consent(dryRun, true)))
		}),
	}}
	for _, change := range changes {
		change.Flags().BoolVar(&dryRun, "dry-run", false, dryRunUsage)
	}
	command.AddCommand(append(changes, &cobra.Command{
		Use: "list", Short: "List the sources with their providers, regions, counts and last loads", Example: "  searchd source list --json", Args: cobra.NoArgs,
		RunE: a.inOffice(a.listSources),
	}, &cobra.Command{
		Use: "show NAME", Short: "Show one source, with the records that staff have changed", Example: "  searchd source show 民政局", Args: cobra.ExactArgs(1),
		RunE: a.inOffice(a.showSource),
	}, a.setSourceCommand())...)
	return command
}

func (a *app) setSourceCommand() *cobra.Command {
	var place, mapping string
	var reading ingest.Options
	command := &cobra.Command{
		Use: "set NAME --region CODE", Short: "Say which region a source lies in, or how its columns are read", Args: cobra.ExactArgs(1),
		Long:    "Say which region a source lies in. Its records that name no place of their own lie there, and later loads leave it so.",
		Example: "  searchd source set 民政局 --region 杭州市\n  searchd source set 国家气象数据 --region none\n  searchd source set 民政局 --mapping 列名.toml",
		PreRunE: func(*cobra.Command, []string) (err error) {
			if place+mapping == "" {
				return usageError{errors.New("give --region or --mapping")}
			}
			if mapping != "" {
				if err = readMapping(mapping, &reading); err == nil && len(reading.Sheets) > 0 {
					err = errors.New("only columns are remembered for a source; give [sheets] to each load with --mapping")
				}
				if err != nil {
					return usageError{err}
				}
			}
			return checkRegion(place)
		},
		RunE: a.inOffice(func(ctx context.Context, office *backoffice.Catalog, args []string) (err error) {
			if mapping != "" {
				err = office.SetColumns(ctx, commandLine, args[0], reading.Columns)
			}
			if err == nil && place != "" {
				err = office.SetRegion(ctx, commandLine, args[0], place)
			}
			if err != nil {
				return err
			}
			return a.showSource(ctx, office, args)
		}),
	}
	command.Flags().StringVar(&place, "region", "", regionUsage)
	command.Flags().StringVar(&mapping, "mapping", "", "a TOML `file` that says where the columns of its later files go")
	return command
}

func checkRegion(text string) error {
	if err := importer.CheckRegion(text); err != nil {
		return usageError{fmt.Errorf("--region: %w", err)}
	}
	return nil
}

func placed(code string, guessed bool) string {
	switch {
	case code == "" && guessed:
		return "no region could be guessed"
	case code == "":
		return "no region, as set"
	case guessed:
		return fmt.Sprintf("%s (%s), guessed", region.FullName(code), code)
	default:
		return fmt.Sprintf("%s (%s), as set", region.FullName(code), code)
	}
}

func printSource(w io.Writer, s backoffice.SourceOverview) {
	const mostProviders = 20
	fmt.Fprintf(w, "%s: %s, %d hidden; %s\n", printable(s.Name), counted(s.Records, "record"), s.Hidden, placed(s.Region, s.By != store.ByOperator))
	if len(s.Providers) > 0 {
		fmt.Fprintf(w, "  Providers: %s\n", printable(strings.Join(s.Providers[:min(len(s.Providers), mostProviders)], "、")))
	}
	if l := s.LastLoad; l != nil {
		fmt.Fprintf(w, "  Last load: %d, at %s, by %s, of %s\n", l.Number, localTime(l.At), actor(l.By), filesOf(l))
	}
}

func (a *app) listSources(ctx context.Context, office *backoffice.Catalog, _ []string) error {
	sources, err := office.Sources(ctx)
	if err != nil {
		return err
	}
	if a.json {
		return a.printJSON(map[string]any{"sources": sources})
	}
	for _, s := range sources {
		printSource(a.stdout, s)
	}
	return nil
}

func (a *app) showSource(ctx context.Context, office *backoffice.Catalog, args []string) error {
	s, err := office.Source(ctx, args[0])
	switch {
	case errors.Is(err, ledger.ErrNoSource):
		return fmt.Errorf("there is no source %s; 'searchd source list' names them", printable(args[0]))
	case err != nil:
		return err
	case a.json:
		return a.printJSON(s)
	}
	printSource(a.stdout, s.SourceOverview)
	for _, name := range slices.Sorted(maps.Keys(s.Columns)) {
		fmt.Fprintf(a.stdout, "  The column %s is read as %s\n", printable(name), printable(s.Columns[name]))
	}
	for _, amended := range s.Amended {
		printAmendments(a.stdout, amended)
	}
	return nil
}

// printRegions says where the sources of a load lie.
func printRegions(w io.Writer, regions []importer.SourceRegion) {
	const most = 60
	for _, s := range regions[:min(len(regions), most)] {
		fmt.Fprintf(w, "Region of %s: %s.\n", printable(s.Source), placed(s.Region, s.Guessed))
	}
	if len(regions) > most {
		fmt.Fprintf(w, "'searchd source list' has those of the other %d sources.\n", len(regions)-most)
	}
	if slices.ContainsFunc(regions, func(s importer.SourceRegion) bool { return s.Guessed }) {
		fmt.Fprintln(w, "To change a region, run 'searchd source set NAME --region CODE'.")
	}
}
