package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"searchd"
	"searchd/internal/backoffice"
	"searchd/internal/intake/ledger"
	"searchd/internal/metadata/facet"
	"searchd/internal/storage/datadir"
	"searchd/query"
)

const dryRunUsage = "show what would change, and change nothing"

// inOffice makes a command of work on an existing catalog. Its changes are searchable when they return.
func (a *app) inOffice(work func(context.Context, *backoffice.Catalog, []string) error) func(*cobra.Command, []string) error {
	return withFolder(a.openCatalog, func(ctx context.Context, folder *datadir.Folder, args []string) error {
		office := &backoffice.Catalog{Store: folder.Store, Local: a.analyzer.Local, AwaitErased: folder.AwaitErased}
		office.Await = func(ctx context.Context) error {
			bar := newProgress(a.stderr)
			defer bar.end()
			return folder.AwaitIndexed(ctx, bar.indexing)
		}
		err := work(ctx, office, args)
		if _, bad := errors.AsType[*query.RequestError](err); bad {
			return usageError{err}
		}
		return err
	})
}

func consent(dryRun, yes bool) backoffice.Consent {
	switch {
	case dryRun:
		return backoffice.DryRun
	case yes:
		return backoffice.Agreed
	default:
		return backoffice.Unasked
	}
}

// amending is the flags of a command that changes some records, or all hits of a search.
type amending struct {
	selection   searchFlags
	search      string
	dryRun, yes bool
}

func (m *amending) add(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&m.search, "search", "", "change all hits of this `query`, in place of ids; the filters narrow it")
	flags.BoolVar(&m.dryRun, "dry-run", false, dryRunUsage)
	flags.BoolVar(&m.yes, "yes", false, "do not ask before changing the hits of a search, or erasing")
	m.selection.add(flags, "all", facet.Format)
	_ = flags.MarkHidden("audience") // the flag exists, and a change is always to the internal view
}

// amend makes a change to the records that a command line names.
func (a *app) amend(command *cobra.Command, m *amending, ids []string, change func(context.Context, *backoffice.Catalog, []string, backoffice.Consent) (*backoffice.Outcome, error)) error {
	request, err := m.selection.request([]string{m.search})
	searches := backoffice.Narrows(request)
	if err == nil && searches == (len(ids) > 0) {
		err = usageError{errors.New("give ids, or else --search or a filter")}
	}
	if err == nil && searches {
		err = a.searching(command.Context(), func(c *searchd.Catalog) (err error) {
			ids, err = backoffice.Hits(command.Context(), request, c.Each)
			return err
		})
	}
	if err != nil {
		return err
	}
	return a.inOffice(func(ctx context.Context, office *backoffice.Catalog, _ []string) error {
		return a.agreeing(m.dryRun, m.yes, searches && len(ids) > 0, func(c backoffice.Consent) (*backoffice.Outcome, error) { return change(ctx, office, ids, c) })
	})(command, nil)
}

// agreeing shows a change and asks first, if it is grave, or if always is true.
func (a *app) agreeing(dryRun, yes, always bool, change func(backoffice.Consent) (*backoffice.Outcome, error)) error {
	if dryRun || yes {
		return a.printOutcome(change(consent(dryRun, yes)))
	}
	tried, err := change(backoffice.DryRun)
	switch {
	case err != nil:
		return err
	case !always && !tried.Grave():
		return a.printOutcome(change(backoffice.Unasked))
	}
	writeOutcome(a.stderr, tried)
	if a.ask("Go on? [y/N] ") {
		return a.printOutcome(change(backoffice.Agreed))
	}
	if a.json {
		err = a.printJSON(tried)
	}
	return errors.Join(err, errors.New("nothing was changed; to go on, run again with --yes"))
}

