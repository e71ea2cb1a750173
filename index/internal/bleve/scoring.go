package bleve

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"

	"searchd/index/internal/bm25"
	"searchd/index/internal/engine"
)

// scorer scores hits by BM25. Every hit takes the same steps in the same order,
// whichever segment it is in, so equal records get equal scores to the last bit.
type scorer struct {
	*search
	*bm25.Weights
	spare *tallies
}

var spareTallies = sync.Pool{New: func() any { return new(tallies) }}

// newScorer returns a scorer whose spare goes back to spareTallies.
func (s *search) newScorer() (*scorer, error) {
	holders := make([]int, len(s.Ranking.Terms))
	for i, term := range s.Ranking.Terms {
		for _, part := range s.segments {
			found, err := part.lookUp(term.Term)
			if err != nil {
				return nil, err
			}
			holders[i] += int(found.docs.GetCardinality() - found.docs.AndCardinality(part.unseen))
		}
	}
	return &scorer{s, bm25.NewWeights(s.Ranking, s.audience.Statistics, holders), spareTallies.Get().(*tallies)}, nil
}

// tallies has an entry for each hit of a segment, or none if nothing is ranked.
type tallies []bm25.Tally

// bits orders as the hits do: a score's bits do, and its sign bit is free for those that come first.
func (t tallies) bits(hit int) uint32 {
	if t == nil {
		return 0
	}
	if t[hit].First {
		return math.Float32bits(t[hit].Score) | 1<<31
	}
	return math.Float32bits(t[hit].Score)
}

// score returns tallies that last until it is called again.
func (sc *scorer) score(ctx context.Context, part *segmentSearch) (tallies, error) {
	if len(sc.TermWeights) == 0 || len(part.hits) == 0 {
		return nil, nil
	}
	*sc.spare = slices.Grow((*sc.spare)[:0], len(part.hits))[:len(part.hits)]
	scores := *sc.spare
	for i, doc := range part.hits { // all at once, when the processor can wait for many together
		scores[i] = bm25.Tally{Lengths: part.columns.facts[doc].Lengths}
	}
	for i, term := range sc.Terms {
		if part.terms[term.Term].docs.IsEmpty() {
			continue
		}
		list, err := sc.postings(part, term.Term)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		from := 0
		for upper, b := range list.blocks {
			to, _ := slices.BinarySearch(part.hits, uint32(upper+1)<<16)
			sc.addTerm(i, b, part.hits[from:to], scores[from:to])
			from = to
		}
	}
	for _, lift := range sc.Lifts {
		if err := sc.eachMatch(ctx, part, lift.Query, func(hit int) { scores[hit].Doublings += lift.Doublings }); err != nil {
			return nil, err
		}
	}
	for i := range scores {
		scores[i].Score = scores[i].Lifted(scores[i].Score * sc.Boost(&scores[i]))
	}
	if sc.First == nil {
		return scores, nil
	}
	return scores, sc.eachMatch(ctx, part, sc.First, func(hit int) { scores[hit].First = true })
}

// eachMatch calls use with the place of each of a segment's hits that a query matches.
func (sc *scorer) eachMatch(ctx context.Context, part *segmentSearch, query engine.Query, use func(hit int)) error {
	matched, err := matcher{part, sc.search, ctx}.match(query, engine.AllFields, part.matched)
	if err != nil || matched.IsEmpty() {
		return err
	}
	if part.matched != nil {
		matched = roaring.And(matched, part.matched)
	}
	hit := 0
	matched.Iterate(func(doc uint32) bool {
		for hit < len(part.hits) && part.hits[hit] < doc {
			hit++
		}
		if hit < len(part.hits) && part.hits[hit] == doc {
			use(hit)
		}
		return hit < len(part.hits)
	})
	return nil
}

// addTerm adds a term's score to those of the hits in one block that have it.
func (sc *scorer) addTerm(term int, b block, hits []uint32, scores tallies) {
	entries := b.entries
	for hit, doc := range hits {
		if len(entries) > 0 && entries[0].doc < uint16(doc) {
			entries = seek(entries, uint16(doc))
		}
		if len(entries) == 0 {
			return
		}
		if entries[0].doc != uint16(doc) {
			continue
		}
		sc.Add(&scores[hit], term, &b.palette[entries[0].occurrence])
		entries = entries[1:]
	}
}

// seek drops the entries before a document, of which the first is one. It leaps
// in doubling steps, so the cost is the logarithm of the distance.
func seek(entries []entry, doc uint16) []entry {
	last, step := 0, 1 // entries[last] is before doc
	for ; last+step < len(entries) && entries[last+step].doc < doc; step *= 2 {
		last += step
	}
	for step /= 2; step > 0; step /= 2 {
		if last+step < len(entries) && entries[last+step].doc < doc {
			last += step
		}
	}
	return entries[last+1:]
}
