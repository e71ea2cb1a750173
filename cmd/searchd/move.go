package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"searchd/internal/storage/datadir"
)

func (a *app) moveCommand() *cobra.Command {
	return &cobra.Command{
		Use: "move --store URL [--index URL]", Short: "Copy the catalog of the data folder, whole, into PostgreSQL", Args: cobra.NoArgs,
		Long: "Copy the records with their history, the keys, the audit log, and your profiles and dictionaries into an empty\n" +
			"database, verify the copy, and build the index. Stop the server first. The data folder stays as it is.",
		Example: "  searchd move --data /srv/catalog --store postgres://searchd@db/catalog --index https://search:9200/catalog",
		RunE: func(command *cobra.Command, _ []string) error {
			if a.store == "" {
				return usageError{errors.New("name the database to move to with --store")}
			}
			if !datadir.Exists(a.data) {
				return fmt.Errorf("there is no catalog in %s; name its folder with --data", a.data)
			}
			if err := a.checkOwnFiles(); err != nil {
				return err
			}
			records, err := datadir.Move(command.Context(), a.data, a.store, a.own().Folders())
			if err != nil {
				return err
			}
			if err := withFolder(a.openFolder, a.indexMoved)(command, nil); err != nil {
				return fmt.Errorf("the catalog is moved, but is not searchable yet; run 'searchd reindex': %w", err)
			}
			return a.report(map[string]int{"records": records}, "Moved %s. Give every searchd the same --store and --index from now on.", counted(records, "record"))
		},
	}
}

func (a *app) indexMoved(ctx context.Context, folder *datadir.Folder, _ []string) (err error) {
	index, err := folder.AnyIndex(ctx)
	if err != nil {
		return err
	}
	defer closeInto(&err, index)
	if a.nodes != "" && index.Verify() == nil {
		return folder.Reindex(ctx, false) // it is left from a trial, and may have other changes
	}
	bar := newProgress(a.stderr)
	defer bar.end()
	return index.CatchUp(ctx, bar.indexing)
}

// checkOwnFiles keeps a faulty file out of a shared store, where it would stop every process from starting.
func (a *app) checkOwnFiles() error {
	_, dictionaries := a.own().ReadDictionaries()
	_, profiles := a.profiles()
	return errors.Join(dictionaries, profiles)
}
