package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"searchd/internal/formats/template"
)

func (a *app) templateCommand() *cobra.Command {
	var out string
	command := &cobra.Command{
		Use:     "template [FILE]",
		Short:   "Write a blank workbook for departments to fill in",
		Example: "  searchd template 目录模板.xlsx",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			path := cmp.Or(append(args, out)...)
			if path == "" && (a.json || isTerminal(a.stdout)) {
				return usageError{errors.New("name the file to write, such as 目录模板.xlsx")}
			}
			if path == "" || path == "-" {
				return template.Write(a.raw)
			}
			if info, err := os.Stat(path); err == nil && info.Size() > 0 {
				return fmt.Errorf("%s exists, and may have been filled in; name another file", path)
			}
			if err := a.writeFile(path, template.Write); err != nil || !a.json {
				return err
			}
			return a.printJSON(map[string]string{"file": path})
		},
	}
	command.Flags().StringVar(&out, "out", "", "the `file` to write (default: standard output)")
	return command
}
