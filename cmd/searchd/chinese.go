package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/rivo/uniseg"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"searchd/internal/text/message"
	"searchd/internal/text/translate"
)

// languageOf settles the language before the command line is parsed, since a fault in that is told in it too.
func languageOf(args []string) string {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.ParseErrorsAllowlist.UnknownFlags = true
	flags.SetOutput(io.Discard)
	flags.BoolP("help", "h", false, "")
	given, config := flags.String("lang", os.Getenv(variableOf("lang")), ""), flags.String("config", os.Getenv(variableOf("config")), "")
	var file struct{ Lang string }
	// Whatever is wrong here is found again, and told, when the command line is parsed in earnest.
	if _ = flags.Parse(args); *given == "" && *config != "" {
		_ = readTOML(*config, &file)
	}
	var chosen language
	_ = chosen.Set(cmp.Or(*given, file.Lang, localeLanguage()))
	return string(chosen)
}

// untranslated returns where a writer's text goes.
func untranslated(w io.Writer) io.Writer {
	if translating, is := w.(translate.Writer); is {
		return translating.To
	}
	return w
}

// languageFor returns the one that a writer speaks.
func languageFor(w io.Writer) string {
	if _, translating := w.(translate.Writer); translating {
		return message.Chinese
	}
	return message.English
}

// wordsFor translates a text ahead of a writer, where its width matters.
func wordsFor(w io.Writer, text string) string {
	if languageFor(w) == message.Chinese {
		return translate.Chinese(text)
	}
	return text
}

var flagName = regexp.MustCompile(`^ +(-\w, )?--\S+( \S+)?`)

// helpInChinese translates the parts of a command's help before they are laid out, and the headings after.
func helpInChinese(root *cobra.Command) {
	inEnglish := root.HelpFunc()
	root.SetHelpFunc(func(command *cobra.Command, args []string) {
		for _, c := range append(command.Commands(), command) {
			c.Short, c.Long = translate.Chinese(c.Short), translate.Chinese(c.Long)
		}
		command.InheritedFlags() // it adds them to Flags
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			usage, variable, isSetting := strings.Cut(flag.Usage, " [$")
			if flag.Usage = translate.Chinese(usage); isSetting {
				flag.Usage += " [$" + variable
			}
		})
		var help strings.Builder
		out := command.OutOrStdout()
		command.SetOut(&help)
		inEnglish(command, args)
		command.SetOut(out)
		for line := range strings.Lines(help.String()) {
			if !strings.HasPrefix(line, " ") {
				line = translate.Chinese(line)
			} else if name := flagName.FindString(line); name != "" { // the library pads by bytes
				line = name + strings.Repeat(" ", len(name)-uniseg.StringWidth(name)) + line[len(name):]
			}
			fmt.Fprintf(out, "%s", strings.Replace(line, " (default ", " (默认 ", 1))
		}
	})
}
