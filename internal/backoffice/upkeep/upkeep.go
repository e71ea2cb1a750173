package upkeep

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"reflect"
	"sync"
	"sync/atomic"
	"time"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/index"
	"searchd/internal/backoffice"
	"searchd/internal/storage/datadir"
	"searchd/query"
)

// Keeper does one thing at a time. Its fields are set before Start.
type Keeper struct {
	Folder  *datadir.Folder
	Index   *datadir.Index
	Catalog *backoffice.Catalog
	Service *query.Service
	Own     datadir.Own
	// Mirror is nil unless the operator's files come from the store.
	Mirror *datadir.Mirror
	Logger *slog.Logger

	inUse atomic.Pointer[analyzer.Analyzer]

	// wanted has the dictionaries that were last read without a fault, and complaint is what was last wrong with them.
	wanted    *analyzer.Analyzer
	complaint string
	// rebuildAfter is when a rebuild that failed may be tried again.
	rebuildAfter time.Time
}

// Start runs the upkeep of an index that was built with an analyzer, until the function that it returns is called.
func (u *Keeper) Start(ctx context.Context, a *analyzer.Analyzer) (stop func()) {
	u.inUse.Store(a)
	u.Catalog.Local = func() *dictionaries.Local { return u.inUse.Load().Local() }
	u.Catalog.Lag, u.Catalog.Await, u.Catalog.AwaitErased = u.Index.Lag, u.Index.Await, u.Folder.AwaitErased
	u.Catalog.AppendSynonyms = u.appendSynonyms
	var running sync.WaitGroup
	keeping, cancel := context.WithCancel(ctx)
	running.Go(func() { u.run(keeping) })
	return func() {
		cancel()
		running.Wait()
		u.saveSearches(context.WithoutCancel(ctx))
	}
}

func (u *Keeper) run(ctx context.Context) {
	const roundsBetweenSaves = 30
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	u.wanted = u.inUse.Load()
	forgotten := false
	for round := 1; ; round++ {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		u.complain(u.readDictionaries(ctx))
		u.renew(ctx)
		forgotten = forgotten || u.Catalog.ForgetPersonalSearches(ctx) == nil
		u.Folder.AnswerReindex(ctx, func() error { return u.rebuild(ctx, u.inUse.Load(), "it was asked for") })
		if round%roundsBetweenSaves == 0 {
			u.saveSearches(ctx)
			_ = u.Index.Tidy(ctx) // a failure shows in readiness, and it is tried again
		}
	}
}

func (u *Keeper) saveSearches(ctx context.Context) {
	if err := u.Catalog.SaveSearches(ctx); err != nil && ctx.Err() == nil {
		u.Logger.Warn("the latest counts of searches were not saved", "cause", err)
	}
}

// readDictionaries leaves the dictionaries as they are if a file has a fault.
func (u *Keeper) readDictionaries(ctx context.Context) error {
	if u.Mirror != nil {
		if changed, err := u.Mirror.Update(ctx); err != nil || (!changed && u.complaint == "") {
			return cmp.Or(ctx.Err(), err)
		}
	}
	local, err := u.Own.ReadDictionaries()
	if err == nil && !reflect.DeepEqual(local, u.wanted.Local()) {
		u.wanted, u.rebuildAfter = u.inUse.Load().With(local), time.Time{}
	}
	return err
}

func (u *Keeper) complain(err error) {
	switch {
	case err == nil || errors.Is(err, context.Canceled):
		u.complaint = ""
	case err.Error() != u.complaint:
		u.complaint = err.Error()
		u.Logger.Error("the dictionaries cannot be read, and stay as they were", "cause", err)
	}
}

// renew mends the index, and takes up the wanted dictionaries.
func (u *Keeper) renew(ctx context.Context) {
	why := ""
	switch damage, inUse := u.Index.Inspect(ctx), u.inUse.Load(); {
	case u.Mirror != nil && u.complaint != "": // it may be behind the others, and would undo their work
	case u.wanted.Fingerprint() != inUse.Fingerprint():
		why = "the dictionaries have changed"
	case errors.Is(damage, datadir.ErrNotInPlace):
		why = damage.Error()
	case damage != nil:
		why = "it is damaged: " + damage.Error()
	case u.wanted != inUse:
		u.use(u.Index.Engine, u.wanted)
		u.Logger.Info("the synonyms were reloaded")
	}
	if why != "" && time.Now().After(u.rebuildAfter) && u.rebuild(ctx, u.wanted, why) != nil {
		u.rebuildAfter = time.Now().Add(20 * time.Second)
	}
}

func (u *Keeper) use(engine index.Engine, a *analyzer.Analyzer) {
	u.inUse.Store(a)
	u.Service.Use(engine, a)
}

func (u *Keeper) rebuild(ctx context.Context, a *analyzer.Analyzer, why string) error {
	u.Logger.Info("the index is being rebuilt", "cause", why)
	err := u.Index.Rebuild(ctx, a, func(engine index.Engine) {
		_ = Warm(ctx, query.New(engine, u.Folder.Store, a)) // a failure shows in the next search
		u.use(engine, a)
	})
	if err == nil {
		u.Logger.Info("the rebuilt index is in use")
	} else if ctx.Err() == nil {
		u.Logger.Error("the index could not be rebuilt", "cause", err)
	}
	return err
}

// Warm loads the dictionary and builds the columns, so that no visitor waits for that.
func Warm(ctx context.Context, service *query.Service) error {
	_, err := service.Search(ctx, query.Request{}) // it needs no dictionary, which may still be loading
	if err == nil {
		_, err = service.Search(ctx, query.Request{Text: "信息资源 xinxi", Verbatim: true})
	}
	return err
}
