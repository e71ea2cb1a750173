package datadir

import (
	"cmp"
	"context"
	"errors"
	"time"

	"searchd/index"
	"searchd/internal/storage/store"
)

// An erasure is a debt, which the store notes as it makes it. Whichever process keeps the index pays it:
// in the background while it follows the store, and once more when it closes. No write waits for another's.

// erasurePatience is how long the writer of an erasure, or a check, waits for it to be finished.
const erasurePatience = 5 * time.Second

var errOtherCopy = errors.New("a rebuild or a backup that is under way has a copy in the data folder")

// settle pays the store's debt and any of the index's own, or says why it cannot yet.
func (i *Index) settle(ctx context.Context) error {
	s := i.folder.Store
	debt, err := s.Debt(ctx)
	if err != nil {
		return err
	}
	if i.applied.Load() < debt.Latest {
		err = i.CatchUp(ctx, nil)
	}
	if err == nil {
		err = i.purge(ctx, debt)
	}
	if debt.Count == 0 {
		return err
	}
	if err = cmp.Or(s.Purge(ctx, debt), err); err != nil {
		return err
	}
	return s.Paid(ctx, debt)
}

// keepSettling also notices when the disk fails, and when it takes writes again.
func (i *Index) keepSettling(ctx context.Context) {
	const longestWait, betweenComplaints = 8 * time.Second, time.Minute
	var complainedAt time.Time
	for wait := time.Second; ; {
		_ = i.folder.Store.Writable(ctx) // a write says why not
		err := i.settle(ctx)
		if ctx.Err() != nil {
			return
		}
		var unwritable error
		if errors.Is(err, index.ErrUnwritable) {
			unwritable = err
		}
		i.unpurged.Store(&unwritable)
		wait = min(2*wait, longestWait)
		switch {
		case err == nil && !complainedAt.IsZero():
			i.folder.logger.Info("the erasures are finished")
			wait, complainedAt = time.Second, time.Time{}
		case err == nil || errors.Is(err, store.ErrUnavailable): // which Follow reports
			wait = time.Second
		case !errors.Is(err, index.ErrErasing) && time.Since(complainedAt) > betweenComplaints:
			i.folder.logger.Warn("an erasure is not finished, and will be tried again", "cause", err)
			complainedAt = time.Now()
		}
		select {
		case <-ctx.Done():
			return
		case <-i.erased:
		case <-time.After(wait):
		}
	}
}

// finishErasures is the last try of a process that keeps the index.
func (i *Index) finishErasures() {
	if i.Private() {
		return
	}
	i.folder.settled.Store(true)
	if err := i.settle(context.Background()); err != nil && !errors.Is(err, index.ErrErasing) && !errors.Is(err, store.ErrUnavailable) {
		i.folder.logger.Warn("an erasure is not finished; a server or the next command goes on with it", "cause", err)
	}
}

// finishErasures lets a command that had no use for the index pay a debt that no other process is there to pay.
func (f *Folder) finishErasures() error {
	ctx := context.Background()
	if f.settled.Load() || f.Store.Shared() {
		return nil
	}
	if debt, _ := f.Store.Debt(ctx); debt.Count == 0 || f.Store.Writable(ctx) != nil {
		return nil //nolint:nilerr // it can only wait
	}
	i, err := f.TryIndex(ctx)
	if i == nil {
		return err
	}
	return i.Close()
}

// AwaitErased gives the erasures after a sequence number a few seconds to be finished, and reports whether they are.
func (f *Folder) AwaitErased(ctx context.Context, after int64) (finished bool) {
	for deadline := time.Now().Add(erasurePatience); ; {
		debt, err := f.Store.Debt(ctx)
		if err != nil || debt.Latest <= after {
			return err == nil
		}
		if !f.backEnd.erasesAtOnce() || time.Now().After(deadline) || sleep(ctx, 10*time.Millisecond) != nil {
			return false
		}
	}
}
