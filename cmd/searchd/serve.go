package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"runtime/debug"
	"sync"

	"searchd/index"
	"searchd/internal/backoffice"
	"searchd/internal/demo"
	"searchd/internal/intake/importer"
	"searchd/internal/storage/datadir"
	"searchd/query"
	"searchd/web"
)

func (a *app) serve(ctx context.Context, s serving) (err error) {
	if s.Demo {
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
	s.Catalog = &backoffice.Catalog{Store: folder.Store}
	if s.Catalog.Profiles, err = a.completeReading(&s.Catalog.Reading); err != nil {
		return err
	}
	// Listening comes first, so that a taken port is not found out after a long load, and so that probes are answered meanwhile.
	server, err := a.listen(ctx, s)
	if err != nil {
		return err
	}
	defer closeInto(&err, server)
	err = a.keep(ctx, s, folder, server.serveUntilDone)
	if errors.Is(err, context.Canceled) && len(s.paths) == 0 {
		return nil // stopped while starting up
	}
	return err
}

// keep makes the index ready, and keeps it so for as long as serve runs.
func (a *app) keep(ctx context.Context, s serving, folder *datadir.Folder, serve func(context.Context, http.Handler) error) (err error) {
	go a.analyzer.Tokens("目录") // loads its dictionary while the index opens
	index, err := folder.WaitForIndex(ctx)
	if err != nil {
		return err
	}
	defer closeInto(&err, index)
	if err := a.prepare(ctx, folder, index, s); err != nil {
		return err
	}
	u := &upkeep{app: a, folder: folder, index: index, catalog: s.Catalog, service: query.New(index.Engine, folder.Store, a.analyzer)}
	if err := a.despiteCluster(warm(ctx, u.service)); err != nil {
		return err
	}
	if debug.FreeOSMemory(); os.Getenv("GOGC") == "" {
		// Most of the heap lasts, and a search leaves little garbage, so Go's default of as much again would go unused.
		defer debug.SetGCPercent(debug.SetGCPercent(60))
	}
	u.inUse.Store(a.analyzer)
	s.Catalog.Local, s.Catalog.Lag, s.Catalog.Await = u.local, index.Lag, index.Await
	s.Ready, s.Logger = index.Failure, a.logger

	var keeper sync.WaitGroup
	keeping, stop := context.WithCancel(ctx)
	keeper.Go(func() { u.run(keeping) })
	stopFollowing := index.Follow(keeping)
	err = serve(ctx, web.New(u.service, s.Options))
	stop()
	stopFollowing()
	keeper.Wait()
	u.saveSearches(context.WithoutCancel(ctx))
	return err
}

// despiteCluster lets a server start while its cluster is down, since it can store writes meanwhile.
func (a *app) despiteCluster(err error) error {
	if a.nodes == "" || !errors.Is(err, index.ErrUnavailable) {
		return err
	}
	a.logger.Error("searches will fail until the index is available", "cause", err)
	return nil
}

// prepare loads what serve was given, and brings the index up to date.
func (a *app) prepare(ctx context.Context, folder *datadir.Folder, index *datadir.Index, s serving) error {
	if s.Demo {
		if err := importer.New(folder.Store, importer.Options{}).Read(ctx, demo.FileName, demo.Catalog()); err != nil {
			return err
		}
	}
	if len(s.paths) == 0 {
		return a.despiteCluster(a.catchUp(ctx, index))
	}
	summary, err := a.loadPaths(ctx, folder, index, loading{paths: s.paths, Options: importer.Options{Reading: s.Catalog.Reading}})
	printSummary(a.stderr, summary)
	if summary.Read == 0 && summary.Failed() {
		return cmp.Or(err, errors.New("nothing could be read, so the server was not started"))
	}
	return err
}
