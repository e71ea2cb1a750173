package bleve

import (
	"math"

	"searchd/index/internal/bm25"
	"searchd/index/internal/document"
	"searchd/index/internal/engine"
	"searchd/index/internal/segment"
)

// chunkSize is how many hits are worked on together, so that their arrays stay in the processor's cache.
const chunkSize = 512

// A hit's tier has its doublings in the lowest byte, and firstTier if it comes before the others.
const firstTier = 1 << 31

// scorer scores hits by BM25. Every hit takes the same steps in the same order, whichever segment it is in, so
// equal records get equal scores to the last bit. A hit is spared them if a bound shows that it cannot reach the page.
type scorer struct {
	*search
	*bm25.Weights
	// present has the ranking's terms that the segment in hand has.
	present       []presentTerm
	places, codes []uint32
	bounds        *bm25.Bounds
	offered       int // hits so far
}

type presentTerm struct {
	*segment.Postings
	number int // in the ranking
	// These go by code. The occurrences are filled as they are met, and the steps if hits are bounded.
	occurrences []document.Occurrence
	steps       []bm25.Sum
}

// newScorer returns nil if nothing is ranked.
func (s *search) newScorer() *scorer {
	if len(s.ranked) == 0 {
		return nil
	}
	holders := make([]int, len(s.ranked))
	for i, key := range s.ranked {
		for _, part := range s.segments {
			holders[i] += part.countSeen(part.postings(key))
		}
	}
	numbers := &s.scratch.numbers
	return &scorer{search: s, Weights: bm25.NewWeights(s.Ranking, s.statistics, holders), places: numbers.take(chunkSize), codes: numbers.take(chunkSize)}
}

func (p *segmentSearch) countSeen(postings *segment.Postings) int {
	unseen, numbers := p.audience.unseen, &p.scratch.numbers
	if 8*len(unseen) > postings.CostOfAdding() {
		return postings.Count - postings.CountIn(p.audience.unseenSet)
	}
	defer numbers.rewind(numbers.used)
	places, _ := postings.Find(unseen, numbers.take(len(unseen)), numbers.take(len(unseen)))
	return postings.Count - len(places)
}

// offer gives the leaders those of a segment's hits that may be among them.
func (sc *scorer) offer(best *leaders, part *segmentSearch) {
	if len(part.hits) == 0 {
		return
	}
	numbers, words, occurrences := &sc.scratch.numbers, &sc.scratch.words, &sc.scratch.occurrences
	defer numbers.rewind(numbers.used)
	defer words.rewind(words.used)
	defer occurrences.rewind(occurrences.used)
	sc.present = sc.present[:0]
	for i, key := range sc.ranked {
		if postings := part.postings(key); postings.Count > 0 {
			sc.present = append(sc.present, presentTerm{Postings: postings, number: i, occurrences: occurrences.zeros(len(postings.Palette))})
		}
	}
	hits, tiers, room, bounded := part.hits, sc.tiersOf(part), numbers.take(chunkSize), len(part.hits) > 4*best.size && sc.prepareBounds(part)
	for len(hits) > 0 && sc.ctx.Err() == nil {
		length := min(len(hits), chunkSize, 4*best.size+2*sc.offered) // the first are short, while the bar rises fast
		docs, chunkTiers := room[:copy(room, hits[:length])], tiers[:length]
		if hits, tiers, sc.offered = hits[length:], tiers[length:], sc.offered+length; bounded && best.full {
			docs = sc.keepPromising(part, docs, chunkTiers, best.bar.Score)
		}
		tallies := sc.tally(part, docs)
		for i := range tallies {
			best.offer(part, docs[i], orderOf(tallies[i].Score*sc.Boost(&tallies[i]), chunkTiers[i]), chunkTiers[i])
		}
	}
}

