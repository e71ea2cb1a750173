package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"searchd/internal/backoffice"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
)

func (a *app) historyCommand() *cobra.Command {
	var source string
	var size, load uint32
	command := &cobra.Command{
		Use: "history [ID]", Short: "List the loads and other changes, or those of one record", Args: cobra.MaximumNArgs(1),
		Example: "  searchd history --source 民政局\n  searchd history --load 12\n  searchd history ZY001",
		RunE: a.inOffice(func(ctx context.Context, office *backoffice.Catalog, args []string) error {
			switch {
			case len(args) > 0:
				return a.showHistory(ctx, office, args[0])
			case load > 0:
				details, err := office.Load(ctx, int64(load))
				return a.print(details, err, func(w io.Writer) {
					printLoads(w, details.Load)
					printEffects(w, details.Changes, details.Omitted)
				})
			default:
				loads, err := office.Store.Look(ctx).Loads(source, 0, int(size))
				return a.print(map[string]any{"loads": loads}, err, func(w io.Writer) { printLoads(w, loads...) })
			}
		}),
	}
	command.Flags().StringVar(&source, "source", "", "only the loads of this `source`")
	command.Flags().Uint32Var(&load, "load", 0, "show what the load with this `number` changed")
	command.Flags().Uint32Var(&size, "size", 20, "the most entries to show")
	return command
}

// print gives a result as JSON or in words, unless there is an error.
func (a *app) print(value any, err error, inWords func(io.Writer)) error {
	switch {
	case err != nil:
		return err
	case a.json:
		return a.printJSON(value)
	}
	inWords(a.stdout)
	return nil
}

func actor(key string) string { return printable(cmp.Or(key, "(command line)")) }

func filesOf(l *store.Load) string { return firstOf(l.Files) }

func firstOf(names []string) string {
	const most = 2
	if len(names) > most {
		return printable(strings.Join(names[:most], ", ")) + ", …"
	}
	return printable(strings.Join(names, ", "))
}

func printLoads(w io.Writer, loads ...store.Load) {
	rows := [][]string{{"Load", "Time", "Key", "Action", "Source", "File", "Created", "Updated", "Deleted", "Erased", "Rejected", "Note"}}
	for _, l := range loads {
		row := []string{fmt.Sprint(l.Number), localTime(l.At), actor(l.By), l.Kind, firstOf(l.Sources), filesOf(&l)}
		for _, count := range []int{l.Created, l.Updated, l.Deleted, l.Erased, l.Rejected} {
			row = append(row, fmt.Sprint(count))
		}
		note := ""
		switch {
		case l.UndoneBy > 0:
			note = fmt.Sprintf("undone by load %d", l.UndoneBy)
		case l.Undoes > 0:
			note = fmt.Sprintf("undid load %d", l.Undoes)
		case !l.Finished:
			note = "not finished"
		}
		rows = append(rows, append(row, note))
	}
	printAligned(w, rows)
}

var effectWords = map[string]string{
	"erased": "Erased: %s", "opened": "Made public: %s", "closed": "Hidden: %s", "deleted": "Deleted: %s", "updated": "Changed: %s", "created": "Created: %s",
}

func printEffect(w io.Writer, e ledger.Effect) {
	fmt.Fprintf(w, "  "+effectWords[e.Kind]+"\n", printable(strings.TrimSpace(e.ID+"  "+e.Title)))
	for _, f := range e.Fields {
		fmt.Fprintf(w, "      %s: %s → %s\n", f.Field, printable(cmp.Or(f.Before, "-")), printable(cmp.Or(f.After, "-")))
	}
}

// printEffects lists the first few of each kind.
func printEffects(w io.Writer, effects []ledger.Effect, omitted int) {
	const mostOfAKind = 20
	listed := map[string]int{}
	for _, e := range effects {
		if listed[e.Kind]++; listed[e.Kind] > mostOfAKind {
			omitted++
		} else {
			printEffect(w, e)
		}
	}
	if omitted > 0 {
		fmt.Fprintf(w, "  and %d more\n", omitted)
	}
}

func (a *app) printOutcome(o *backoffice.Outcome, err error) error {
	return a.print(o, err, func(w io.Writer) { writeOutcome(w, o) })
}

