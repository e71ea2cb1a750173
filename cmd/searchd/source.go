package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"searchd/internal/backoffice"
	"searchd/internal/derive/region"
	"searchd/internal/intake/importer"
	"searchd/internal/storage/datadir"
	"searchd/internal/storage/store"
)

const regionUsage = "a `code` of GB/T 2260 or a name, such as 330100 or 杭州市; none for no region; auto to guess it from the records"

func (a *app) sourceCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "source", Short: "List the sources, and set their regions", Args: cobra.NoArgs,
		Example: "  searchd source list\n  searchd source set 民政局 --region 330100",
		RunE:    func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(&cobra.Command{
		Use: "list", Short: "List the sources with their regions and counts", Example: "  searchd source list --json", Args: cobra.NoArgs,
		RunE: withFolder(a.openCatalog, a.listSources),
	}, &cobra.Command{
		Use: "show NAME", Short: "Show one source", Example: "  searchd source show 民政局", Args: cobra.ExactArgs(1),
		RunE: withFolder(a.openCatalog, a.showSource),
	}, a.setSourceCommand())
	return command
}

func (a *app) setSourceCommand() *cobra.Command {
	var place string
	command := &cobra.Command{
		Use: "set NAME --region CODE", Short: "Say which region a source lies in", Args: cobra.ExactArgs(1),
		Long:    "Say which region a source lies in. Its records that name no place of their own lie there, and later loads leave it so.",
		Example: "  searchd source set 民政局 --region 杭州市\n  searchd source set 国家气象数据 --region none",
		PreRunE: func(*cobra.Command, []string) error {
			if place == "" {
				return usageError{errors.New("give --region")}
			}
			return checkRegion(place)
		},
		RunE: withFolder(a.openCatalog, func(ctx context.Context, folder *datadir.Folder, args []string) error {
			if _, err := findSource(ctx, folder, args[0]); err != nil {
				return err
			}
			bar := newProgress(a.stderr)
			await := func(ctx context.Context) error { return folder.AwaitIndexed(ctx, bar.indexing) }
			err := (&backoffice.Catalog{Store: folder.Store, Await: await}).SetRegion(ctx, commandLine, args[0], place)
			if bar.end(); err != nil {
				return err
			}
			return a.showSource(ctx, folder, args)
		}),
	}
	command.Flags().StringVar(&place, "region", "", regionUsage)
	return command
}

func checkRegion(text string) error {
	if err := importer.CheckRegion(text); err != nil {
		return usageError{fmt.Errorf("--region: %w", err)}
	}
	return nil
}

// shownSource is a source in JSON.
type shownSource struct {
	store.Source
	RegionName string `json:"region_name"`
}

func shown(s store.Source) shownSource { return shownSource{s, region.FullName(s.Region)} }

func (s shownSource) String() string {
	return fmt.Sprintf("%s: %s, %d hidden; %s", printable(s.Name), counted(s.Records, "record"), s.Hidden, placed(s.Region, s.By != store.ByOperator))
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

func (a *app) listSources(ctx context.Context, folder *datadir.Folder, _ []string) error {
	sources, err := folder.Store.Sources(ctx)
	if err != nil {
		return err
	}
	all := make([]shownSource, len(sources))
	for i, s := range sources {
		if all[i] = shown(s); !a.json {
			fmt.Fprintln(a.stdout, all[i])
		}
	}
	if a.json {
		return a.printJSON(map[string]any{"sources": all})
	}
	return nil
}

func (a *app) showSource(ctx context.Context, folder *datadir.Folder, args []string) error {
	s, err := findSource(ctx, folder, args[0])
	if err != nil {
		return err
	}
	return a.report(shown(s), "%s", shown(s))
}

func findSource(ctx context.Context, folder *datadir.Folder, name string) (store.Source, error) {
	sources, err := folder.Store.Sources(ctx)
	if i := slices.IndexFunc(sources, func(s store.Source) bool { return s.Name == name }); i >= 0 {
		return sources[i], err
	}
	return store.Source{}, cmp.Or(err, fmt.Errorf("there is no source %s; 'searchd source list' names them", printable(name)))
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
