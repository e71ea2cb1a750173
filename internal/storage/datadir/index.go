package datadir

import (
	"context"
	"sync"
	"time"

	"searchd/analyzer"
	"searchd/index"
	"searchd/internal/storage/store"
)

// backEnd is where a catalog's index is: in the data folder, or in a cluster. Open chooses it.
type backEnd interface {
	// inFolder reports whether it needs the data folder.
	inFolder() bool
	// erasesAtOnce is false if an erasure takes minutes, so that nobody waits for one.
	erasesAtOnce() bool
	// tryIndex returns nil if another process keeps the index.
	tryIndex(ctx context.Context) (*Index, error)
	// anyIndex makes do with a private copy then.
	anyIndex(ctx context.Context) (*Index, error)
	reindex(ctx context.Context, overwrite bool) error
	answerReindex(ctx context.Context, rebuild func() error)
}

// Index is an engine that this process keeps in step with the store.
type Index struct {
	*follower
	keeper
}

// keeper is what each back end does in its own way with an open index.
type keeper interface {
	// CatchUp applies every change that the store had when it was called. Progress may be nil.
	CatchUp(ctx context.Context, progress Progress) error
	// Await is CatchUp for a writer. It does not wait long on a cluster that is known to be failing.
	Await(ctx context.Context) error
	// Inspect returns any damage to the index that a Rebuild would mend. It must not be called during one.
	Inspect(ctx context.Context) error
	// Rebuild makes the shared index anew with an analyzer, beside the one in use, which
	// goes on following the store meanwhile. Use is told of each engine that searches
	// are to move to, and must return only when none is left on the one before. An index in a cluster
	// is left as it is if another process has just done the same.
	Rebuild(ctx context.Context, a *analyzer.Analyzer, use func(index.Engine)) error
	// Tidy does what the index needs when no change comes. Call it at least once a minute.
	Tidy(ctx context.Context) error
	// Private reports whether this is a copy that no other process searches.
	Private() bool
	// purge removes erased text from the index's files, once it has caught up with a debt, which may be none.
	purge(ctx context.Context, debt store.Debt) error
	close() error
}

// Close has a last try at any erasure, closes the engine, and lets another process keep the index.
func (i *Index) Close() error {
	i.finishErasures()
	return i.close()
}

// TryIndex opens the catalog's index, or returns nil if another process keeps it.
func (f *Folder) TryIndex(ctx context.Context) (*Index, error) { return f.backEnd.tryIndex(ctx) }

// AnyIndex opens the catalog's index, or a private copy if another process keeps it. A copy writes no files.
func (f *Folder) AnyIndex(ctx context.Context) (*Index, error) { return f.backEnd.anyIndex(ctx) }

// WaitForIndex opens the folder's index as soon as no other process keeps it.
func (f *Folder) WaitForIndex(ctx context.Context) (*Index, error) {
	for told := false; ; told = true {
		if i, err := f.TryIndex(ctx); i != nil || err != nil {
			return i, err
		}
		if !told {
			f.logger.Info("waiting for another searchd command to finish with the index")
		}
		if err := pause(ctx); err != nil {
			return nil, err
		}
	}
}

// Reindex makes the index anew from the store. If a server keeps it, that does so beside the one in use.
// Overwrite lets it take over an index in a cluster that is another catalog's, or in use by another release.
func (f *Folder) Reindex(ctx context.Context, overwrite bool) error {
	return f.backEnd.reindex(ctx, overwrite)
}

// AnswerReindex calls rebuild if any Reindex waits for it, and tells them how it went.
func (f *Folder) AnswerReindex(ctx context.Context, rebuild func() error) {
	f.backEnd.answerReindex(ctx, rebuild)
}

// Follow keeps the index in step and finishes erasures in the background, until the function that it
// returns is called. After a failure it logs, and tries again.
func (i *Index) Follow(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() { i.keepSettling(ctx) })
	running.Go(func() {
		for wait := pollInterval; sleep(ctx, wait) == nil; {
			err := i.CatchUp(ctx, nil)
			if ctx.Err() != nil {
				return
			}
			if i.failure.Store(&err); err == nil {
				wait = pollInterval
				continue
			}
			wait = min(max(2*wait, time.Second), 10*time.Second)
			i.folder.logger.Error("the index cannot follow the store", "cause", err, "next_try_in", wait)
		}
	})
	return func() {
		cancel()
		running.Wait()
	}
}
