package datadir

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"searchd/index"
)

// batchSize is how many changes the engine is given at once, to share among its processors.
const batchSize = 20_000

var errNotApplying = errors.New("the searchd that keeps the index is not applying changes; see its log")

// Progress is told how far the index has come, and how far it has to go, in sequence numbers.
type Progress func(applied, head int64)

func (i *Index) position(ctx context.Context) (applied, head int64, err error) {
	if applied, err = i.Sequence(); err == nil {
		head, err = i.folder.Store.Head(ctx)
	}
	return applied, head, err
}

// CatchUp applies every change that the store had when it was called. Progress may be nil.
func (i *Index) CatchUp(ctx context.Context, progress Progress) error {
	if i.folder.inCluster() {
		return i.catchUpCluster(ctx, progress)
	}
	i.catchingUp.Lock()
	defer i.catchingUp.Unlock()
	return i.applyAll(ctx, progress)
}

// Await is CatchUp for a writer. It does not wait long on a cluster that is known to be failing.
func (i *Index) Await(ctx context.Context) error {
	if i.folder.inCluster() && i.Failure() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, 3*time.Second)
		defer cancel()
	}
	return i.CatchUp(ctx, nil)
}

func (i *Index) applyAll(ctx context.Context, progress Progress) error {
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

func (i *Index) applyNext(ctx context.Context, applied, erasedAfter int64) (int64, error) {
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
func (i *Index) publish(applied int64) {
	if i.applied.Store(applied); i.scratch == "" && !i.folder.inCluster() {
		_ = os.WriteFile(filepath.Join(i.folder.path, progressFile), strconv.AppendInt(nil, applied, 10), 0o600)
	}
}

// Follow keeps the index in step in the background, until the function that it
// returns is called. After a failure it logs, and tries again.
func (i *Index) Follow(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		for wait := pollInterval; sleep(ctx, wait) == nil; {
			err := i.CatchUp(ctx, nil)
			if ctx.Err() != nil {
				return
			}
			if i.failure.Store(&err); err == nil {
				wait = pollInterval
				continue
			}
			wait = min(max(2*wait, time.Second), 10*time.Second)
			i.folder.logger.Error("the index cannot follow the store", "cause", err, "next_try_in", wait)
		}
	}()
	return func() {
		cancel()
		<-stopped
	}
}

// Failure returns why the last Inspect or Follow's last round failed, or nil.
func (i *Index) Failure() error {
	for _, err := range []*error{i.damage.Load(), i.failure.Load()} {
		if err != nil && *err != nil {
			return *err
		}
	}
	return nil
}

// Inspect returns any damage to the index that a Rebuild would mend. It must not be called during one.
func (i *Index) Inspect(ctx context.Context) error {
	if !i.folder.inCluster() {
		err := i.Verify()
		i.damage.Store(&err)
		return err
	}
	err := i.verifyCluster(ctx)
	if !errors.Is(err, index.ErrStale) {
		i.damage.Store(&err)
		return nil
	}
	if errors.Is(err, index.ErrUnavailable) {
		i.damage.Store(&err)
	}
	return err
}

// Lag counts the sequence numbers that the index is behind the store.
func (i *Index) Lag(ctx context.Context) (int64, error) {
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
