package bleve

import (
	"sort"
	"strings"

	"searchd/index/internal/engine"
)

// page gives the result the hits from the request's offset up to end. Series is nil unless they are
// collapsed, and the scratch's counter then has the size of each.
func (s *search) page(result *engine.Result, end int, series *facetView) {
	best, scorer := &leaders{size: end + 1, after: s.After, series: series}, s.newScorer() // one more tells whether there is a next page
	for _, part := range s.segments {
		if scorer != nil {
			scorer.offer(best, part)
		} else {
			part.offerUnranked(best)
		}
	}
	if best.trim(); len(best.kept) > end {
		result.Next = new(best.kept[end-1].Position)
		result.Next.ID = strings.Clone(result.Next.ID)
	}
	for _, c := range best.kept[min(s.Offset, len(best.kept)):min(end, len(best.kept))] {
		if result.IDs = append(result.IDs, strings.Clone(c.ID)); s.Collapse {
			result.SeriesSizes = append(result.SeriesSizes, int(s.scratch.counter.totals[c.series]))
		}
		if s.Derived {
			result.Sequences = append(result.Sequences, c.part.Sequences[c.doc])
			result.Derived = append(result.Derived, strings.Clone(c.part.Derived(c.doc, &s.scratch.text)))
		}
		if s.Explain {
			result.Explanations = append(result.Explanations, scorer.explain(c))
		}
	}
}

// dateOf returns the Date of a document's position.
func (p *segmentSearch) dateOf(doc uint32) uint32 {
	if p.ByID {
		return 0
	}
	return p.Date[doc]
}

// offerUnranked goes by the segment's own order where many documents are hits, and so stops early.
func (p *segmentSearch) offerUnranked(best *leaders) {
	const many = 32 // one in so many
	if len(p.hits)*many < p.Len() {
		for _, doc := range p.hits {
			best.offer(p, doc, 0, 0)
		}
		return
	}
	order := p.DateOrder
	if p.ByID {
		order = p.IDOrder
	}
	if p.After != nil {
		order = order[sort.Search(len(order), func(i int) bool {
			return comparePositions(engine.Position{Date: p.dateOf(order[i]), ID: p.ID(order[i])}, *p.After) > 0
		}):]
	}
	defer p.scratch.words.rewind(p.scratch.words.used)
	set, wanted := p.audience.unseenSet, 0
	if !p.isNearlyAll(p.hits) {
		set, wanted = p.emptySet(), 1
		set.Add(p.hits...)
	}
	for _, doc := range order {
		if set.Has(doc) == wanted && !best.offer(p, doc, 0, 0) {
			return
		}
	}
}
