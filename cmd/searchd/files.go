package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"searchd/internal/storage/datadir"
	"searchd/internal/storage/store"
)

func (a *app) filesCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "files", Short: "Get and put the dictionaries and profiles that a --store keeps", Args: cobra.NoArgs,
		Example: "  searchd files get ours\n  searchd files put ours",
		RunE:    func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	inStore := func(work func(context.Context, string) error) func(*cobra.Command, []string) error {
		return func(command *cobra.Command, args []string) error {
			if a.store == "" {
				return usageError{errors.New("without --store, these files are in the data folder; edit them there")}
			}
			return work(command.Context(), args[0])
		}
	}
	command.AddCommand(&cobra.Command{
		Use: "get FOLDER", Short: "Write them into FOLDER/dictionaries and FOLDER/profiles", Args: cobra.ExactArgs(1),
		Example: "  searchd files get ours", RunE: inStore(a.getFiles),
	}, &cobra.Command{
		Use: "put FOLDER", Short: "Replace them by FOLDER/dictionaries and FOLDER/profiles, where it has those", Args: cobra.ExactArgs(1),
		Long:    "Replace the dictionaries by FOLDER/dictionaries, and the profiles by FOLDER/profiles, where it has those.\nServers take up dictionaries by themselves, and profiles when they are started again.",
		Example: "  searchd files put ours", RunE: inStore(a.putFiles),
	})
	return command
}

func (a *app) getFiles(ctx context.Context, folder string) error {
	files, err := a.mirror.Store.Files(ctx)
	if err == nil {
		err = datadir.OwnFiles(files).Write(folder)
	}
	if err != nil {
		return err
	}
	return a.report(map[string]int{"files": len(files)}, "Wrote %s into %s.", counted(len(files), "file"), folder)
}

func (a *app) putFiles(ctx context.Context, folder string) error {
	folders := datadir.OwnFolders(folder)
	maps.DeleteFunc(folders, func(_, path string) bool {
		_, err := os.Stat(path)
		return err != nil
	})
	if len(folders) == 0 {
		return fmt.Errorf("%s has no folder %s or %s", folder, datadir.DictionariesFolder, datadir.ProfilesFolder)
	}
	given := &app{data: folder}
	files, err := datadir.ReadOwnFiles(folders)
	if err = errors.Join(err, given.checkOwnFiles()); err != nil {
		return err
	}
	err = a.mirror.Store.Audited(ctx, store.AuditEntry{Action: "put-files"}, func() (string, error) {
		return counted(len(files), "file"), a.mirror.Store.PutFiles(ctx, slices.Collect(maps.Keys(folders)), files)
	})
	if err != nil {
		return err
	}
	return a.report(map[string]int{"files": len(files)}, "Put %s into the store.", counted(len(files), "file"))
}
