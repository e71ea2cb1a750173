package bleve

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/blevesearch/bleve/v2/index/scorch/mergeplan"
	bleveapi "github.com/blevesearch/bleve_index_api"
	segment "github.com/blevesearch/scorch_segment_api/v2"

	"searchd/index/internal/engine"
)

// eraser is the state of Purge. Bleve only flags a deleted document, and its terms stay in the file until a merge.
type eraser struct {
	mutex sync.Mutex // held for a whole Purge or Compact
	// noted counts the batches with an erasure, under the engine's writing. It starts at 1, for any from before it was opened.
	noted int
	// merged is what noted was before the last merge that succeeded, and old has the files that this merge left.
	merged int
	old    []string
	// merging is true until ForceMerge has returned, which can be long after it was given up. The disk's mutex guards it.
	merging bool
}

var errOldFiles = errors.New("the index's old files cannot be removed yet, since they are in use")

// Purge is that of engine.Engine.
func (e *Engine) Purge(ctx context.Context) error {
	e.open.RLock()
	defer e.open.RUnlock()
	if e.closed {
		return engine.ErrClosed
	}
	return e.purge(ctx)
}

func (e *Engine) purge(ctx context.Context) error {
	e.eraser.mutex.Lock()
	defer e.eraser.mutex.Unlock()
	for {
		if note, err := e.index.GetInternal([]byte(erasingKey)); err != nil || note == nil {
			return err
		}
		e.writing.Lock()
		noted, err := e.eraser.noted, cmp.Or(e.Unsaved(), e.verifyFiles()) // only what is in files can be merged
		if e.writing.Unlock(); err != nil {
			return err
		}
		if e.eraser.merged != noted {
			if err := e.mergeOutDeleted(ctx); err != nil {
				return err
			}
			if e.eraser.old, err = e.unusedFiles(); err != nil {
				return err
			}
			e.eraser.merged = noted
		}
		if err := e.awaitOldFiles(ctx); err != nil {
			return err
		}
		if e.writing.Lock(); e.eraser.noted == noted {
			err = e.note(erasingKey, nil)
		}
		if e.writing.Unlock(); err != nil {
			return err
		}
	}
}

// mergeOutDeleted rewrites each segment that has deleted documents by itself, which needs the least room.
func (e *Engine) mergeOutDeleted(ctx context.Context) error {
	plan := mergeplan.SingleSegmentMergePlanOptions
	plan.SegmentsPerMergeTask, plan.CalcBudget = 1, func(int64, int64, *mergeplan.MergePlanOptions) int { return 0 }
	// A merge from before the erasure may be copying the text into a new segment. Bleve ends
	// that one first, so only after this one is it known which segments can have the text.
	if err := e.forceMerge(ctx, plan); err != nil {
		return err
	}
	suspects, _, err := e.segmentsWithDeletions()
	const attempts = 5
	for attempt := 0; err == nil; attempt++ {
		dirty, all, failure := e.segmentsWithDeletions()
		switch {
		case failure != nil || !slices.ContainsFunc(dirty, func(id uint64) bool { return slices.Contains(suspects, id) }):
			return failure
		case attempt == attempts:
			return errors.New("erased text could not be merged out of the index")
		case all == 1 || attempt > 0: // Bleve never merges a lone segment, so it is given a second one
			filler := bleveapi.NewBatch()
			filler.Update(fillerDocument())
			e.writing.Lock()
			err = cmp.Or(e.write(filler), e.Unsaved())
			e.writing.Unlock()
		}
		if err == nil {
			err = e.forceMerge(ctx, plan)
		}
	}
	return err
}

func (e *Engine) segmentsWithDeletions() (ids []uint64, all int, err error) {
	snapshot, err := e.snapshot()
	if err != nil {
		return nil, 0, err
	}
	defer snapshot.Close()
	for _, s := range snapshot.Segments() {
		if s.LiveSize() < s.FullSize() {
			ids = append(ids, s.Id())
		}
	}
	return ids, len(snapshot.Segments()), nil
}

// awaitOldFiles waits a while for the files that the merge left to go. One that was still being written then comes into use.
func (e *Engine) awaitOldFiles(ctx context.Context) error {
	for wait := 5 * time.Millisecond; wait < 2*time.Second; wait *= 2 {
		unused, err := e.unusedFiles()
		if err != nil || !slices.ContainsFunc(e.eraser.old, func(name string) bool { return slices.Contains(unused, name) }) {
			return err
		}
		// The view has the old files open, and Bleve removes files only after a write.
		e.writing.Lock()
		err = cmp.Or(e.refresh(), e.releaseOldLists(), e.note(erasingKey, []byte("yes")))
		if e.writing.Unlock(); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
	}
	return errOldFiles
}

func (e *Engine) unusedFiles() (names []string, err error) {
	snapshot, err := e.snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	inUse := map[string]bool{}
	for _, s := range snapshot.Segments() {
		if file, ok := s.Segment().(segment.PersistedSegment); ok {
			inUse[filepath.Base(file.Path())] = true
		}
	}
	names, err = segmentFiles(e.path)
	return slices.DeleteFunc(names, func(name string) bool { return inUse[name] }), err
}

// segmentFiles lists those of an index, in the order in which they were begun.
func segmentFiles(path string) (names []string, err error) {
	entries, err := os.ReadDir(filepath.Join(path, storeFolder))
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".zap" {
			names = append(names, entry.Name())
		}
	}
	return names, err
}