func (a *app) editCommand() *cobra.Command {
	var m amending
	var edit ledger.Edit
	var settings []string
	var reset bool
	command := &cobra.Command{
		Use: "edit [ID...] --set FIELD=VALUE... | --reset", Short: "Correct records, or reset their corrections",
		Long: "A correction lies over what the file stated, and outlasts later files, unless one has a stricter marking.\n" +
			"FIELD is title, abstract, keywords, category, provider, region, sharing, opening or security.",
		Example: "  searchd edit ZY001 --set title=低保对象名册 --set opening=不予开放\n  searchd edit --search 养老 --source 民政局 --set region=杭州市\n  searchd edit ZY001 --reset",
		RunE: func(command *cobra.Command, ids []string) error {
			edit.Set = map[string]string{}
			for _, setting := range settings {
				name, value, given := strings.Cut(setting, "=")
				if !given {
					return usageError{fmt.Errorf("--set is %q; write it as FIELD=VALUE", setting)}
				}
				edit.Set[name] = value
			}
			if reset {
				edit.Reset = append(edit.Reset, ledger.ResetAll)
			}
			if _, err := edit.Parsed(); err != nil {
				return usageError{err}
			}
			return a.amend(command, &m, ids, func(ctx context.Context, office *backoffice.Catalog, ids []string, c backoffice.Consent) (*backoffice.Outcome, error) {
				return office.Edit(ctx, commandLine, ids, edit, c)
			})
		},
	}
	command.Flags().StringArrayVar(&settings, "set", nil, "a correction, as `FIELD=VALUE` (repeatable)")
	command.Flags().BoolVar(&reset, "reset", false, "go back to what the file states, and bring back a record that was withdrawn")
	command.Flags().StringArrayVar(&edit.Reset, "reset-field", nil, "go back to what the file states in one `field` (repeatable)")
	m.add(command)
	return command
}

func (a *app) deleteCommand() *cobra.Command {
	var m amending
	command := &cobra.Command{
		Use: "delete ID...", Short: "Withdraw records, whatever later files say",
		Long:    "Withdraw records. They stay out of the catalog through later loads, until 'searchd edit ID --reset' brings them back.",
		Example: "  searchd delete ZY001 ZY002\n  searchd delete --search 测试 --dry-run",
		RunE: func(command *cobra.Command, ids []string) error {
			return a.amend(command, &m, ids, func(ctx context.Context, office *backoffice.Catalog, ids []string, c backoffice.Consent) (*backoffice.Outcome, error) {
				return office.Withdraw(ctx, commandLine, ids, c)
			})
		},
	}
	m.add(command)
	return command
}

func (a *app) undoCommand() *cobra.Command {
	var dryRun, yes bool
	command := &cobra.Command{
		Use: "undo [--yes] [LOAD]", Short: "Take back a load, or any other change that history lists", Args: cobra.MaximumNArgs(1),
		Long: "Take back a load, by default the last that changed anything. What was erased does not come back.\n" +
			"It asks before it shows the public a record again, or overrides a later change.",
		Example: "  searchd undo\n  searchd undo --dry-run 12",
		RunE: a.inOffice(func(ctx context.Context, office *backoffice.Catalog, args []string) (err error) {
			var number int64
			if len(args) > 0 {
				if number, err = strconv.ParseInt(args[0], 10, 64); err != nil || number < 1 {
					return usageError{fmt.Errorf("%q is no number of a load; 'searchd history' lists them", args[0])}
				}
			}
			return a.agreeing(dryRun, yes, false, func(c backoffice.Consent) (*backoffice.Outcome, error) {
				o, err := office.Undo(ctx, commandLine, number, c)
				if err == nil {
					number = o.Undone.Number // so that it is the one that was shown, though another load may come meanwhile
				}
				return o, err
			})
		}),
	}
	command.Flags().BoolVar(&dryRun, "dry-run", false, dryRunUsage)
	command.Flags().BoolVar(&yes, "yes", false, "do not ask before reopening a record or overriding a later change")
	return command
}
