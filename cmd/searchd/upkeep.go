package main

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"sync/atomic"
	"time"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/index"
	"searchd/internal/backoffice"
	"searchd/internal/storage/datadir"
	"searchd/query"
)

// upkeep is what a server does by itself, one thing at a time.
type upkeep struct {
	*app
	folder  *datadir.Folder
	index   *datadir.Index
	catalog *backoffice.Catalog
	service *query.Service
	inUse   atomic.Pointer[analyzer.Analyzer]

	// wanted has the dictionaries that were last read without a fault, and complaint is what was last wrong with them.
	wanted    *analyzer.Analyzer
	complaint string
	// rebuildAfter is when a rebuild that failed may be tried again.
	rebuildAfter time.Time
}

func (u *upkeep) local() *dictionaries.Local { return u.inUse.Load().Local() }

func (u *upkeep) run(ctx context.Context) {
	const roundsBetweenSaves = 30
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	u.wanted = u.inUse.Load()
	for round := 1; ; round++ {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		u.complain(u.readDictionaries(ctx))
		u.renew(ctx)
		u.folder.AnswerReindex(ctx, func() error { return u.rebuild(ctx, u.inUse.Load(), "it was asked for") })
		if round%roundsBetweenSaves == 0 {
			u.saveSearches(ctx)
			_ = u.index.Tidy(ctx) // a failure shows in readiness, and it is tried again
		}
	}
}

func (u *upkeep) saveSearches(ctx context.Context) {
	if err := u.catalog.SaveSearches(ctx); err != nil && ctx.Err() == nil {
		u.logger.Warn("the latest counts of searches were not saved", "cause", err)
	}
}

// readDictionaries leaves the dictionaries as they are if a file has a fault.
func (u *upkeep) readDictionaries(ctx context.Context) error {
	if u.mirror != nil {
		if changed, err := u.mirror.Update(ctx); err != nil || (!changed && u.complaint == "") {
			return cmp.Or(ctx.Err(), err)
		}
	}
	local, err := u.localDictionaries()
	if err == nil && !reflect.DeepEqual(local, u.wanted.Local()) {
		u.wanted, u.rebuildAfter = u.inUse.Load().With(local), time.Time{}
	}
	return err
}

func (u *upkeep) complain(err error) {
	switch {
	case err == nil || errors.Is(err, context.Canceled):
		u.complaint = ""
	case err.Error() != u.complaint:
		u.complaint = err.Error()
		u.logger.Error("the dictionaries cannot be read, and stay as they were", "cause", err)
	}
}

// renew mends the index, and takes up the wanted dictionaries.
func (u *upkeep) renew(ctx context.Context) {
	why := ""
	switch damage, inUse := u.index.Inspect(ctx), u.inUse.Load(); {
	case u.mirror != nil && u.complaint != "": // it may be behind the others, and would undo their work
	case u.wanted.Fingerprint() != inUse.Fingerprint():
		why = "the dictionaries have changed"
	case damage != nil:
		why = "it is damaged: " + damage.Error()
	case u.wanted != inUse:
		u.use(u.index.Engine, u.wanted)
		u.logger.Info("the synonyms were reloaded")
	}
	if why != "" && time.Now().After(u.rebuildAfter) && u.rebuild(ctx, u.wanted, why) != nil {
		u.rebuildAfter = time.Now().Add(30 * time.Second)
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
