package bleve

import (
	"context"
	"slices"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

func (sc *scorer) explainHit(ctx context.Context, part *segmentSearch, doc uint32) (engine.Explanation, error) {
	alone := *part
	alone.hits = []uint32{doc}
	scores, err := sc.score(ctx, &alone)
	if err != nil || scores == nil {
		return engine.Explanation{Boost: 1}, err
	}
	found := make([]document.Occurrence, len(sc.Terms))
	for i, term := range sc.Terms {
		list, err := sc.postings(part, term.Term)
		if err != nil {
			return engine.Explanation{}, err
		}
		if int(doc>>16) >= len(list.blocks) {
			continue
		}
		b := list.blocks[doc>>16]
		if at, has := slices.BinarySearchFunc(b.entries, uint16(doc), func(e entry, doc uint16) int { return int(e.doc) - int(doc) }); has {
			found[i] = b.palette[b.entries[at].occurrence]
		}
	}
	return sc.Explain(scores[0], found), nil
}
