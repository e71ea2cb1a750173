package datadir

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"searchd/index"
)

// local is the back end of an index in the data folder, which the one process that has its lock keeps.
type local struct{ *Folder }

type localIndex struct {
	*follower

	home local
	lock *flock.Flock
	// scratch is the folder of a private copy, and "" for the shared index.
	scratch string
	// standIn is a rebuilt index that is in use where it was built, since it could not be put in place.
	standIn *localIndex
}

func (local) inFolder() bool { return true }

func (f local) tryIndex(ctx context.Context) (*Index, error) {
	lock := f.lock(indexLock)
	if locked, err := lock.TryLock(); err != nil || !locked {
		return nil, err
	}
	f.removeAbandonedCopies(ctx)
	return asIndex(f.openIndex(ctx, lock, "", index.BleveOptions{Path: filepath.Join(f.path, indexFolder)}))
}

func (f local) anyIndex(ctx context.Context) (*Index, error) {
	if i, err := f.tryIndex(ctx); i != nil || err != nil {
		return i, err
	}
	scratch, lock, err := f.newScratch(ctx)
	if err != nil {
		return nil, err
	}
	return asIndex(f.openIndex(ctx, lock, scratch,
		index.BleveOptions{Path: filepath.Join(scratch, indexFolder), Seed: filepath.Join(f.path, indexFolder)}))
}

func asIndex(i *localIndex, err error) (*Index, error) {
	if err != nil {
		return nil, err
	}
	return &Index{i.follower, i}, nil
}

func (f local) openIndex(ctx context.Context, lock *flock.Flock, scratch string, options index.BleveOptions) (*localIndex, error) {
	i := &localIndex{follower: &follower{folder: f.Folder}, home: f, lock: lock, scratch: scratch}
	if scratch == "" {
		i.hint = filepath.Join(f.path, progressFile)
	}
	options.Analyzer, options.Epoch, options.Logger = cmp.Or(options.Analyzer, f.analyzer), f.Store.Epoch(), f.logger
	var err error
	if i.Engine, err = index.OpenBleve(options); err != nil {
		return nil, errors.Join(err, i.release())
	}
	applied, head, err := i.position(ctx)
	if err != nil {
		return nil, errors.Join(err, i.Close())
	}
	if applied > head {
		// Someone put back an older copy of the store's file.
		f.logger.Warn("the index is discarded and will be rebuilt", "cause", "it is ahead of the store")
		if err := errors.Join(i.Engine.Close(), os.RemoveAll(options.Path)); err != nil {
			return nil, errors.Join(err, i.release())
		}
		options.Seed = ""
		return f.openIndex(ctx, lock, scratch, options)
	}
	i.fresh.Store(applied == 0)
	i.publish(applied)
	return i, nil
}

func (i *localIndex) CatchUp(ctx context.Context, progress Progress) error {
	i.catchingUp.Lock()
	defer i.catchingUp.Unlock()
	return i.applyAll(ctx, progress)
}

func (i *localIndex) Await(ctx context.Context) error { return i.CatchUp(ctx, nil) }

func (i *localIndex) Inspect(context.Context) error {
	err := i.Verify()
	i.damage.Store(&err)
	return err
}

func (*localIndex) Tidy(context.Context) error { return nil }

func (i *localIndex) Private() bool { return i.scratch != "" }

func (i *localIndex) Close() error {
	if i == nil {
		return nil
	}
	return errors.Join(i.Engine.Close(), i.standIn.Close(), i.release())
}

func (i *localIndex) release() error {
	err := i.lock.Close()
	if i.scratch != "" {
		err = errors.Join(err, os.RemoveAll(i.scratch))
	}
	return err
}
