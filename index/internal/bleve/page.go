package bleve

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"strings"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// candidate is one of a segment's best hits. Its Score is that of tallies.bits.
type candidate struct {
	engine.Position
	part *segmentSearch
	doc  uint32
}

func comparePositions(p, other engine.Position) int {
	return cmp.Or(cmp.Compare(other.Score, p.Score), cmp.Compare(other.Date, p.Date), strings.Compare(p.ID, other.ID))
}

// page gives the result the hits from the request's offset up to end.
func (s *search) page(ctx context.Context, result *engine.Result, end int) error {
	scorer, err := s.newScorer()
	if err != nil {
		return err
	}
	defer spareTallies.Put(scorer.spare)
	var candidates []candidate
	for _, part := range s.segments {
		scores, err := scorer.score(ctx, part)
		if err == nil {
			candidates, err = s.appendBest(candidates, part, scores, end+1) // one more tells whether there is a next page
		}
		if err != nil {
			return err
		}
	}
	slices.SortFunc(candidates, func(a, b candidate) int { return comparePositions(a.Position, b.Position) })
	if s.Collapse {
		candidates = s.firstOfEachSeries(candidates)
	}
	if len(candidates) > end {
		result.Next = new(candidates[end-1].Position)
	}
	for _, c := range candidates[min(s.Offset, len(candidates)):min(end, len(candidates))] {
		if s.Collapse {
			result.SeriesSizes = append(result.SeriesSizes, int((*s.seriesSizes)[s.seriesOf(c.part, c.doc)]))
		}
		if s.Derived {
			derived, err := readDerived(c.part.segment, uint64(c.doc))
			if err != nil {
				return err
			}
			result.Derived = append(result.Derived, derived)
		}
		if result.IDs = append(result.IDs, c.ID); s.Explain {
			explanation, err := scorer.explainHit(ctx, c.part, c.doc)
			if err != nil {
				return err
			}
			result.Explanations = append(result.Explanations, explanation)
		}
	}
	return nil
}

func (s *search) appendBest(candidates []candidate, part *segmentSearch, scores tallies, size int) (_ []candidate, err error) {
	ties := part.columns.byDate
	if s.ByID {
		ties = part.columns.byID
	}
	position := func(score, rank uint32) engine.Position {
		doc := ties.docs[rank]
		id, failure := part.segment.DocID(uint64(doc))
		if err = cmp.Or(err, failure); err != nil {
			return engine.Position{}
		}
		p := engine.Position{Score: score, ID: string(id[len(document.RecordPrefix):])}
		if !s.ByID {
			p.Date = part.columns.facts[doc].Date
		}
		return p
	}
	best := newLeaders(size)
	if after := s.After; after != nil {
		best.startAt(after.Score, uint32(sort.Search(len(ties.docs), func(rank int) bool { return comparePositions(position(after.Score, uint32(rank)), *after) > 0 })))
	}
	if s.Collapse {
		s.offerOneOfEachSeries(best, part, scores, ties)
	} else if scores != nil || s.After != nil || !offerFirst(best, part.hits, ties) {
		for i, doc := range part.hits {
			best.offer(scores.bits(i), ties.rank[doc])
		}
	}
	for score, rank := range best.all() {
		candidates = append(candidates, candidate{position(score, rank), part, ties.docs[rank]})
	}
	return candidates, err
}

// offerFirst looks for enough hits at the start of an order, which is quicker than offering
// all of them where most documents are hits. It offers none if it does not find them soon.
func offerFirst(best *leaders, hits []uint32, ties order) bool {
	const costOfSearch = 32 // in offers
	var ranks []uint32
	for rank, doc := range ties.docs[:len(hits)/costOfSearch] {
		if _, isHit := slices.BinarySearch(hits, doc); isHit {
			ranks = append(ranks, uint32(rank))
		}
		if len(ranks) == best.size {
			for _, rank := range ranks {
				best.offer(0, rank)
			}
			return true
		}
	}
	return false
}
