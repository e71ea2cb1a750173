package datadir

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"searchd/analyzer"
	"searchd/index"
)

func (i *localIndex) Rebuild(ctx context.Context, a *analyzer.Analyzer, use func(index.Engine)) error {
	f := i.home
	if locked, err := i.lock.TryLock(); !locked {
		return cmp.Or(err, errors.New("another searchd keeps the index now"))
	}
	scratch, err := newScratch(f.path, scratchPrefix)
	if err != nil {
		return err
	}
	seed := filepath.Join(scratch.Path, indexFolder)
	built, err := f.build(ctx, index.BleveOptions{Path: seed, Analyzer: a})
	if err != nil {
		return errors.Join(err, scratch.Close())
	}
	i.catchingUp.Lock()
	defer i.catchingUp.Unlock()
	if err := built.applyAll(ctx, nil); err != nil { // what the old one has applied meanwhile
		return errors.Join(err, built.Close(), scratch.Close())
	}

	// An open index cannot be renamed, so searches use the new one while its files are linked into place.
	if err := i.replace(built, scratch, use); err != nil {
		return err
	}
	if err := removePatiently(ctx, f.indexPath()); err != nil {
		return err
	}
	placed, err := f.build(ctx, index.BleveOptions{Path: f.indexPath(), Seed: seed, Analyzer: a})
	if err != nil {
		return err
	}
	return i.replace(placed, nil, use)
}

// build opens an index, and makes it catch up on the disk. It announces nothing, since no search uses it yet.
func (f local) build(ctx context.Context, options index.BleveOptions) (*follower, error) {
	engine, err := f.openEngine(ctx, options)
	if err != nil {
		return nil, err
	}
	built := &follower{Engine: engine, folder: f.Folder, mustSave: true}
	if err := built.applyAll(ctx, nil); err != nil {
		return nil, errors.Join(err, engine.Close())
	}
	built.Settle(ctx)
	return built, nil
}

// replace moves searches to another engine, whose files are in a scratch folder or with nil in their place, and closes the old one.
func (i *localIndex) replace(next *follower, within *Scratch, use func(index.Engine)) error {
	use(next.Engine)
	err := i.Close()
	if i.standIn != nil {
		err = errors.Join(err, i.standIn.Close())
	}
	i.Engine, i.standIn = next.Engine, within
	i.damage.Store(nil)
	i.failure.Store(nil)
	i.publish(next.applied.Load())
	return err
}

// removePatiently waits a little for a search in another process, whose open files Windows does not let go.
func removePatiently(ctx context.Context, path string) error {
	for deadline := time.Now().Add(5 * time.Second); ; {
		if err := os.RemoveAll(path); err == nil || time.Now().After(deadline) || pause(ctx) != nil {
			return err
		}
	}
}
