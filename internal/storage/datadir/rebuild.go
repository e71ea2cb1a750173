package datadir

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"searchd/analyzer"
	"searchd/index"
)

// Rebuild makes the shared index anew with an analyzer, beside the one in use, which
// goes on following the store meanwhile. Use is told of each engine that searches
// are to move to, and must return only when none is left on the one before. An index in a cluster
// is left as it is if another process has just done the same.
func (i *Index) Rebuild(ctx context.Context, a *analyzer.Analyzer, use func(index.Engine)) error {
	f := i.folder
	if f.inCluster() {
		return i.renewCluster(ctx, a, use)
	}
	scratch, lock, err := f.newScratch(ctx)
	if err != nil {
		return err
	}
	built, err := f.openIndex(ctx, lock, scratch, index.BleveOptions{Path: filepath.Join(scratch, indexFolder), Analyzer: a})
	if err != nil {
		return err
	}
	if err := built.CatchUp(ctx, nil); err != nil {
		return errors.Join(err, built.Close())
	}
	i.catchingUp.Lock()
	defer i.catchingUp.Unlock()
	if err := built.CatchUp(ctx, nil); err != nil { // what the old one has applied meanwhile
		return errors.Join(err, built.Close())
	}

	// An open index cannot be renamed, so searches use the new one while its files are linked into place.
	use(built.Engine)
	path := filepath.Join(f.path, indexFolder)
	err = errors.Join(i.Engine.Close(), i.standIn.close(), os.RemoveAll(path))
	i.Engine, i.standIn = built.Engine, built
	i.damage.Store(nil)
	i.failure.Store(nil)
	i.publish(built.applied.Load())
	if err != nil {
		return err
	}
	placed, err := index.OpenBleve(index.BleveOptions{
		Path: path, Seed: filepath.Join(scratch, indexFolder), Analyzer: a, Epoch: f.Store.Epoch(), Logger: f.logger,
	})
	if err != nil {
		return err
	}
	unused := &Index{Engine: placed, folder: f, scratch: scratch} // so that it announces nothing before searches use it
	if err := unused.CatchUp(ctx, nil); err != nil {
		return errors.Join(err, placed.Close())
	}
	use(placed)
	i.Engine, i.standIn = placed, nil
	i.publish(unused.applied.Load())
	return built.Close()
}

// close is Close for an index that may be nil.
func (i *Index) close() error {
	if i == nil {
		return nil
	}
	return i.Close()
}
