package datadir

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"searchd/analyzer"
	"searchd/index"
	"searchd/internal/storage/store"
)

// cluster is the back end of an index that has no one keeper. Whichever process needs it to catch up takes
// the store's lock for applying changes, and the others wait for its sequence. A rebuild has a lock of its own.
type cluster struct {
	*Folder
	nodes index.OpenSearchOptions
}

type clusterIndex struct {
	*follower

	home cluster
	// ensured is true once this process has seen a sound index.
	ensured atomic.Bool
	// rewound is true from when the index was seen ahead of the store, which may overtake it again, until it is rebuilt.
	rewound atomic.Bool
}

func (cluster) inFolder() bool { return false }

func (cluster) erasesAtOnce() bool { return false }

func (f cluster) tryIndex(context.Context) (*Index, error) {
	i, err := f.open(f.analyzer)
	if err != nil {
		return nil, err
	}
	return &Index{i.follower, i}, nil
}

func (f cluster) anyIndex(ctx context.Context) (*Index, error) { return f.tryIndex(ctx) }

// answerReindex has nothing to do, since the command rebuilds the index itself.
func (cluster) answerReindex(context.Context, func() error) {}

func (*clusterIndex) Private() bool { return false }

func (i *clusterIndex) close() error { return i.Close() }

func (i *clusterIndex) purge(ctx context.Context, debt store.Debt) error {
	if debt.Count == 0 {
		return nil
	}
	if err := i.Tidy(ctx); err != nil {
		return err
	}
	i.catchingUp.RLock()
	defer i.catchingUp.RUnlock()
	return i.Purge(ctx)
}

func (i *clusterIndex) Await(ctx context.Context) error {
	if i.Failure() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, 3*time.Second)
		defer cancel()
	}
	return i.CatchUp(ctx, nil)
}

func (i *clusterIndex) Inspect(ctx context.Context) error {
	err := i.verifyWithStore(ctx)
	if !errors.Is(err, index.ErrStale) {
		i.damage.Store(&err)
		return nil
	}
	if errors.Is(err, index.ErrUnavailable) {
		i.damage.Store(&err)
	}
	return err
}

func (f cluster) options(a *analyzer.Analyzer) index.OpenSearchOptions {
	options := f.nodes
	options.Analyzer, options.Epoch = a, f.Store.Identity()
	return options
}

func (f cluster) lockFor(work string) string {
	name, _ := f.nodes.Name() // an index was opened with it
	return work + " " + name
}

