package bleve

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"sync"
	"time"

	"github.com/blevesearch/bleve/v2/index/scorch"
	bleveapi "github.com/blevesearch/bleve_index_api"

	"searchd/index/internal/engine"
)

// disk follows the two goroutines in which Bleve writes files, the persister and the merger. Neither
// returns a failure. Each tells a callback, and tries again at once, so the callback is where they pause.
//
// Batches are "unsafe" in Bleve's word: it does not wait for them itself. If it did, it would close a
// segment that it could not save, and go on searching it. This way that segment stays sound in memory.
type disk struct {
	logger *slog.Logger
	// closing is closed before the index is, which ends any pause.
	closing chan struct{}

	mutex             sync.Mutex
	persister, merger task
	unsaved           int // batches
	// leaked is true if Bleve has failed to remove its old lists of segments, which it then forgets.
	leaked bool
	// dead is why one of the goroutines has ended.
	dead error
	// changed is closed and replaced whenever any of the above changes.
	changed chan struct{}
}

// task is the state of one of those goroutines.
type task struct {
	failure  error
	failures int
	pause    time.Duration
	loggedAt time.Time
}

const (
	callbackName = "searchd"
	longestPause = 8 * time.Second
)

// disks has each open index's, by the path that errors come with, and by the Scorch that events come with.
var disks sync.Map

func init() { // Bleve takes callbacks only by name
	scorch.RegistryAsyncErrorCallbacks[callbackName] = func(err error, path string) {
		if d, open := disks.Load(filepath.Clean(path)); open {
			d.(*disk).failed(err)
		}
	}
	scorch.RegistryEventCallbacks[callbackName] = func(event scorch.Event) bool {
		if d, open := disks.Load(event.Scorch); open {
			d.(*disk).progressed(event.Kind)
		}
		return true
	}
}

func newDisk(logger *slog.Logger) *disk {
	return &disk{logger: logger, closing: make(chan struct{}), changed: make(chan struct{})}
}

func (d *disk) update(change func()) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	change()
	close(d.changed)
	d.changed = make(chan struct{})
}

func (d *disk) failed(err error) {
	var pause time.Duration
	d.update(func() {
		t, complaint := &d.persister, "the index cannot be saved, and keeps its changes in memory meanwhile"
		switch failure, _ := errors.AsType[*scorch.ScorchError](err); {
		case errors.Is(err, scorch.ErrAsyncPanic):
			d.dead = err
			return
		case errors.Is(err, scorch.ErrCleanup):
			d.leaked = true
			return
		case failure != nil && failure.Source == "merger":
			t, complaint = &d.merger, "the index's segments cannot be merged"
		}
		t.failure, t.failures = fmt.Errorf("%w (%w)", engine.ErrUnwritable, err), t.failures+1
		t.pause = min(max(2*t.pause, time.Second/2), longestPause)
		if pause = t.pause; time.Since(t.loggedAt) > time.Minute {
			t.loggedAt = time.Now()
			d.logger.Error(complaint, "cause", err)
		}
	})
	select {
	case <-d.closing:
	case <-time.After(pause):
	}
}

func (d *disk) progressed(kind scorch.EventKind) {
	switch kind {
	case scorch.EventKindPersisterProgress:
		d.update(func() {
			if d.persister.failure != nil {
				d.logger.Info("the index is saved again")
			}
			d.persister.failure, d.persister.pause = nil, 0
		})
	case scorch.EventKindMergerProgress:
		d.update(func() { d.merger.failure, d.merger.pause = nil, 0 })
	default:
	}
}

func (d *disk) death() error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.dead
}

// await returns once a condition holds, which is tried with the mutex held.
func (d *disk) await(ctx context.Context, holds func() bool) error {
	for {
		d.mutex.Lock()
		held, dead, changed := holds(), d.dead, d.changed
		if d.mutex.Unlock(); held || dead != nil {
			return dead
		}
		select {
		case <-changed:
		case <-d.closing:
			return engine.ErrClosed
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// write makes a batch searchable, and waits until it is saved or the disk is seen to fail.
func (e *Engine) write(batch *bleveapi.Batch) error {
	if e.inMemory {
		return e.scorch.Batch(batch)
	}
	d, saved, mergeFailures := e.disk, false, 0
	d.update(func() { d.unsaved, mergeFailures = d.unsaved+1, d.merger.failures })
	done := func(error) { d.update(func() { saved, d.unsaved = true, d.unsaved-1 }) }
	batch.SetPersistedCallback(done)
	if err := e.scorch.Batch(batch); err != nil {
		done(err)
		return err
	}
	// With a thousand files the persister waits for the merger, so the merger's failures can hold it up too.
	return d.await(context.Background(), func() bool { return saved || d.persister.failure != nil || d.merger.failures > mergeFailures+1 })
}

// note sets one of the index's notes about itself, or with nil deletes it.
func (e *Engine) note(key string, value []byte) error {
	batch := bleveapi.NewBatch()
	batch.SetInternal([]byte(key), value)
	if err := e.write(batch); err != nil {
		return err
	}
	return e.Unsaved()
}

// Unsaved is that of engine.Engine.
func (e *Engine) Unsaved() error {
	if e.inMemory {
		return engine.ErrInMemory
	}
	d := e.disk
	d.mutex.Lock()
	defer d.mutex.Unlock()
	switch {
	case d.unsaved == 0:
		return nil
	case d.persister.failure != nil:
		return d.persister.failure
	default:
		return d.merger.failure
	}
}

// releaseOldLists lets Bleve remove all but its latest list of segments, if it has lost track of any.
// It does so, and removes their files, after its next write.
func (e *Engine) releaseOldLists() error {
	var leaked bool
	if e.disk.update(func() { leaked, e.disk.leaked = e.disk.leaked, false }); !leaked {
		return nil
	}
	epochs, err := e.scorch.RootBoltSnapshotEpochs()
	for _, epoch := range epochs[min(1, len(epochs)):] {
		e.scorch.AddEligibleForRemoval(epoch)
	}
	return err
}
