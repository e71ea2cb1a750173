package bleve

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/blevesearch/bleve/v2/index/scorch/mergeplan"
	segment "github.com/blevesearch/scorch_segment_api/v2"
)

// finishErasing rewrites the segments if an erasure is noted: Bleve only flags
// a deleted document, and its terms stay in the file until a merge.
func (e *Engine) finishErasing(ctx context.Context) error {
	if noted, err := e.index.GetInternal([]byte(erasingKey)); err != nil || noted == nil {
		return err
	}
	plan := mergeplan.SingleSegmentMergePlanOptions
	plan.SegmentsPerMergeTask = 1000
	const attempts = 5 // a merge that is already under way can take the segments first
	for range attempts {
		dirty, err := e.hasDeletions()
		if err != nil {
			return err
		}
		if !dirty {
			return cmp.Or(e.refresh(), e.awaitOldFiles(ctx)) // the view has the old files open
		}
		// Bleve never merges a lone segment, so it is given a second one.
		if err := e.scorch.Update(fillerDocument()); err != nil {
			return err
		}
		if err := errors.Join(e.scorch.ForceMerge(ctx, &plan), ctx.Err()); err != nil {
			return err
		}
	}
	return errors.New("erased text could not be merged out of the index")
}

func (e *Engine) hasDeletions() (bool, error) {
	snapshot, err := e.snapshot()
	if err != nil {
		return false, err
	}
	defer snapshot.Close()
	for _, s := range snapshot.Segments() {
		if s.LiveSize() < s.FullSize() {
			return true, nil
		}
	}
	return false, nil
}

// awaitOldFiles ends an erasure once the files of the merged segments are gone.
// If a long search still holds them, the note stays, and the next batch tries again.
func (e *Engine) awaitOldFiles(ctx context.Context) error {
	for deadline := time.Now().Add(5 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		switch old, err := e.hasOldFiles(); {
		case err != nil:
			return err
		case !old:
			return e.index.DeleteInternal([]byte(erasingKey))
		}
		// Bleve removes files only after a write.
		if err := errors.Join(e.index.SetInternal([]byte(erasingKey), []byte("yes")), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

func (e *Engine) hasOldFiles() (bool, error) {
	snapshot, err := e.snapshot()
	if err != nil {
		return false, err
	}
	defer snapshot.Close()
	inUse := map[string]bool{}
	for _, s := range snapshot.Segments() {
		if file, ok := s.Segment().(segment.PersistedSegment); ok {
			inUse[filepath.Base(file.Path())] = true
		}
	}
	entries, err := os.ReadDir(filepath.Join(e.path, "store"))
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
		return filepath.Ext(entry.Name()) == ".zap" && !inUse[entry.Name()]
	}), err
}
