package bleve

import (
	"cmp"
	"context"

	"github.com/blevesearch/bleve/v2/index/scorch/mergeplan"
	bleveapi "github.com/blevesearch/bleve_index_api"

	"searchd/index/internal/engine"
)

// Compact is that of engine.Engine. A search looks up its terms and counts its facets in each segment, so it leaves one.
func (e *Engine) Compact(ctx context.Context) error {
	const large, mostSegments = 4 * segmentSize, 100
	e.open.RLock()
	defer e.open.RUnlock()
	if e.closed {
		return engine.ErrClosed
	}
	documents, err := e.index.DocCount()
	if loaded := e.loaded.Swap(0); err != nil || e.inMemory || loaded < max(large, documents/2) {
		return err
	}
	e.eraser.mutex.Lock()
	defer e.eraser.mutex.Unlock()
	plan := mergeplan.SingleSegmentMergePlanOptions
	plan.SegmentsPerMergeTask, plan.MaxSegmentSize = mostSegments, mergeplan.DefaultMergePlanOptions.MaxSegmentSize
	if err = cmp.Or(e.Unsaved(), e.verifyFiles()); err == nil {
		err = e.forceMerge(ctx, plan)
	}
	if err != nil {
		return err
	}
	e.writing.Lock()
	defer e.writing.Unlock()
	return cmp.Or(e.refresh(), e.write(bleveapi.NewBatch())) // Bleve removes the old files only after a write
}

// forceMerge gives the errors that ForceMerge does not. That returns nil whatever happened,
// and only once the merger has succeeded, or has got as far as seeing that its context has ended.
func (e *Engine) forceMerge(ctx context.Context, plan mergeplan.MergePlanOptions) error {
	d, failures := e.disk, 0
	var failure, refusal error
	d.update(func() { failures = d.merger.failures })
	ended := func() bool {
		if d.merger.failures > failures {
			failure = cmp.Or(d.merger.failure, engine.ErrUnwritable)
		}
		return failure != nil || !e.eraser.merging
	}
	if err := d.await(ctx, ended); err != nil || failure != nil { // one that was given up
		return cmp.Or(err, failure)
	}
	merging, giveUp := context.WithCancel(ctx)
	defer giveUp()
	d.update(func() { e.eraser.merging = true })
	go func() {
		err := e.scorch.ForceMerge(merging, &plan)
		d.update(func() { refusal, e.eraser.merging = err, false })
	}()
	if err := d.await(ctx, ended); err != nil || failure != nil {
		return cmp.Or(err, failure)
	}
	return cmp.Or(refusal, ctx.Err())
}
