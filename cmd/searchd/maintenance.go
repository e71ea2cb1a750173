package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"searchd/index"
	"searchd/internal/storage/datadir"
	"searchd/internal/storage/store"
)

func (a *app) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use: "backup FILE", Short: "Write the whole catalog into one file, also while it is served", Args: cobra.ExactArgs(1),
		Long:    "Write the records with their history, the keys, the audit log, and your profiles and dictionaries into one zip file.",
		Example: "  searchd backup /backup/catalog-$(date +%F).zip",
		RunE: withFolder(a.openCatalog, func(ctx context.Context, folder *datadir.Folder, args []string) error {
			file, beside := args[0], filepath.Dir(args[0])
			if info, err := os.Stat(file); err == nil && !info.Mode().IsRegular() {
				if beside = a.data; a.store != "" || store.HasRoom(a.data) != nil {
					beside = os.TempDir()
				}
			}
			if err := a.own().CheckBackupTarget(file); err != nil {
				return err
			}
			own, err := datadir.ReadOwnFiles(a.own().Folders())
			if err != nil {
				return err
			}
			var manifest datadir.Manifest
			err = a.writeFile(file, func(w io.Writer) (err error) {
				manifest, err = folder.Backup(ctx, w, beside, own)
				return err
			})
			if err != nil {
				return err
			}
			return a.report(manifest, "Wrote %s to %s.", counted(manifest.Records, "record"), file)
		}),
	}
}

func (a *app) restoreCommand() *cobra.Command {
	var overwrite bool
	command := &cobra.Command{
		Use: "restore FILE", Short: "Verify a backup, and make it the catalog of the data folder or of an empty --store", Args: cobra.ExactArgs(1),
		Example: "  searchd restore --data /srv/catalog catalog-2025-01-31.zip",
		RunE: func(command *cobra.Command, args []string) error {
			restored, err := a.restore(command.Context(), args[0], overwrite)
			if err != nil {
				return err
			}
			if restored.SetAside != "" {
				fmt.Fprintf(a.stderr, "What was there is now in %s. Delete that when you are sure.\n", restored.SetAside)
			}
			if a.nodes != "" {
				fmt.Fprintln(a.stderr, "If --index names the index of the catalog from before, run 'searchd reindex --overwrite' to take it over.")
			}
			fmt.Fprintln(a.stderr, "What was hidden or erased since the backup is back: load those updates again, and check 'searchd key list'.")
			return a.report(restored, "Restored %s of %s. The index is built when it is first needed.", counted(restored.Records, "record"), localTime(restored.Created))
		},
	}
	command.Flags().BoolVar(&overwrite, "overwrite", false, "set aside the catalog that the folder has")
	return command
}

func (a *app) restore(ctx context.Context, backup string, overwrite bool) (datadir.Restored, error) {
	if a.store != "" {
		return datadir.RestoreShared(ctx, backup, a.store)
	}
	return datadir.Restore(ctx, backup, a.data, overwrite)
}

func (a *app) reindexCommand() *cobra.Command {
	var overwrite bool
	command := &cobra.Command{
		Use: "reindex", Short: "Build the index anew from the store; searches go on meanwhile", Example: "  searchd reindex", Args: cobra.NoArgs,
		RunE: withFolder(a.openCatalog, func(ctx context.Context, folder *datadir.Folder, _ []string) error {
			if err := folder.Reindex(ctx, overwrite); err != nil {
				return err
			}
			return a.report(map[string]bool{"rebuilt": true}, "The index was rebuilt.")
		}),
	}
	command.Flags().BoolVar(&overwrite, "overwrite", false, "take over an --index that is another catalog's, or in use by another release")
	return command
}

func (a *app) checkCommand() *cobra.Command {
	return &cobra.Command{
		Use: "check", Short: "Read the whole store, and compare the index with it", Example: "  searchd check --json", Args: cobra.NoArgs,
		RunE: withFolder(a.openCatalog, func(ctx context.Context, folder *datadir.Folder, _ []string) error {
			bar := newProgress(a.stderr)
			report, err := folder.Check(ctx, bar.indexing)
			if bar.end(); err != nil {
				return err
			}
			for _, fault := range slices.Concat(report.StoreFaults, report.IndexFaults) {
				fmt.Fprintln(a.stderr, printable(fault))
			}
			verdict := fmt.Sprintf("The store is sound, and the index agrees with it: %s.", counted(report.Records, "record"))
			switch {
			case len(report.StoreFaults) > 0:
				verdict = "The store is damaged. Restore the latest backup."
			case len(report.IndexFaults) > 0:
				verdict = "The index differs from the store. Run 'searchd reindex'."
			case report.ErasuresPending > 0:
				verdict += fmt.Sprintf(" The text of %s may still be in the files: %s.", counted(report.ErasuresPending, "erased record"),
					cmp.Or(report.ErasureFault, index.ErrErasing.Error()))
			case report.IndexRebuilt:
				verdict = "The index was missing, damaged or stale, and was rebuilt. " + verdict
			}
			if err := a.report(report, "%s", verdict); err != nil || report.OK {
				return err
			}
			return errReported
		}),
	}
}