func writeOutcome(w io.Writer, o *backoffice.Outcome) {
	if o.DryRun {
		fmt.Fprintln(w, "Nothing is changed yet. This would be done:")
	}
	if l := o.Undone; l != nil {
		fmt.Fprintf(w, "Undo load %d, made at %s by %s: %s\n", l.Number, localTime(l.At), actor(l.By), cmp.Or(filesOf(l), l.Kind))
	}
	if m := o.Merger; m != nil {
		fmt.Fprintf(w, "Both sources had %s, now there once. Only the old one had %s, now moved.\n", counted(m.Joined, "record"), counted(m.Moved, "record"))
	}
	printEffects(w, o.Changes, o.Omitted)
	fmt.Fprintf(w, "%d created, %d updated, %d deleted, %d erased.\n", o.Created, o.Updated, o.Deleted, o.Erased)
	if c := o.Consequences; c != nil {
		if c.Reopened > 0 {
			fmt.Fprintf(w, "This reopens %s to the public.\n", counted(c.Reopened, "record"))
		}
		if c.Overridden > 0 {
			fmt.Fprintf(w, "This overrides later changes to %s: %s\n", counted(c.Overridden, "record"), printable(strings.Join(c.OverriddenIDs, " ")))
		}
		if c.StayErased > 0 {
			fmt.Fprintf(w, "What was erased does not come back: %s.\n", counted(c.StayErased, "record"))
		}
	}
	if o.Erased > 0 {
		fmt.Fprintln(w, "An erasure takes the history too, and cannot be undone.")
	} else if o.Load > 0 && o.Counts != (store.Counts{}) {
		fmt.Fprintf(w, "This is load %d. To take it back, run 'searchd undo %d'.\n", o.Load, o.Load)
	}
}

func printAmendments(w io.Writer, a backoffice.Amendments) {
	fmt.Fprintf(w, "%s  %s\n", printable(a.ID), printable(a.Title))
	switch {
	case a.Absence == ledger.Withdrawn:
		fmt.Fprintln(w, "  It is withdrawn, whatever later files say.")
	case a.Absence == ledger.Deleted:
		fmt.Fprintln(w, "  It is deleted, until a file says something new of it.")
	case a.HeldClosed:
		fmt.Fprintln(w, "  It is under a stricter marking than its own file has.")
	}
	for _, name := range slices.Sorted(maps.Keys(a.Corrections)) {
		format := "  %s is corrected to %s; its file has %s\n"
		if a.Corrections[name].Disputed {
			format = "  %s is corrected to %s; a later file has changed it to %s\n"
		}
		fmt.Fprintf(w, format, name, printable(a.Corrections[name].Value), printable(cmp.Or(a.Corrections[name].Stated, "-")))
	}
}

func (a *app) showHistory(ctx context.Context, office *backoffice.Catalog, id string) error {
	h, err := office.History(ctx, id)
	if err != nil {
		return fmt.Errorf("%s: %w", printable(id), err)
	}
	return a.print(h, nil, func(w io.Writer) {
		printAmendments(w, h.Amendments)
		for _, step := range h.Steps {
			if l := step.Load; l == nil {
				fmt.Fprintln(w, localTime(step.At))
			} else {
				fmt.Fprintf(w, "%s, load %d, by %s: %s\n", localTime(step.At), l.Number, actor(l.By), cmp.Or(filesOf(l), l.Kind))
			}
			printEffect(w, step.Effect)
		}
	})
}

func (a *app) searchesCommand() *cobra.Command {
	var days store.Days
	var size uint32
	command := &cobra.Command{
		Use: "searches", Short: "Show what the public searches for, and what finds nothing", Args: cobra.NoArgs,
		Example: "  searchd searches --from 2025-01-01 --to 2025-03-31 --json",
		RunE: a.inOffice(func(ctx context.Context, office *backoffice.Catalog, _ []string) error {
			for _, day := range []string{days.From, days.To} {
				if _, err := time.Parse(time.DateOnly, day); err != nil && day != "" {
					return usageError{fmt.Errorf("%q is not a date like 2024-01-13", day)}
				}
			}
			report, err := office.Searches(ctx, days, int(size))
			return a.print(report, err, func(w io.Writer) {
				rows := [][]string{{"Search", "Times", "Found nothing"}}
				for i, c := range slices.Concat(report.Common, report.Empty) {
					if i < len(report.Common) || !slices.Contains(report.Common, c) {
						rows = append(rows, []string{printable(c.Text), fmt.Sprint(c.Count), fmt.Sprint(c.Empty)})
					}
				}
				printAligned(w, rows)
			})
		}),
	}
	command.Flags().StringVar(&days.From, "from", "", "the first `date`")
	command.Flags().StringVar(&days.To, "to", "", "the last `date`")
	command.Flags().Uint32Var(&size, "size", 50, "the most entries to show")
	return command
}
