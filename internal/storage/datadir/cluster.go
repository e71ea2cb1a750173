package datadir

import (
	"context"
	"errors"
	"fmt"
	"time"

	"searchd/analyzer"
	"searchd/index"
)

// An index in a cluster has no one keeper. Whichever process needs it to catch up takes the store's
// lock for applying changes, and the others wait for its sequence. A rebuild has a lock of its own.

func (f *Folder) inCluster() bool { return len(f.cluster.URLs) > 0 }

func (f *Folder) clusterOptions(a *analyzer.Analyzer) index.OpenSearchOptions {
	options := f.cluster
	options.Analyzer, options.Epoch = a, f.Store.Identity()
	return options
}

func (f *Folder) lockFor(work string) string {
	name, _ := f.cluster.Name() // an index was opened with it
	return work + " " + name
}

// whenLocked waits for a lock, and runs work under it.
func (f *Folder) whenLocked(ctx context.Context, name string, work func(context.Context) error) error {
	for {
		if ran, err := f.Store.TryLocked(ctx, f.lockFor(name), work); ran || err != nil {
			return err
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
}

func (f *Folder) openCluster(a *analyzer.Analyzer) (*Index, error) {
	engine, err := index.OpenOpenSearch(f.clusterOptions(a))
	if err != nil {
		return nil, err
	}
	return &Index{Engine: engine, folder: f}, nil
}

// verifyCluster is the engine's Verify, with the store in mind too.
func (i *Index) verifyCluster(ctx context.Context) error {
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

// ensureCluster builds the index if that is needed when it is first reached. Later a server's upkeep does.
func (i *Index) ensureCluster(ctx context.Context, progress Progress) error {
	if i.ensured.Load() {
		return nil
	}
	err := i.verifyCluster(ctx)
	if errors.Is(err, index.ErrStale) {
		i.fresh.Store(true)
		if err = i.rebuildIfStale(ctx, i.folder.analyzer, progress); err == nil {
			err = i.verifyCluster(ctx)
		}
	}
	if err == nil {
		i.ensured.Store(true)
	}
	return err
}

func (i *Index) catchUpCluster(ctx context.Context, progress Progress) error {
	const patience = 2 * time.Minute
	head, err := i.folder.Store.Head(ctx)
	if err == nil {
		err = i.ensureCluster(ctx, progress)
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
func (i *Index) takeTurn(ctx context.Context, progress Progress) error {
	i.catchingUp.RLock()
	defer i.catchingUp.RUnlock()
	ran, err := i.folder.Store.TryLocked(ctx, i.folder.lockFor("apply"), func(ctx context.Context) error { return i.applyAll(ctx, progress) })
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

// Tidy gives a cluster the empty batch that it needs when no change comes. Call it at least once a minute.
func (i *Index) Tidy(ctx context.Context) error {
	if !i.folder.inCluster() {
		return nil
	}
	i.catchingUp.RLock()
	defer i.catchingUp.RUnlock()
	_, err := i.folder.Store.TryLocked(ctx, i.folder.lockFor("apply"), func(ctx context.Context) error { return i.Apply(ctx, index.Batch{}) })
	return err
}

// rebuildIfStale lets only the first of several processes that find the index stale rebuild it.
func (i *Index) rebuildIfStale(ctx context.Context, a *analyzer.Analyzer, progress Progress) error {
	f := i.folder
	return f.whenLocked(ctx, "rebuild", func(ctx context.Context) error {
		current, err := f.openCluster(a)
		if err != nil {
			return err
		}
		if err := errors.Join(current.verifyCluster(ctx), current.Close()); !errors.Is(err, index.ErrStale) && !i.rewound.Load() {
			return err
		}
		if err = f.rebuildCluster(ctx, a, progress); err == nil {
			i.rewound.Store(false)
		}
		return err
	})
}

// reindexCluster is Reindex for a cluster.
func (f *Folder) reindexCluster(ctx context.Context, overwrite bool) error {
	current, err := f.openCluster(f.analyzer)
	if err != nil {
		return err
	}
	if err := errors.Join(current.Verify(), current.Close()); err != nil && !errors.Is(err, index.ErrStale) && !overwrite {
		return err
	}
	return f.whenLocked(ctx, "rebuild", func(ctx context.Context) error { return f.rebuildCluster(ctx, f.analyzer, nil) })
}

// rebuildCluster is for the holder of the lock. Others go on applying changes to the old index until the last moment.
func (f *Folder) rebuildCluster(ctx context.Context, a *analyzer.Analyzer, progress Progress) error {
	return index.RebuildOpenSearch(ctx, f.clusterOptions(a), func(next index.Engine, swap func(context.Context) error) error {
		built := &Index{Engine: next, folder: f}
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

// renewCluster is Rebuild for a cluster.
func (i *Index) renewCluster(ctx context.Context, a *analyzer.Analyzer, use func(index.Engine)) error {
	if err := i.rebuildIfStale(ctx, a, nil); err != nil {
		return err
	}
	next, err := i.folder.openCluster(a)
	if err != nil {
		return err
	}
	use(next.Engine)
	i.catchingUp.Lock()
	defer i.catchingUp.Unlock()
	err, i.Engine = i.Engine.Close(), next.Engine
	i.ensured.Store(true)
	i.damage.Store(nil)
	return err
}
