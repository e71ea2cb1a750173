package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"runtime"
	"runtime/debug"

	"searchd"
	"searchd/internal/demo"
)

func (a *app) serve(ctx context.Context, s serving) (err error) {
	if s.Demo {
		if a.data, err = os.MkdirTemp("", "searchd-demo-"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(a.data)) }()
		fmt.Fprintln(a.stderr, "Demo: the records are fictional, and nothing is kept after this run.")
	}
	bar := newProgress(a.stderr)
	// The heap of a server is so small that it would be collected every few searches. This counts as a part of it, and is never touched.
	defer runtime.KeepAlive(make([]byte, 160<<20))
	c, err := a.open(ctx, searchd.Options{WillServe: true, OnIndexing: bar.indexing})
	if err != nil {
		return err
	}
	defer closeInto(&err, c)
	// Listening comes first, so that a taken port is not found out after a long load, and so that probes are answered meanwhile.
	server, err := a.listen(ctx, s)
	if err != nil {
		return err
	}
	defer closeInto(&err, server)
	handler, err := a.prepare(ctx, c, s, bar)
	if errors.Is(err, context.Canceled) && len(s.paths) == 0 {
		return nil // stopped while starting up
	}
	if err != nil {
		return err
	}
	if debug.FreeOSMemory(); os.Getenv("GOGC") == "" {
		// With what is never touched, this leaves room for 40 to 50 MiB of garbage. More would only be resident.
		defer debug.SetGCPercent(debug.SetGCPercent(20))
	}
	return server.serveUntilDone(ctx, handler)
}

// prepare loads what serve was given, and returns the handler once the index is ready.
func (a *app) prepare(ctx context.Context, c *searchd.Catalog, s serving, bar *progress) (http.Handler, error) {
	defer bar.end()
	if s.Demo {
		if _, err := c.LoadFrom(ctx, searchd.LoadOptions{}, demo.FileName, demo.Catalog()); err != nil {
			return nil, err
		}
	}
	if len(s.paths) > 0 {
		summary, err := c.Load(ctx, a.watched(loading{}, bar), s.paths...)
		if bar.end(); summary != nil {
			if printSummary(a.stderr, summary); summary.Read == 0 && summary.Failed() {
				err = cmp.Or(err, errors.New("nothing could be read, so the server was not started"))
			}
		}
		if errors.Is(err, searchd.ErrFull) {
			a.logger.Error("not all of the files were loaded; what the catalog has is served", "cause", err)
		} else if err != nil {
			return nil, err
		}
	}
	return c.Handler(ctx, s.Options)
}
