package bleve

import (
	"context"
	"strings"
	"sync"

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
	next := newView(snapshot)
	if previous != nil {
		next.prepare(previous)
	}
	snapshot.AddRef()
	e.views.replace(next)
	return nil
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

// Contents is that of engine.Engine.
func (e *Engine) Contents(ctx context.Context, audience catalog.Audience) (sequences map[string]int64, err error) {
	sequences = map[string]int64{}
	return sequences, e.reading(func(v *view) error {
		for i, a := range v.audiences[audience]().segments {
			for _, doc := range a.seen() {
				sequences[strings.Clone(v.segments[i].ID(doc))] = v.segments[i].Sequences[doc]
			}
		}
		return ctx.Err()
	})
}
