package datadir

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"searchd/index"
)

// batchSize is how many changes the engine is given at once, to share among its processors.
const batchSize = 20_000

var errNotApplying = errors.New("the searchd that keeps the index is not applying changes; see its log")

// Progress is told how far the index has come, and how far it has to go, in sequence numbers.
type Progress func(applied, head int64)

// follower applies the store's changes to an engine.
type follower struct {
	index.Engine

	folder *Folder
	// hint is the file that tells other processes how far the engine is, or "".
	hint string
	// hinted is what that file has, or -1.
	hinted int64
	// mustSave is true if it is of no use unless it is on the disk.
	mustSave bool
	// erased is sent to after a batch with an erasure. It may be nil.
	erased chan struct{}

	// catchingUp is held while the Engine is written or replaced. In a cluster only replacing it excludes others.
	catchingUp sync.RWMutex
	// fresh is true if this process found no index to use.
	fresh                              atomic.Bool
	applied                            atomic.Int64
	failure, damage, unsaved, unpurged atomic.Pointer[error]
}

func (i *follower) position(ctx context.Context) (applied, head int64, err error) {
	if applied, err = i.Sequence(); err == nil {
		head, err = i.folder.Store.Head(ctx)
	}
	return applied, head, err
}

func (i *follower) applyAll(ctx context.Context, progress Progress) error {
	applied, head, err := i.position(ctx)
	if err == nil { // another process may have applied a batch, or the disk may have refused the hint
		i.publish(applied)
	}
	// An erasure made since the start counts even if the id has changed again.
	for start := applied; err == nil && applied < head; {
		if progress != nil {
			progress(applied, head)
		}
		if applied, err = i.applyNext(ctx, applied, start); err == nil && i.mustSave {
			err = i.Unsaved()
		}
	}
	unsaved := i.Unsaved()
	if !errors.Is(unsaved, index.ErrUnwritable) {
		unsaved = nil
	}
	i.unsaved.Store(&unsaved)
	return err
}

func (i *follower) applyNext(ctx context.Context, applied, erasedAfter int64) (int64, error) {
	changes, err := i.folder.Store.Changes(ctx, applied, batchSize)
	if err != nil {
		return applied, err
	}
	batch := index.Batch{Changes: make([]index.Change, len(changes)), Sequence: applied}
	for n, c := range changes {
		batch.Changes[n] = index.Change{ID: c.ID, Sequence: c.Seq, Record: c.Record, Erase: c.ErasedSeq > erasedAfter}
		batch.Sequence = c.Seq
	}
	if err := i.Apply(ctx, batch); err != nil {
		return applied, err
	}
	if i.publish(batch.Sequence); slices.ContainsFunc(batch.Changes, func(c index.Change) bool { return c.Erase }) {
		select {
		case i.erased <- struct{}{}:
		default:
		}
	}
	return batch.Sequence, nil
}

// publish tells other processes how far the shared index is. It is only a hint for those that wait.
func (i *follower) publish(applied int64) {
	if i.applied.Store(applied); i.hint == "" || i.hinted == applied {
		return
	}
	// It is written over at the same length, which needs no room.
	if file, err := os.OpenFile(i.hint, os.O_WRONLY|os.O_CREATE, 0o600); err == nil {
		if _, err := fmt.Fprintf(file, "%020d", applied); errors.Join(err, file.Close()) == nil {
			i.hinted = applied
		}
	}
}

// Failure returns why the last Inspect or Follow's last round failed, or why the index cannot be written, or nil.
func (i *follower) Failure() error {
	for _, err := range []*error{i.damage.Load(), i.failure.Load(), i.unsaved.Load(), i.unpurged.Load()} {
		if err != nil && *err != nil {
			return *err
		}
	}
	return nil
}

// Saved returns why the changes of the last CatchUp are not on the disk, or nil.
func (i *follower) Saved() error {
	i.catchingUp.RLock()
	defer i.catchingUp.RUnlock()
	return i.Unsaved()
}

// Settle lets the engine compact itself at the end of a load. Where it cannot, searches are only a little slower.
func (i *follower) Settle(ctx context.Context) {
	i.catchingUp.RLock()
	engine := i.Engine
	i.catchingUp.RUnlock() // so that writes go on meanwhile
	if err := engine.Compact(ctx); err != nil && ctx.Err() == nil {
		i.folder.logger.Warn("the index's segments were not merged after the load", "cause", err)
	}
}

// Lag counts the sequence numbers that the index is behind the store.
func (i *follower) Lag(ctx context.Context) (int64, error) {
	head, err := i.folder.Store.Head(ctx)
	return max(0, head-i.applied.Load()), err
}

// AwaitIndexed returns once all that the store has now is searchable. It waits
// for the process that keeps the index, and takes over if that one ends.
func (f *Folder) AwaitIndexed(ctx context.Context, progress Progress) error {
	const patience = 5 * time.Minute
	head, err := f.Store.Head(ctx)
	last, movedAt := int64(-1), time.Now()
	for ; err == nil; err = pause(ctx) {
		i, err := f.TryIndex(ctx)
		if err != nil {
			return err
		}
		if i != nil {
			return errors.Join(i.CatchUp(ctx, progress), i.Close())
		}
		hint, _ := os.ReadFile(filepath.Join(f.path, progressFile))
		switch applied, err := strconv.ParseInt(string(hint), 10, 64); {
		case err == nil && applied >= head:
			return nil
		case err == nil && applied != last:
			if last, movedAt = applied, time.Now(); progress != nil {
				progress(applied, head)
			}
		case time.Since(movedAt) > patience:
			return errNotApplying
		}
	}
	return err
}

func pause(ctx context.Context) error { return sleep(ctx, pollInterval) }

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
