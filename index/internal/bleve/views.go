package bleve

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"searchd/catalog"
	"searchd/index/internal/engine"
)

// views keeps the view that searches use. The first search makes one. After that the writer
// makes each next one ready before searches move to it, so that none of them waits.
type views struct {
	mutex  sync.Mutex
	latest *view
}

// acquire returns the latest view, whose snapshot the caller closes, or nil.
func (v *views) acquire() *view {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	if v.latest != nil {
		v.latest.snapshot.AddRef()
	}
	return v.latest
}

func (v *views) inUse() bool {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	return v.latest != nil
}

func (v *views) replace(next *view) {
	v.mutex.Lock()
	old := v.latest
	v.latest = next
	if v.mutex.Unlock(); old != nil {
		_ = old.snapshot.Close() // it was only read
	}
}

// refresh moves searches to the current segments, if there have been any searches. The caller holds writing.
func (e *Engine) refresh() error {
	if !e.views.inUse() {
		return nil
	}
	return e.guarded(e.makeView)
}

func (e *Engine) makeView() error {
	snapshot, err := e.snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Close()
	previous := e.views.latest // only the holder of writing changes it
	if previous != nil && previous.snapshot == snapshot {
		return nil
	}
	// A segment keeps its id and its document numbers when it moves from memory to disk.
	known := map[uint64]*columns{}
	if previous != nil {
		for i, s := range previous.snapshot.Segments() {
			known[s.Id()] = previous.columns[i]
		}
	}
	all := make([]*columns, len(snapshot.Segments()))
	var builders errgroup.Group
	builders.SetLimit(runtime.GOMAXPROCS(0))
	for i, s := range snapshot.Segments() {
		if all[i] = known[s.Id()]; all[i] == nil {
			builders.Go(func() error {
				return e.guarded(func() (err error) {
					all[i], err = buildColumns(s.Segment())
					return err
				})
			})
		}
	}
	if err := builders.Wait(); err != nil {
		return fmt.Errorf("reading the index: %w", err)
	}
	next := newView(snapshot, all)
	if previous != nil {
		err = next.prepare(previous)
	}
	if err == nil {
		snapshot.AddRef()
		e.views.replace(next)
	}
	return err
}

// reading runs work on the latest view.
func (e *Engine) reading(work func(*view) error) error {
	e.open.RLock()
	defer e.open.RUnlock()
	if e.closed {
		return engine.ErrClosed
	}
	return e.guarded(func() error {
		if !e.views.inUse() {
			if err := e.makeFirstView(); err != nil {
				return err
			}
		}
		v := e.views.acquire()
		defer v.snapshot.Close()
		return work(v)
	})
}

func (e *Engine) makeFirstView() error {
	e.writing.Lock()
	defer e.writing.Unlock()
	return e.makeView()
}

func (e *Engine) Contents(ctx context.Context, audience catalog.Audience) (sequences map[string]int64, err error) {
	sequences = map[string]int64{}
	return sequences, e.reading(func(v *view) error {
		for i, docs := range v.audiences[audience]().seen {
			for _, doc := range docs {
				id, stored, err := readStored(v.snapshot.Segments()[i].Segment(), uint64(doc))
				if err != nil {
					return err
				}
				sequences[id] = stored.Sequence
			}
		}
		return ctx.Err()
	})
}
