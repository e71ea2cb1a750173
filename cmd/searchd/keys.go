package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"searchd/internal/backoffice"
	"searchd/internal/storage/datadir"
	"searchd/internal/storage/store"
)

// commandLine is who the audit log says made a change from here.
var commandLine = backoffice.Writer{Key: &store.Key{}}

// withFolder makes a command of work on a data folder that open gives.
func withFolder(open func(context.Context) (*datadir.Folder, error), work func(context.Context, *datadir.Folder, []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) (err error) {
		folder, err := open(command.Context())
		if err != nil {
			return err
		}
		defer closeInto(&err, folder)
		return work(command.Context(), folder, args)
	}
}

func (a *app) keyCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "key", Short: "Create, list and revoke keys", Args: cobra.NoArgs,
		Example: "  searchd key create --role read 市大数据局\n  searchd key list\n  searchd key revoke 市大数据局",
		RunE:    func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(a.createKeyCommand(), &cobra.Command{
		Use: "list", Short: "List the keys, without their secrets", Example: "  searchd key list --json", Args: cobra.NoArgs,
		RunE: withFolder(a.openCatalog, a.listKeys),
	}, &cobra.Command{
		Use: "revoke NAME", Short: "End a key and its sign-ins at once", Example: "  searchd key revoke 民政局上传", Args: cobra.ExactArgs(1),
		RunE: withFolder(a.openCatalog, func(ctx context.Context, folder *datadir.Folder, args []string) error {
			if err := (&backoffice.Catalog{Store: folder.Store}).RevokeKey(ctx, commandLine, args[0]); err != nil {
				return fmt.Errorf("%s: %w", printable(args[0]), err)
			}
			return a.report(map[string]string{"revoked": args[0]}, "The key %s is revoked.", printable(args[0]))
		}),
	})
	return command
}

func (a *app) createKeyCommand() *cobra.Command {
	var key store.Key
	command := &cobra.Command{
		Use: "create --role ROLE NAME", Short: "Create a key, and print it this once", Args: cobra.ExactArgs(1),
		Example: "  searchd key create --role read 市大数据局\n  searchd key create --role write --source 民政局 民政局上传",
		PreRunE: func(_ *cobra.Command, args []string) error {
			if key.Name = args[0]; key.Check() != nil {
				return usageError{key.Check()}
			}
			return nil
		},
		RunE: withFolder(a.openFolder, func(ctx context.Context, folder *datadir.Folder, _ []string) error {
			secret, err := (&backoffice.Catalog{Store: folder.Store}).CreateKey(ctx, commandLine, &key)
			if err != nil {
				return err
			}
			return a.report(struct {
				store.Key
				Secret string `json:"key"`
			}{key, secret}, "%s", secret)
		}),
	}
	command.Flags().StringVar((*string)(&key.Role), "role", "", "read sees the internal view, write also changes records, admin also manages keys")
	command.Flags().StringVar(&key.Source, "source", "", "the one `source` that a write key may change")
	return command
}

func (a *app) listKeys(ctx context.Context, folder *datadir.Folder, _ []string) error {
	keys, err := folder.Store.Keys(ctx)
	if err != nil {
		return err
	}
	if a.json {
		return a.printJSON(map[string]any{"keys": keys})
	}
	rows := [][]string{{"Name", "Role", "Source", "Created", "Revoked"}}
	for _, k := range keys {
		rows = append(rows, []string{printable(k.Name), string(k.Role), printable(k.Source), localTime(k.Created), localTime(k.Revoked)})
	}
	printAligned(a.stdout, rows)
	return nil
}

func localTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Local().Format(time.DateTime)
}

func (a *app) auditCommand() *cobra.Command {
	var size uint
	command := &cobra.Command{
		Use: "audit", Short: "Show the latest changes to records, sources and keys, and who made them", Example: "  searchd audit --size 1000 --json", Args: cobra.NoArgs,
		RunE: withFolder(a.openCatalog, func(ctx context.Context, folder *datadir.Folder, _ []string) error {
			entries, err := folder.Store.Audit(ctx, 0, int(size))
			if err != nil {
				return err
			}
			if a.json {
				return a.printJSON(map[string]any{"entries": entries})
			}
			rows := [][]string{{"Time", "Key", "Action", "Subject", "Outcome"}}
			for _, e := range entries {
				rows = append(rows, []string{localTime(e.At), actor(e.Key), e.Action, printable(e.Subject), printable(e.Outcome)})
			}
			printAligned(a.stdout, rows)
			return nil
		}),
	}
	command.Flags().UintVar(&size, "size", 50, "the most entries to show")
	return command
}
