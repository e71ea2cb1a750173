// Command searchd loads catalogs of Chinese information resources, and serves a
// portal and an API that search them.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"searchd"
	"searchd/analyzer"
	"searchd/internal/storage/datadir"
	"searchd/internal/text/message"
	"searchd/internal/text/translate"
)

// Exit statuses.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// commandName is what help and shell completion call the program. The Debian package sets another, since Sphinx has a searchd too.
var commandName = "searchd"

// errReported ends a command that has already said what was rejected.
var errReported = errors.New("something was rejected")

// usageError is a fault in the command line that only the command itself can see.
type usageError struct{ error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)   // a second signal ends the process at once
	signal.Ignore(syscall.SIGPIPE) // so that a command whose reader has gone can clear up, and a server outlasts its log
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr, analyzer.New()))
}

// app is what all commands share.
type app struct {
	stdin io.Reader
	// These are for people, and in their language. Raw is standard output as it is, for data.
	stdout, stderr, raw io.Writer
	logger              *slog.Logger
	analyzer            *analyzer.Analyzer

	data, config, profileFolder, dictionaryFolder, mapping string
	language                                               language
	json                                                   bool
	backEnds
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer, analyzer *analyzer.Analyzer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr, raw: stdout, analyzer: analyzer}
	inChinese := languageOf(args) == message.Chinese
	if inChinese {
		a.stdout, a.stderr = translate.Writer{To: stdout}, translate.Writer{To: stderr}
	}
	var logFormat, logLevel string
	accepted := false // the command line is sound, and the command has started
	root := &cobra.Command{
		Use:           commandName,
		Short:         "Search engine for Chinese information-resource catalogs",
		Example:       "  searchd serve --demo\n  searchd ingest catalogs/\n  searchd search 空气质量",
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			err := applySettings(command, a.config)
			if err == nil {
				a.logger, err = newLogger(stderr, logFormat, logLevel)
			}
			if err == nil {
				err = a.settleBackEnds(command)
			}
			if accepted = err == nil; accepted {
				err = a.mirrorFiles(command)
			}
			return err
		},
	}
	flags := root.PersistentFlags()
	flags.StringVar(&a.data, "data", "searchd-data", "the data `folder`")
	flags.StringVar(&a.config, "config", "", "a TOML `file` of settings")
	flags.BoolVar(&a.json, "json", false, "print one JSON value on standard output")
	flags.StringVar(&a.profileFolder, "profiles", "", "the `folder` of extensions to the standards (default: profiles in the data folder)")
	flags.StringVar(&a.dictionaryFolder, "dictionaries", "", "the `folder` of your own lists (default: dictionaries in the data folder)")
	flags.Var(&a.language, "lang", "the `language` of help, messages and findings: en or zh (default: the locale's)")
	flags.StringVar(&logFormat, "log-format", "text", "the log's `format`: text or json")
	flags.StringVar(&logLevel, "log-level", "info", "the least `level` that is logged; debug logs every request")
	markSettings(flags, "data", "profiles", "dictionaries", "lang", "log-format", "log-level")
	a.backEndFlags(flags)
	root.AddCommand(a.serveCommand(), a.ingestCommand(), a.harvestCommand(), a.validateCommand(), a.searchCommand(), a.exportCommand(),
		a.templateCommand(), a.profileCommand(), a.analyzeCommand(), a.sourceCommand(),
		a.editCommand(), a.deleteCommand(), a.historyCommand(), a.undoCommand(), a.searchesCommand(), a.keyCommand(), a.auditCommand(),
		a.backupCommand(), a.restoreCommand(), a.moveCommand(), a.filesCommand(), a.reindexCommand(), a.checkCommand(), a.versionCommand())
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	root.SetOut(stdout)
	if root.SetErr(stderr); inChinese {
		helpInChinese(root)
	}

	command, err := root.ExecuteContextC(ctx)
	if a.mirror != nil {
		closeInto(&err, a.mirror)
	}
	_, misused := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return exitDone
	case misused || !accepted:
		fmt.Fprintf(a.stderr, "searchd: %v\nSee '%s --help'.\n", err, command.CommandPath())
		return exitUsage
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(a.stderr, "searchd: interrupted; what was stored is kept, and the command can be run again")
	case !errors.Is(err, errReported) && !errors.Is(err, syscall.EPIPE): // as from "| head", which wants no more
		fmt.Fprintf(a.stderr, "searchd: %v\n", err)
	}
	return exitFailed
}

// open opens the catalog for loading, searching or serving.
func (a *app) open(ctx context.Context, options searchd.Options) (*searchd.Catalog, error) {
	options.Folder, options.Store, options.Cluster = a.data, a.store, a.cluster
	options.Profiles, options.Dictionaries = a.profileFolder, a.dictionaryFolder
	options.Language, options.Analyzer, options.Logger = a.languageOr(localeLanguage()), a.analyzer, a.logger
	return searchd.Open(ctx, options)
}

// openFolder opens the catalog's data for a command that looks after it.
func (a *app) openFolder(ctx context.Context) (*datadir.Folder, error) {
	if err := a.useLocalDictionaries(); err != nil {
		return nil, err
	}
	return datadir.Open(ctx, a.location(), a.analyzer, a.logger)
}

// openCatalog is openFolder for a command that has no use for an empty one.
func (a *app) openCatalog(ctx context.Context) (*datadir.Folder, error) {
	if err := a.useLocalDictionaries(); err != nil {
		return nil, err
	}
	return datadir.OpenExisting(ctx, a.location(), a.analyzer, a.logger)
}

func (a *app) printJSON(value any) error {
	encoder := json.NewEncoder(a.raw)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// report prints a command's result: a value with --json, and else a line.
func (a *app) report(value any, format string, args ...any) error {
	if a.json {
		return a.printJSON(value)
	}
	_, err := fmt.Fprintf(a.stdout, format+"\n", args...)
	return err
}

// closeInto closes something at the end of a command, whose error then includes any failure.
func closeInto(err *error, closer io.Closer) {
	if failure := closer.Close(); failure != nil {
		if errors.Is(*err, errReported) {
			*err = nil // or the new failure would go unprinted
		}
		*err = errors.Join(*err, failure)
	}
}
