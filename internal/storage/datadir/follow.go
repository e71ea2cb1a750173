package datadir

import (
	"context"
	"errors"
	"os"
	"path/filepath"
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

	// catchingUp is held while the Engine is written or replaced. In a cluster only replacing it excludes others.
	catchingUp sync.RWMutex
	// fresh is true if this process found no index to use.
	fresh           atomic.Bool
	applied         atomic.Int64
	failure, damage atomic.Pointer[error]
}

func (i *follower) position(ctx context.Context) (applied, head int64, err error) {
	if applied, err = i.Sequence(); err == nil {
		head, err = i.folder.Store.Head(ctx)
	}
	return applied, head, err
}

func (i *follower) applyAll(ctx context.Context, progress Progress) error {
	applied, head, err := i.position(ctx)
	if err == nil && applied != i.applied.Load() { // another process applied a batch, or one failed only on its way to the disk
		i.publish(applied)
	}
	// An erasure made since the start counts even if the id has changed again.
	for start := applied; err == nil && applied < head; {
		if progress != nil {
			progress(applied, head)
		}
		applied, err = i.applyNext(ctx, applied, start)
	}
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
	i.publish(batch.Sequence)
	return batch.Sequence, nil
}

// publish tells other processes how far the shared index is. It is only a hint for those that wait.
func (i *follower) publish(applied int64) {
	if i.applied.Store(applied); i.hint != "" {
		_ = os.WriteFile(i.hint, strconv.AppendInt(nil, applied, 10), 0o600)
	}
}

// Failure returns why the last Inspect or Follow's last round failed, or nil.
func (i *follower) Failure() error {
	for _, err := range []*error{i.damage.Load(), i.failure.Load()} {
		if err != nil && *err != nil {
			return *err
		}
	}
	return nil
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
