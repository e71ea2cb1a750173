package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"searchd"
	"searchd/internal/storage/store"
)

// harvestKeyVariable has a key for one run. It is no flag, since other users of a machine can read those.
const harvestKeyVariable = "SEARCHD_HARVEST_KEY"

func (a *app) harvestCommand() *cobra.Command {
	var job searchd.HarvestOptions
	var yes, list, forget bool
	var answerMiB uint16
	command := &cobra.Command{
		Use:   "harvest [flags] --source NAME [URL]",
		Short: "Keep a source equal to another catalog",
		Long: "Read another searchd, an OAI-PMH repository, a CKAN, or a DCAT or data.json address into a source. Later runs\n" +
			"remember the address and the flags, fetch what has changed, and follow deletions.",
		Example: "  searchd harvest --source 云岚市 https://data.example.gov.cn\n  searchd harvest --source 云岚市 --every 6h\n  searchd harvest --list",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) > 0 {
				job.URL = args[0]
			}
			switch {
			case job.Every < 0:
				return usageError{errors.New("--every cannot be negative")}
			case (list || forget) && len(args) > 0, list && forget:
				return usageError{errors.New("--list and --forget each stand alone, without an address")}
			case list:
				return a.listHarvests(command.Context())
			case job.Every == 0 && command.Flags().Changed("every"):
				job.Every = -1
			}
			job.MaxAnswer, job.Key = int64(answerMiB)<<20, os.Getenv(harvestKeyVariable)
			if err := job.Check(); err != nil {
				return usageError{err}
			}
			if forget {
				return a.forgetHarvest(command.Context(), job.Source)
			}
			return a.harvest(command.Context(), job, yes)
		},
	}
	flags := command.Flags()
	flags.StringVar(&job.Source, "source", "", "the `name` of the source that is filled")
	flags.StringVar(&job.Protocol, "protocol", "", "the `protocol`: searchd, oai-pmh, ckan or dcat (default: found out)")
	flags.StringVar(&job.Format, "format", "", "the metadata `prefix` to ask OAI-PMH for (default: the richest)")
	flags.StringVar(&job.KeyFile, "key-file", "", "a `file` that holds a key for the other catalog; $"+harvestKeyVariable+" gives one for this run")
	flags.DurationVar(&job.Every, "every", 0, "have 'searchd serve' harvest again after this `time`, like 6h; 0 ends that")
	flags.DurationVar(&job.Timeout, "timeout", 0, "the most `time` for one answer (default: 2m)")
	flags.Uint16Var(&answerMiB, "max-answer", 0, "the largest answer, in `MiB` (default: 128)")
	flags.StringVar(&job.Region, "region", "", "where the source lies: "+regionUsage)
	flags.BoolVar(&job.Full, "full", false, "read all records again, and not only the changes")
	flags.BoolVar(&yes, "yes", false, "delete what the other catalog lacks, even if its list is empty, short or half the size")
	flags.BoolVar(&list, "list", false, "show the harvests, and how each last went")
	flags.BoolVar(&forget, "forget", false, "stop harvesting the source, and keep its records")
	return command
}

func (a *app) harvest(ctx context.Context, job searchd.HarvestOptions, yes bool) (err error) {
	bar := newProgress(a.stderr)
	defer bar.end()
	c, err := a.open(ctx, searchd.Options{OnIndexing: bar.indexing})
	if err != nil {
		return err
	}
	defer closeInto(&err, c)
	job.OnFinding = findingPrinter(bar.println)
	job.OnProgress = func(entries int) {
		if bar.terminal {
			fmt.Fprintf(a.stderr, "%d\r", entries)
		}
	}
	job.Confirm = func(absent, all int) bool {
		return yes || (absent > 0 && a.ask("Delete %d of the %d harvested records, which the other catalog does not list? [y/N] ", absent, all))
	}
	result, err := c.Harvest(ctx, job)
	if errors.Is(err, store.ErrNoHarvest) && result == nil {
		return usageError{errors.New("that source has not been harvested; give the other catalog's address")}
	}
	if bar.end(); result == nil {
		return err
	}
	if a.json {
		err = errors.Join(err, a.printJSON(result))
	} else {
		printHarvest(a.stdout, result)
	}
	if err == nil && result.Failed() {
		return errReported
	}
	return err
}

func printHarvest(w io.Writer, r *searchd.HarvestResult) {
	protocol := r.Protocol
	if r.Format != "" {
		protocol += " (" + printable(r.Format) + ")"
	}
	if r.Resumed {
		fmt.Fprintln(w, "Went on where the last harvest had stopped.")
	}
	fmt.Fprintf(w, "Read %s by %s: %d created, %d updated, %d unchanged, %d rejected; %s.\n",
		counted(r.Read, "record"), protocol, r.Created, r.Updated, r.Unchanged, r.Rejected, counted(r.Warnings, "warning"))
	if r.Deleted > 0 {
		fmt.Fprintf(w, "Deleted %s that the other catalog has deleted or closed.\n", counted(r.Deleted, "record"))
	}
	if r.Returned > 0 {
		fmt.Fprintf(w, "Passed over %s that came from this catalog.\n", counted(r.Returned, "record"))
	}
	if r.Read+r.Deleted > 0 {
		printConsequences(w, r.Summary)
	}
}

func (a *app) listHarvests(ctx context.Context) (err error) {
	folder, err := a.openCatalog(ctx)
	if err != nil {
		return err
	}
	defer closeInto(&err, folder)
	all, err := folder.Store.Harvests(ctx)
	if err != nil {
		return err
	}
	if a.json {
		return a.printJSON(all)
	}
	table := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	for _, h := range all {
		every, when := "-", "-"
		if h.Every > 0 {
			every = (time.Duration(h.Every) * time.Second).String()
		}
		if !h.Last.At.IsZero() {
			when = h.Last.At.Local().Format(time.DateTime)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", printable(h.Source), h.Protocol, printable(h.Address()), every, when, printable(h.Last.Failure))
	}
	return table.Flush()
}

func (a *app) forgetHarvest(ctx context.Context, source string) (err error) {
	folder, err := a.openCatalog(ctx)
	if err != nil {
		return err
	}
	defer closeInto(&err, folder)
	if _, err = folder.Store.Harvest(ctx, source); err == nil {
		err = folder.Store.ForgetHarvest(ctx, source)
	}
	if err != nil {
		return err
	}
	return a.report(map[string]string{"forgotten": source}, "%s is no longer harvested. Its records stay.", printable(source))
}
