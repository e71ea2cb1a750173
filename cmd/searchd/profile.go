package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"searchd/internal/metadata/profile"
)

func (a *app) profileCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "profile",
		Short:   "List, show and check the metadata standards and their extensions",
		Example: "  searchd profile list\n  searchd profile show db23",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usageError{errors.New("name one of list, show and check")}
		},
	}
	command.AddCommand(&cobra.Command{
		Use:     "list",
		Short:   "List the profiles in use",
		Example: "  searchd profile list --json",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			set, err := a.profiles()
			if err != nil {
				return err
			}
			return a.printProfiles(set)
		},
	}, a.showProfileCommand(), &cobra.Command{
		Use:     "check [FILE...]",
		Short:   "Check extensions against the rules of their base; by default, those in use",
		Example: "  searchd profile check 本市扩展.toml",
		RunE:    func(_ *cobra.Command, files []string) error { return a.checkProfiles(files) },
	})
	return command
}

// profileSummary is a profile in the output of list and check.
type profileSummary struct {
	Standard string `json:"standard"`
	Title    string `json:"title"`
	Base     string `json:"base,omitempty"`
	File     string `json:"file,omitempty"`
	Elements int    `json:"elements"`
}

func summarize(set profile.Set) []profileSummary {
	summaries := []profileSummary{}
	for _, p := range set {
		summaries = append(summaries, profileSummary{p.Standard, p.Title, p.Base, p.File, len(p.Elements)})
	}
	return summaries
}

func (a *app) printProfiles(set profile.Set) error {
	if a.json {
		return a.printJSON(map[string]any{"profiles": summarize(set)})
	}
	for _, p := range set {
		line := fmt.Sprintf("%-22s %3d elements  %s", p.Standard, len(p.Elements), p.Title)
		if p.Base != "" {
			line += fmt.Sprintf(", extends %s (%s)", p.Base, p.File)
		}
		fmt.Fprintln(a.stdout, printable(line))
	}
	return nil
}

// profilesWith returns the profiles of some files, which may extend those in use, or be newer drafts of them.
func (a *app) profilesWith(files []string) (profile.Set, error) {
	installed, err := a.own().ProfileFiles()
	if err != nil {
		return nil, err
	}
	if len(files) == 0 {
		files = installed
	}
	installed = slices.DeleteFunc(slices.Clone(installed), func(own string) bool {
		return slices.ContainsFunc(files, func(file string) bool { return filepath.Base(file) == filepath.Base(own) })
	})
	bases, _ := profile.BuiltIn().With(installed...) // their faults are not these files'
	all, err := bases.With(files...)
	return all[len(bases):], err
}

func (a *app) checkProfiles(files []string) error {
	sound, err := a.profilesWith(files)
	faults := []string{}
	if err != nil {
		faults = strings.Split(err.Error(), "\n")
	}
	if a.json {
		if err := a.printJSON(map[string]any{"valid": err == nil, "profiles": summarize(sound), "faults": faults}); err != nil {
			return err
		}
	} else {
		for _, p := range sound {
			fmt.Fprintln(a.stdout, printable(fmt.Sprintf("%s: %s is a sound extension of %s", p.File, p.Standard, p.Base)))
		}
		for _, fault := range faults {
			fmt.Fprintln(a.stdout, printable(fault))
		}
		if len(sound)+len(faults) == 0 {
			fmt.Fprintln(a.stdout, "There are no extensions to check.")
		}
	}
	if len(faults) > 0 {
		return errReported
	}
	return nil
}

func (a *app) showProfileCommand() *cobra.Command {
	var format string
	command := &cobra.Command{
		Use:     "show [flags] NAME|FILE",
		Short:   "Write a profile's data dictionary, its XML schema, or its source",
		Example: "  searchd profile show db23\n  searchd profile show --format xsd 本市扩展.toml > 本市扩展.xsd",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, names []string) error {
			p, err := a.findProfile(names[0])
			if err != nil {
				return err
			}
			var text string
			switch format {
			case "dictionary":
				text = p.Dictionary(a.languageOr(localeLanguage()), 1)
			case "xsd":
				text = p.XSD()
			case "toml":
				text = string(p.Text)
			default:
				return usageError{fmt.Errorf("--format is %q; it must be dictionary, xsd or toml", format)}
			}
			if a.json {
				return a.printJSON(map[string]string{"standard": p.Standard, "format": format, "text": text})
			}
			_, err = io.WriteString(a.raw, text)
			return err
		},
	}
	command.Flags().StringVar(&format, "format", "dictionary", "dictionary (Markdown), xsd or toml")
	return command
}

func (a *app) findProfile(name string) (*profile.Profile, error) {
	if info, err := os.Stat(name); err == nil && !info.IsDir() && strings.EqualFold(filepath.Ext(name), ".toml") {
		set, err := a.profilesWith([]string{name})
		if err != nil {
			return nil, err
		}
		return set[0], nil
	}
	set, err := a.profiles()
	p, unknown := set.Find(name)
	if unknown != nil {
		return nil, cmp.Or(err, error(usageError{unknown}))
	}
	return p, nil
}
