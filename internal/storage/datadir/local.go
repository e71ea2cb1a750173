package datadir

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"searchd/index"
	"searchd/internal/storage/store"
)

// local is the back end of an index in the data folder, which the one process that has its lock keeps.
type local struct{ *Folder }

type localIndex struct {
	*follower

	home local
	// lock is the folder's on its index. It is nil for a private copy, and not held if its file could not be made.
	lock *flock.Flock
	// standIn has the files of a rebuilt index that is in use where it was built, since it could not be put in place.
	standIn *Scratch
}

// ErrNotInPlace is what Inspect gives for a sound index that is in memory or in a scratch folder, once the disk takes writes.
var ErrNotInPlace = errors.New("it is not in its place on the disk")

func (local) inFolder() bool { return true }

func (local) erasesAtOnce() bool { return true }

func (f local) indexPath() string { return filepath.Join(f.path, indexFolder) }

func (f local) tryIndex(ctx context.Context) (*Index, error) {
	lock := f.lock(indexLock)
	locked, err := lock.TryLock()
	if !locked && (err == nil || !unmade(lock)) {
		return nil, err
	}
	var engine index.Engine
	if locked {
		f.sweep()
		engine, err = f.openEngine(ctx, index.BleveOptions{Path: f.indexPath()})
	}
	if err != nil && ctx.Err() == nil {
		f.logger.Warn("the index cannot be written, and is kept in memory for now", "cause", err)
		engine, err = f.openEngine(ctx, index.BleveOptions{Path: f.indexPath(), InMemory: true})
	}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return f.indexOf(engine, lock, filepath.Join(f.path, progressFile))
}

func (f local) anyIndex(ctx context.Context) (*Index, error) {
	if i, err := f.tryIndex(ctx); i != nil || err != nil {
		return i, err
	}
	engine, err := f.openEngine(ctx, index.BleveOptions{Path: f.indexPath(), InMemory: true})
	if err != nil {
		return nil, err
	}
	return f.indexOf(engine, nil, "")
}

// sweep clears up after killed processes, and reports whether the data folder has a scratch folder left.
func (f local) sweep() (left bool) {
	sweep(os.TempDir())
	return sweep(f.path)
}

func (f local) indexOf(engine index.Engine, lock *flock.Flock, hint string) (*Index, error) {
	i := &localIndex{home: f, lock: lock, follower: &follower{Engine: engine, folder: f.Folder, hint: hint, hinted: -1, erased: make(chan struct{}, 1)}}
	applied, err := engine.Sequence()
	if err != nil {
		return nil, errors.Join(err, i.close())
	}
	i.fresh.Store(applied == 0)
	i.publish(applied)
	return &Index{i.follower, i}, nil
}

func (f local) openEngine(ctx context.Context, options index.BleveOptions) (index.Engine, error) {
	options.Analyzer, options.Epoch, options.Logger, options.Attended = cmp.Or(options.Analyzer, f.analyzer), f.Store.Epoch(), f.logger, true
	engine, err := index.OpenBleve(options)
	if err != nil {
		return nil, err
	}
	applied, head, err := (&follower{Engine: engine, folder: f.Folder}).position(ctx)
	if err != nil {
		return nil, errors.Join(err, engine.Close())
	}
	if applied <= head {
		return engine, nil
	}
	// Someone put back an older copy of the store's file.
	f.logger.Warn("the index is discarded and will be rebuilt", "cause", "it is ahead of the store")
	if err = engine.Close(); options.InMemory {
		options.Path = filepath.Join(options.Path, "none")
	} else {
		err = errors.Join(err, os.RemoveAll(options.Path))
	}
	if options.Seed = ""; err != nil {
		return nil, err
	}
	return f.openEngine(ctx, options)
}

func (i *localIndex) CatchUp(ctx context.Context, progress Progress) error {
	i.catchingUp.Lock()
	defer i.catchingUp.Unlock()
	return i.applyAll(ctx, progress)
}

func (i *localIndex) Await(ctx context.Context) error { return i.CatchUp(ctx, nil) }

func (i *localIndex) Inspect(ctx context.Context) error {
	err := i.Verify()
	if i.damage.Store(&err); err != nil || (i.standIn == nil && !errors.Is(i.Unsaved(), index.ErrInMemory)) {
		return err
	}
	if i.folder.Store.Writable(ctx) == nil && store.HasRoom(i.folder.path) == nil {
		return ErrNotInPlace
	}
	return nil
}

func (i *localIndex) Tidy(context.Context) error {
	i.home.sweep()
	return nil
}

func (i *localIndex) Private() bool { return i.lock == nil }

func (i *localIndex) purge(ctx context.Context, debt store.Debt) error {
	var copied error
	if debt.Count > 0 && i.home.sweep() { // first, since a rebuild that ends now puts its copy in place
		copied = errOtherCopy
	}
	i.catchingUp.RLock()
	engine := i.Engine
	i.catchingUp.RUnlock()
	if !errors.Is(engine.Unsaved(), index.ErrInMemory) {
		return cmp.Or(engine.Purge(ctx), copied)
	}
	if debt.Count > 0 {
		return index.ErrInMemory
	}
	return nil
}

func (i *localIndex) close() error {
	err := i.Close()
	if i.standIn != nil {
		err = errors.Join(err, i.standIn.Close())
	}
	if i.lock != nil {
		err = errors.Join(err, i.lock.Close())
	}
	return err
}