// prepareBounds works out the steps of the present terms, unless that would take longer than scoring a segment's hits.
func (sc *scorer) prepareBounds(part *segmentSearch) bool {
	const stepsForAScore = 2
	steps, weights := 0, float32(0)
	for _, term := range sc.present {
		steps, weights = steps+len(term.Palette), weights+sc.TermWeights[term.number]
	}
	if steps > stepsForAScore*len(part.hits)*len(sc.present) {
		return false
	}
	if sc.bounds == nil {
		if sc.bounds = bm25.NewBounds(sc.Weights); sc.bounds == nil {
			return false
		}
	}
	sc.bounds.Scale(weights)
	for i := range sc.present {
		term := &sc.present[i]
		term.steps = sc.scratch.words.take(len(term.Palette))
		sc.bounds.Steps(term.steps, term.number, term.Palette)
	}
	return true
}

// orderOf returns what orders as the hits do: a score's bits do, and its sign bit is free for those that come first.
func orderOf(boosted float32, tier uint32) uint32 {
	return math.Float32bits(bm25.Lifted(boosted, uint8(tier))) | tier&firstTier
}

// tiersOf returns the tier of each of a segment's hits.
func (sc *scorer) tiersOf(part *segmentSearch) []uint32 {
	tiers, words := sc.scratch.numbers.zeros(len(part.hits)), &sc.scratch.words
	for _, lift := range sc.lifts {
		if part.bind(lift.node) == 0 {
			continue
		}
		used := words.used
		set := part.emptySet()
		part.mark(lift.node, part.hits, set)
		for i, doc := range part.hits {
			tiers[i] += lift.tier * uint32(set.Has(doc))
		}
		words.rewind(used)
	}
	return tiers
}

// tally scores some hits in full, but for their boosts and tiers.
func (sc *scorer) tally(part *segmentSearch, docs []uint32) []bm25.Tally {
	tallies := sc.scratch.tallies[:len(docs)]
	for i, doc := range docs { // all at once, when the processor can wait for many together
		tallies[i] = bm25.Tally{Lengths: part.Lengths[doc].Units}
	}
	for t := 0; t < len(sc.present) && len(docs) > 0; t++ {
		term := &sc.present[t]
		places, codes := term.Find(docs, sc.places, sc.codes)
		for i, code := range codes {
			if term.occurrences[code].Fields == 0 {
				term.occurrences[code] = document.OccurrenceOf(term.Palette[code])
			}
			sc.Add(&tallies[places[i]], term.number, &term.occurrences[code])
		}
	}
	return tallies
}

// keepPromising drops the hits whose bound is under a bar. It keeps the tiers in step.
func (sc *scorer) keepPromising(part *segmentSearch, docs, tiers []uint32, bar uint32) []uint32 {
	sums, lengths, reach := sc.scratch.sums[:len(docs)], sc.scratch.lengths[:len(docs)], sc.scratch.reach[:len(docs)]
	clear(sums)
	for i, doc := range docs {
		lengths[i] = part.Brief[doc]
	}
	for t := range sc.present {
		sc.present[t].AddSteps(sums, sc.present[t].steps, docs, sc.places, sc.codes)
	}
	sc.bounds.Reach(reach, sums, lengths)
	kept := 0
	for i, bound := range reach {
		if orderOf(bound, tiers[i]) >= bar {
			docs[kept], tiers[kept] = docs[i], tiers[i]
			kept++
		}
	}
	return docs[:kept]
}

// explain may be called on a nil scorer.
func (sc *scorer) explain(c candidate) engine.Explanation {
	if sc == nil {
		return engine.Explanation{Boost: 1}
	}
	found := make([]document.Occurrence, len(sc.ranked))
	for i, key := range sc.ranked {
		postings := c.part.postings(key)
		if _, codes := postings.Find([]uint32{c.doc}, sc.places, sc.codes); len(codes) > 0 {
			found[i] = document.OccurrenceOf(postings.Palette[codes[0]])
		}
	}
	return sc.Explain(bm25.Tally{Lengths: c.part.Lengths[c.doc].Units, First: c.tier >= firstTier, Doublings: uint8(c.tier)}, found)
}