// whenLocked waits for a lock, and runs work under it.
func (f cluster) whenLocked(ctx context.Context, name string, work func(context.Context) error) error {
	for {
		if ran, err := f.Store.TryLocked(ctx, f.lockFor(name), work); ran || err != nil {
			return err
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
}

func (f cluster) open(a *analyzer.Analyzer) (*clusterIndex, error) {
	engine, err := index.OpenOpenSearch(f.options(a))
	if err != nil {
		return nil, err
	}
	return &clusterIndex{follower: &follower{Engine: engine, folder: f.Folder, erased: make(chan struct{}, 1)}, home: f}, nil
}

// verifyWithStore is the engine's Verify, with the store in mind too.
func (i *clusterIndex) verifyWithStore(ctx context.Context) error {
	i.catchingUp.RLock()
	defer i.catchingUp.RUnlock()
	if err := i.Verify(); err != nil {
		return err
	}
	applied, head, err := i.position(ctx)
	switch {
	case err != nil:
		return err
	case applied > head, i.rewound.Load():
		i.rewound.Store(true)
		return fmt.Errorf("%w (%w: it is ahead of the store)", index.ErrUnavailable, index.ErrStale)
	default:
		i.applied.Store(applied)
		return nil
	}
}

// ensure builds the index if that is needed when it is first reached. Later a server's upkeep does.
func (i *clusterIndex) ensure(ctx context.Context, progress Progress) error {
	if i.ensured.Load() {
		return nil
	}
	err := i.verifyWithStore(ctx)
	if errors.Is(err, index.ErrStale) {
		i.fresh.Store(true)
		if err = i.rebuildIfStale(ctx, i.folder.analyzer, progress); err == nil {
			err = i.verifyWithStore(ctx)
		}
	}
	if err == nil {
		i.ensured.Store(true)
	}
	return err
}

func (i *clusterIndex) CatchUp(ctx context.Context, progress Progress) error {
	const patience = 2 * time.Minute
	head, err := i.folder.Store.Head(ctx)
	if err == nil {
		err = i.ensure(ctx, progress)
	}
	for last, movedAt := int64(-1), time.Now(); err == nil && i.applied.Load() < head; {
		err = i.takeTurn(ctx, progress)
		switch applied := i.applied.Load(); {
		case err != nil || applied >= head:
			return err
		case applied != last:
			if last, movedAt = applied, time.Now(); progress != nil {
				progress(applied, head)
			}
		case time.Since(movedAt) > patience:
			return errNotApplying
		}
		err = pause(ctx)
	}
	return err
}

// takeTurn applies what the store has, or learns how far another process has come.
func (i *clusterIndex) takeTurn(ctx context.Context, progress Progress) error {
	i.catchingUp.RLock()
	defer i.catchingUp.RUnlock()
	ran, err := i.folder.Store.TryLocked(ctx, i.home.lockFor("apply"), func(ctx context.Context) error { return i.applyAll(ctx, progress) })
	// If the index has other dictionaries, this process is about to take them up.
	if outdated := errors.Is(err, index.ErrStale) && !errors.Is(err, index.ErrUnavailable); !outdated && (ran || err != nil) {
		return err
	}
	applied, err := i.Sequence()
	if err == nil {
		i.applied.Store(applied)
	}
	return err
}

// Tidy gives a cluster the empty batch that it needs when no change comes.
func (i *clusterIndex) Tidy(ctx context.Context) error {
	i.catchingUp.RLock()
	defer i.catchingUp.RUnlock()
	_, err := i.folder.Store.TryLocked(ctx, i.home.lockFor("apply"), func(ctx context.Context) error { return i.Apply(ctx, index.Batch{}) })
	return err
}

// rebuildIfStale lets only the first of several processes that find the index stale rebuild it.
func (i *clusterIndex) rebuildIfStale(ctx context.Context, a *analyzer.Analyzer, progress Progress) error {
	f := i.home
	return f.whenLocked(ctx, "rebuild", func(ctx context.Context) error {
		current, err := f.open(a)
		if err != nil {
			return err
		}
		if err := errors.Join(current.verifyWithStore(ctx), current.Close()); !errors.Is(err, index.ErrStale) && !i.rewound.Load() {
			return err
		}
		if err = f.rebuild(ctx, a, progress); err == nil {
			i.rewound.Store(false)
		}
		return err
	})
}

func (f cluster) reindex(ctx context.Context, overwrite bool) error {
	current, err := f.open(f.analyzer)
	if err != nil {
		return err
	}
	if err := errors.Join(current.Verify(), current.Close()); err != nil && !errors.Is(err, index.ErrStale) && !overwrite {
		return err
	}
	return f.whenLocked(ctx, "rebuild", func(ctx context.Context) error { return f.rebuild(ctx, f.analyzer, nil) })
}

// rebuild is for the holder of the lock. Others go on applying changes to the old index until the last moment.
func (f cluster) rebuild(ctx context.Context, a *analyzer.Analyzer, progress Progress) error {
	return index.RebuildOpenSearch(ctx, f.options(a), func(next index.Engine, swap func(context.Context) error) error {
		built := &follower{Engine: next, folder: f.Folder}
		if err := built.applyAll(ctx, progress); err != nil {
			return err
		}
		if err := built.applyAll(ctx, progress); err != nil { // what was stored meanwhile, so that little is left
			return err
		}
		return f.whenLocked(ctx, "apply", func(ctx context.Context) error {
			if err := built.applyAll(ctx, nil); err != nil {
				return err
			}
			return swap(ctx)
		})
	})
}

func (i *clusterIndex) Rebuild(ctx context.Context, a *analyzer.Analyzer, use func(index.Engine)) error {
	if err := i.rebuildIfStale(ctx, a, nil); err != nil {
		return err
	}
	next, err := i.home.open(a)
	if err != nil {
		return err
	}
	use(next.Engine)
	i.catchingUp.Lock()
	defer i.catchingUp.Unlock()
	err, i.Engine = i.Close(), next.Engine
	i.ensured.Store(true)
	i.damage.Store(nil)
	return err
}
