package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"searchd/internal/datadir"
	"searchd/internal/demo"
	"searchd/internal/load"
	"searchd/query"
	"searchd/web"
)

func (a *app) serveCommand() *cobra.Command {
	var listen string
	var options web.Options
	command := &cobra.Command{
		Use:     "serve [flags] [PATH...]",
		Short:   "Load any PATHs, then serve the portal and the API",
		Example: "  searchd serve --demo\n  searchd serve --data /var/lib/searchd --listen :8080",
		RunE: func(command *cobra.Command, paths []string) error {
			if options.RateLimit < 0 {
				return usageError{errors.New("--rate-limit cannot be negative; 0 turns the limit off")}
			}
			if err := a.serve(command.Context(), listen, paths, options); !errors.Is(err, context.Canceled) || len(paths) > 0 {
				return err
			}
			return nil // stopped while starting up
		},
	}
	flags := command.Flags()
	flags.StringVar(&listen, "listen", "127.0.0.1:8080", "the `address` to listen on")
	flags.BoolVar(&options.Demo, "demo", false, "serve a fictional catalog from a temporary folder; --data is not touched")
	flags.IntVar(&options.RateLimit, "rate-limit", 100, "requests a second from one address; 0 for no limit")
	flags.BoolVar(&options.InternalView, "internal-view", false, "show hidden records and contacts to everyone, on a closed network")
	markSettings(flags, "listen", "rate-limit", "internal-view")
	return command
}

func (a *app) serve(ctx context.Context, listen string, paths []string, options web.Options) (err error) {
	if options.Demo {
		if a.data, err = os.MkdirTemp("", "searchd-demo-"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(a.data)) }()
		fmt.Fprintln(a.stderr, "Demo: the records are fictional, and nothing is kept after this run.")
	}
	folder, err := a.openFolder(ctx)
	if err != nil {
		return err
	}
	defer closeInto(&err, folder)
	if err := folder.ClaimServing(); err != nil {
		return err
	}
	// Listening comes first, so that a taken port is not found out after a long load.
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	defer listener.Close()
	index, err := folder.WaitForIndex(ctx)
	if err != nil {
		return err
	}
	defer closeInto(&err, index)
	if err := a.prepare(ctx, folder, index, paths, options.Demo); err != nil {
		return err
	}

	service := query.New(index.Engine, folder.Store, a.analyzer)
	if err := warm(ctx, service); err != nil {
		return err
	}
	debug.FreeOSMemory()
	defer index.Follow(ctx)()
	var watcher sync.WaitGroup
	watching, stopWatching := context.WithCancel(ctx)
	watcher.Go(func() { a.watchDictionaries(watching, folder, index, service) })
	defer watcher.Wait()
	defer stopWatching()
	options.Ready, options.Logger = index.Failure, a.logger
	fmt.Fprintf(a.stderr, "Serving on http://%s\n", listener.Addr())
	return a.serveUntilDone(ctx, listener, web.New(service, options))
}

// prepare loads what serve was given, and brings the index up to date.
func (a *app) prepare(ctx context.Context, folder *datadir.Folder, index *datadir.Index, paths []string, withDemo bool) error {
	if withDemo {
		if err := load.New(folder.Store, load.Options{}).Read(ctx, demo.FileName, demo.Catalog()); err != nil {
			return err
		}
	}
	if len(paths) == 0 {
		return a.catchUp(ctx, index)
	}
	run := loading{paths: paths}
	if _, err := a.completeReading(&run.Reading); err != nil {
		return err
	}
	summary, err := a.loadPaths(ctx, folder, index, run)
	printSummary(a.stderr, summary)
	if err == nil && summary.Read == 0 && summary.Failed() {
		return errors.New("nothing could be read, so the server was not started")
	}
	return err
}

// serveUntilDone lets the requests under way finish when ctx ends.
func (a *app) serveUntilDone(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler:           handler,
		ErrorLog:          slog.NewLogLogger(a.logger.Handler(), slog.LevelWarn),
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       time.Minute,
		WriteTimeout:      time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    128 << 10,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 20*time.Second)
	defer cancel()
	return server.Shutdown(grace)
}
