package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"searchd/internal/intake/filelist"
	"searchd/internal/intake/validate"
	"searchd/internal/text/message"
)

func (a *app) validateCommand() *cobra.Command {
	var options validate.Options
	var report string
	command := &cobra.Command{
		Use:     "validate [flags] PATH...",
		Short:   "Report what is wrong with files, and store nothing",
		Long:    "Check each record against its standard. The exit status is 1 if there is an error or a warning.",
		Example: "  searchd validate 民政局.xml\n  searchd validate --regulation --report 整改清单.xlsx catalogs/",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			if report != "" && !namesFolder(report) && !strings.EqualFold(filepath.Ext(report), ".xlsx") {
				return usageError{errors.New("--report takes a file that ends in .xlsx, or a folder that ends in /; for JSON use --json")}
			}
			return a.validate(command.Context(), paths, options, report)
		},
	}
	flags := command.Flags()
	a.readingFlags(flags, &options.Reading)
	flags.BoolVar(&options.Regulation, "regulation", false, "also check for the fields that 政务数据共享条例 requires")
	flags.StringVar(&report, "report", "", "write an xlsx report to this `path`, in Chinese unless --lang says otherwise; a folder gets one for each provider")
	return command
}

func (a *app) validate(ctx context.Context, paths []string, options validate.Options, reportPath string) (err error) {
	if reportPath != "" {
		options.Reading.Language = a.languageOr(message.Chinese) // it is for the departments
	} else if !a.json {
		options.OnFinding = func(finding validate.Finding) { fmt.Fprintln(a.stdout, finding) }
	}
	if options.Profiles, err = a.completeReading(&options.Reading); err != nil {
		return err
	}
	if options.Local, err = a.own().ReadDictionaries(); err != nil {
		return err
	}
	report, err := validate.Files(ctx, filelist.List(paths, a.data, a.stdin), options)
	if err == nil && reportPath != "" {
		err = a.writeReport(report, reportPath, options.Reading.Language)
	}
	switch {
	case err != nil:
		return err
	case a.json:
		err = a.printJSON(report)
	default:
		fmt.Fprintf(a.stdout, "Checked %s in %s: %d with faults; %s, %s. Completeness: %.0f%%.\n",
			counted(report.Records, "record"), counted(report.Files, "file"), report.Faulty,
			counted(report.Errors, "error"), counted(report.Warnings, "warning"), 100*report.Completeness)
	}
	if err == nil && !report.Valid {
		return errReported
	}
	return err
}

func (a *app) writeReport(report *validate.Report, path, language string) error {
	write := func(report *validate.Report, path string) error {
		return a.writeFile(path, func(w io.Writer) error { return report.WriteXLSX(w, language) })
	}
	if !namesFolder(path) {
		return write(report, path)
	}
	if err := a.emptyFolder(path); err != nil {
		return err
	}
	namer := fileNamer{}
	for _, own := range report.ByProvider() {
		name := namer.name(cmp.Or(own.Providers[0].Name, message.Word(language, "no-provider")), ".xlsx")
		if err := write(own, filepath.Join(path, name)); err != nil {
			return err
		}
	}
	return nil
}
