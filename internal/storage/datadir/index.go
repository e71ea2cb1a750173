package datadir

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gofrs/flock"

	"searchd/index"
)

// Index is an engine that this process keeps in step with the store.
type Index struct {
	index.Engine

	folder *Folder
	lock   *flock.Flock // nil in a cluster
	// scratch is the folder of a private copy, and "" for the shared index.
	scratch string
	// standIn is a rebuilt index that is in use where it was built, since it could not be put in place.
	standIn *Index

	// catchingUp is held while the Engine is written or replaced. In a cluster only replacing it excludes others.
	catchingUp sync.RWMutex
	// fresh is true if this process found no index to use, and ensured once it has seen a sound one in a cluster.
	fresh, ensured atomic.Bool
	// rewound is true from when the index was seen ahead of the store, which may overtake it again, until it is rebuilt.
	rewound         atomic.Bool
	applied         atomic.Int64
	failure, damage atomic.Pointer[error]
}

// TryIndex opens the folder's index, or returns nil if another process keeps it.
func (f *Folder) TryIndex(ctx context.Context) (*Index, error) {
	if f.inCluster() {
		return f.openCluster(f.analyzer)
	}
	lock := f.lock(indexLock)
	if locked, err := lock.TryLock(); err != nil || !locked {
		return nil, err
	}
	f.removeAbandonedCopies(ctx)
	return f.openIndex(ctx, lock, "", index.BleveOptions{Path: filepath.Join(f.path, indexFolder)})
}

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

// AnyIndex opens the folder's index, or a private copy if another process keeps it.
func (f *Folder) AnyIndex(ctx context.Context) (*Index, error) {
	if i, err := f.TryIndex(ctx); i != nil || err != nil {
		return i, err
	}
	scratch, lock, err := f.newScratch(ctx)
	if err != nil {
		return nil, err
	}
	return f.openIndex(ctx, lock, scratch,
		index.BleveOptions{Path: filepath.Join(scratch, indexFolder), Seed: filepath.Join(f.path, indexFolder)})
}

// newScratch makes a locked folder inside the data folder, where segments can be linked.
func (f *Folder) newScratch(ctx context.Context) (path string, lock *flock.Flock, err error) {
	opening, err := f.lockOpening(ctx) // so that it is not taken for abandoned before it is locked
	if err != nil {
		return "", nil, err
	}
	defer opening.Close()
	if path, err = os.MkdirTemp(f.path, scratchPrefix); err != nil {
		return "", nil, err
	}
	lock = flock.New(filepath.Join(path, indexLock))
	return path, lock, lock.Lock()
}

// removeAbandonedCopies clears up after killed processes. What it cannot remove waits for the next time.
func (f *Folder) removeAbandonedCopies(ctx context.Context) {
	opening, err := f.lockOpening(ctx)
	if err != nil {
		return
	}
	defer opening.Close()
	entries, _ := os.ReadDir(f.path)
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), scratchPrefix) {
			continue
		}
		lock := f.lock(filepath.Join(entry.Name(), indexLock))
		if abandoned, _ := lock.TryLock(); abandoned && lock.Close() == nil {
			_ = os.RemoveAll(filepath.Join(f.path, entry.Name()))
		}
	}
}

func (f *Folder) openIndex(ctx context.Context, lock *flock.Flock, scratch string, options index.BleveOptions) (*Index, error) {
	i := &Index{folder: f, lock: lock, scratch: scratch}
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

// Close closes the engine, and lets another process keep the index.
func (i *Index) Close() error {
	return errors.Join(i.Engine.Close(), i.standIn.close(), i.release())
}

func (i *Index) release() error {
	if i.lock == nil {
		return nil
	}
	err := i.lock.Close()
	if i.scratch != "" {
		err = errors.Join(err, os.RemoveAll(i.scratch))
	}
	return err
}
