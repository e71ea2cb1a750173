package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"searchd"
	"searchd/internal/formats/export"
	"searchd/internal/intake/readback"
	"searchd/query"
)

func (a *app) exportCommand() *cobra.Command {
	options := export.Options{ReadBack: readback.Record}
	var out string
	var selection searchFlags
	command := &cobra.Command{
		Use:   "export [flags] [QUERY...]",
		Short: "Write all records, or those that a search finds",
		Long: "Write records as JSON Lines, which is complete and is read back by ingest, as CSV or xlsx, or as the XML\n" +
			"of a standard. What the format has no place for is reported on standard error.",
		Example: "  searchd export --out catalog.jsonl\n  searchd export --audience public --out 养老.xlsx 养老\n" +
			"  searchd export --format gbt-21063.3 --provider 市民政局 --out 民政局/",
		RunE: func(command *cobra.Command, words []string) error {
			request, err := selection.request(words)
			if err != nil {
				return err
			}
			options.Audience, request.Verbatim = request.Audience, true
			if err := a.settleExport(&options, out, command.Flags().Changed("format")); err != nil {
				return err
			}
			return a.searching(command.Context(), func(c *searchd.Catalog) error {
				return a.export(command.Context(), c, request, options, out)
			})
		},
	}
	flags := command.Flags()
	flags.StringVar(&options.Format, "format", export.JSONLines, "jsonl, csv, xlsx, or a `name` from 'searchd profile list'; --out can imply csv or xlsx")
	flags.StringVar(&out, "out", "", "the `path` to write to (default: standard output); a folder gets an XML file for each record")
	flags.BoolVar(&options.KeepHidden, "keep-hidden", false, "write hidden records and items even in a format that cannot mark them")
	flags.BoolVar(&options.Derived, "derived", false, "write derived classes, regions, periods and full provider names as if they were stated")
	selection.add(flags, "all", "resource-format")
	return command
}

func (a *app) settleExport(options *export.Options, out string, formatGiven bool) (err error) {
	if options.Profiles, err = a.profiles(); err != nil {
		return err
	}
	ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(out), "."))
	if !formatGiven && (ending == export.CSV || ending == export.XLSX) {
		options.Format = ending
	}
	isXML, err := options.Check()
	switch {
	case err != nil:
	case !isXML && (namesFolder(out) || (!formatGiven && ending == "xml")):
		err = errors.New("--out asks for XML; name its standard with --format, such as gbt-21063.3")
	case out == "" && a.json:
		err = errors.New("--json prints the report, so the records need --out")
	case out == "" && options.Format == export.XLSX && isTerminal(a.stdout):
		err = errors.New("xlsx is not for a terminal; name a file with --out")
	default:
		return nil
	}
	return usageError{err}
}

func (a *app) export(ctx context.Context, c *searchd.Catalog, request query.Request, options export.Options, out string) (err error) {
	var report *export.Report
	run := func(exporter *export.Exporter, failure error) (err error) {
		if failure != nil {
			return failure
		}
		defer closeInto(&err, exporter)
		if err = c.Each(ctx, request, exporter.Write); err == nil {
			report, err = exporter.Finish()
		}
		return err
	}
	switch {
	case out == "" || out == "-":
		err = run(export.New(a.raw, options))
	case !namesFolder(out):
		err = a.writeFile(out, func(w io.Writer) error { return run(export.New(w, options)) })
	default:
		if err = a.emptyFolder(out); err == nil {
			namer := fileNamer{}
			err = run(export.NewFiles(func(id string, document []byte) error {
				return os.WriteFile(filepath.Join(out, namer.name(id, ".xml")), document, 0o600)
			}, options))
		}
	}
	switch {
	case err != nil:
		return err
	case a.json:
		return a.printJSON(report)
	default:
		printExportReport(a.stderr, report)
		return nil
	}
}

func printExportReport(w io.Writer, r *export.Report) {
	fmt.Fprintf(w, "Wrote %s as %s.\n", counted(r.Written, "record"), r.Format)
	if r.Withheld+r.WithheldItems > 0 {
		fmt.Fprintf(w, "Left out %s and %s, since %s cannot carry their markings; use jsonl, or insist with --keep-hidden.\n",
			counted(r.Withheld, "hidden record"), counted(r.WithheldItems, "hidden item"), r.Format)
	}
	if r.Unmarked > 0 {
		fmt.Fprintf(w, "Hidden content of %s was written without its marking. Whoever loads this will show it.\n", counted(r.Unmarked, "record"))
	}
	printCounts(w, "No place in "+r.Format+", so left out", r.NoPlace, 40)
	printCounts(w, "Mandatory, but the records have no value", r.Missing, 40)
	printCounts(w, "Written as stated, though not in the code table", r.OffTable, 40)
	if r.OwnIDs > 0 {
		fmt.Fprintf(w, "The metadata identifier of %s is this catalog's id, since none was stated.\n", counted(r.OwnIDs, "record"))
	}
	if r.Shortened > 0 {
		fmt.Fprintf(w, "Cut %s to the most that a spreadsheet holds.\n", counted(r.Shortened, "cell"))
	}
}
