package index

import (
	"context"
	"errors"

	"github.com/blevesearch/bleve/v2/index/scorch/mergeplan"
)

// finishErasing rewrites the segments if an erasure is noted: Bleve only flags
// a deleted document, and its terms stay in the file until a merge.
func (e *bleveEngine) finishErasing(ctx context.Context) error {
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
			return e.index.DeleteInternal([]byte(erasingKey))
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

func (e *bleveEngine) hasDeletions() (bool, error) {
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
