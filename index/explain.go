package index

import (
	"context"
	"slices"
)

// explain scores one hit again, a term and a field at a time.
func (sc *scorer) explain(ctx context.Context, part *segmentSearch, doc uint32) (Explanation, error) {
	alone := *part
	alone.hits = []uint32{doc}
	scores, err := sc.score(ctx, &alone)
	if err != nil || scores == nil {
		return Explanation{Boost: 1}, err
	}
	e := Explanation{Score: float64(scores[0].score), First: scores[0].first, Boost: float64(sc.boost(&scores[0]))}
	for i, term := range sc.Ranking.Terms {
		list, err := sc.postings(part, term.Term)
		if err != nil {
			return e, err
		}
		if int(doc>>16) >= len(list.blocks) {
			continue
		}
		b := list.blocks[doc>>16]
		at, found := slices.BinarySearchFunc(b.entries, uint16(doc), func(e entry, doc uint16) int { return int(e.doc) - int(doc) })
		for f := 0; found && f < fieldCount; f++ {
			if count := b.palette[b.entries[at].occurrence].counts[f]; count > 0 {
				score := sc.termWeights[i] * sc.inField(f, count, &part.columns.facts[doc].Lengths)
				e.Parts = append(e.Parts, ScorePart{Term: term.Term, Field: Field(f), Count: int(count), Score: float64(score)})
			}
		}
	}
	return e, nil
}
