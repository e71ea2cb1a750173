package datadir

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"searchd/analyzer"
	"searchd/index"
)

func (i *localIndex) Rebuild(ctx context.Context, a *analyzer.Analyzer, use func(index.Engine)) error {
	f := i.home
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
	err = errors.Join(i.Engine.Close(), i.standIn.Close(), os.RemoveAll(path))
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
	unused := &follower{Engine: placed, folder: f.Folder} // which announces nothing before searches use it
	if err := unused.applyAll(ctx, nil); err != nil {
		return errors.Join(err, placed.Close())
	}
	use(placed)
	i.Engine, i.standIn = placed, nil
	i.publish(unused.applied.Load())
	return built.Close()
}
