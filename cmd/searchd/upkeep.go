package main

import (
	"context"
	"reflect"
	"sync/atomic"
	"time"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/index"
	"searchd/internal/datadir"
	"searchd/internal/live"
	"searchd/query"
)

// upkeep is what a server does by itself, one thing at a time.
type upkeep struct {
	*app
	folder  *datadir.Folder
	index   *datadir.Index
	catalog *live.Catalog
	service *query.Service
	inUse   atomic.Pointer[analyzer.Analyzer]

	// tried are the dictionaries that were last read, and complaint what was last wrong with them.
	tried     *dictionaries.Local
	complaint string
	// healAfter is when a damaged index may next be rebuilt.
	healAfter time.Time
}

func (u *upkeep) local() *dictionaries.Local { return u.inUse.Load().Local() }

func (u *upkeep) run(ctx context.Context) {
	const roundsBetweenSaves = 30
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	u.tried = u.local()
	for round := 1; ; round++ {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		u.heal(ctx)
		u.followDictionaries(ctx)
		u.folder.AnswerReindex(ctx, func() error { return u.rebuild(ctx, u.inUse.Load(), "it was asked for") })
		if round%roundsBetweenSaves == 0 {
			u.saveSearches(ctx)
		}
	}
}

func (u *upkeep) saveSearches(ctx context.Context) {
	if err := u.catalog.SaveSearches(ctx); err != nil && ctx.Err() == nil {
		u.logger.Warn("the latest counts of searches were not saved", "cause", err)
	}
}

func (u *upkeep) heal(ctx context.Context) {
	if damage := u.index.Inspect(); damage != nil && time.Now().After(u.healAfter) {
		if u.rebuild(ctx, u.inUse.Load(), "it is damaged: "+damage.Error()) != nil {
			u.healAfter = time.Now().Add(30 * time.Second)
		}
	}
}

// followDictionaries leaves the dictionaries as they are if a file has a fault.
func (u *upkeep) followDictionaries(ctx context.Context) {
	local, err := u.localDictionaries()
	if err != nil {
		if err.Error() != u.complaint {
			u.logger.Error("the changed dictionaries are not in use", "cause", err)
		}
		u.complaint = err.Error()
		return
	}
	if u.complaint = ""; reflect.DeepEqual(local, u.tried) {
		return
	}
	u.tried = local
	if next := u.inUse.Load().With(local); next.Fingerprint() != u.inUse.Load().Fingerprint() {
		_ = u.rebuild(ctx, next, "the dictionaries have changed") // it logs a failure
	} else {
		u.use(u.index.Engine, next)
		u.logger.Info("the synonyms were reloaded")
	}
}

func (u *upkeep) use(engine index.Engine, a *analyzer.Analyzer) {
	u.inUse.Store(a)
	u.service.Use(engine, a)
}

func (u *upkeep) rebuild(ctx context.Context, a *analyzer.Analyzer, why string) error {
	u.logger.Info("the index is being rebuilt", "cause", why)
	err := u.index.Rebuild(ctx, a, func(engine index.Engine) {
		_ = warm(ctx, query.New(engine, u.folder.Store, a)) // a failure shows in the next search
		u.use(engine, a)
	})
	if err == nil {
		u.logger.Info("the rebuilt index is in use")
	} else if ctx.Err() == nil {
		u.logger.Error("the index could not be rebuilt", "cause", err)
	}
	return err
}

// warm loads the dictionary and builds the columns, so that no visitor waits for that.
func warm(ctx context.Context, service *query.Service) error {
	_, err := service.Search(ctx, query.Request{}) // it needs no dictionary, which may still be loading
	if err == nil {
		_, err = service.Search(ctx, query.Request{Text: "信息资源 xinxi", Verbatim: true})
	}
	return err
}
