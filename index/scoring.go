package index

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"
)

// BM25's parameters. Characters repeat more than words do, so k1 is below its usual 1.2.
const (
	saturation = 0.9  // k1
	lengthBias = 0.75 // b
)

// scorer scores hits by BM25. Every hit takes the same steps in the same order,
// whichever segment it is in, so equal records get equal scores to the last bit.
type scorer struct {
	*search
	// termWeights has each ranking term's weight times its inverse document frequency.
	termWeights []float32
	// For each field: its weight, and what each unit of its length adds to BM25's divisor.
	fieldWeights, perUnit [fieldCount]float32
	// boosts has the factor for each set of fields that lack a Whole term.
	boosts     [1 << fieldCount]float32
	wholeTerms uint16
	spare      *tallies
}

var spareTallies = sync.Pool{New: func() any { return new(tallies) }}

// newScorer returns a scorer whose spare goes back to spareTallies.
func (s *search) newScorer() (*scorer, error) {
	sc := &scorer{search: s, spare: spareTallies.Get().(*tallies)}
	for f := range fieldCount {
		weight := s.Ranking.Fields[Field(f)]
		sc.fieldWeights[f] = float32(max(weight.Weight, 0)) * (saturation + 1)
		sc.perUnit[f] = saturation * lengthBias / float32(s.audience.averageLengths[f])
		for lacking := range sc.boosts {
			sc.boosts[lacking] = max(sc.boosts[lacking], 1, float32(weight.WholeBoost)*float32(^lacking>>f&1))
		}
	}
	for _, term := range s.Ranking.Terms {
		holders := 0.0
		for _, part := range s.segments {
			found, err := part.lookUp(term.Term)
			if err != nil {
				return nil, err
			}
			holders += float64(found.docs.GetCardinality() - found.docs.AndCardinality(part.unseen))
		}
		idf := math.Log(1 + (float64(s.audience.count)-holders+0.5)/(holders+0.5))
		sc.termWeights = append(sc.termWeights, float32(max(term.Weight, 0)*idf))
		if term.Whole {
			sc.wholeTerms++
		}
	}
	return sc, nil
}

// tally is a hit's score so far.
type tally struct {
	score float32
	// wholeTerms counts the Whole terms that the hit has, and lacking has a bit for each field without one of them.
	wholeTerms uint16
	lacking    uint8
	first      bool
	// lengths are fetched for all hits at once, when the processor can wait for many together.
	lengths [fieldCount]uint16
}

// tallies has an entry for each hit of a segment, or none if nothing is ranked.
type tallies []tally

// bits orders as the hits do: a score's bits do, and its sign bit is free for those that come first.
func (t tallies) bits(hit int) uint32 {
	if t == nil {
		return 0
	}
	if t[hit].first {
		return math.Float32bits(t[hit].score) | 1<<31
	}
	return math.Float32bits(t[hit].score)
}

// score returns tallies that last until it is called again.
func (sc *scorer) score(ctx context.Context, part *segmentSearch) (tallies, error) {
	if len(sc.termWeights) == 0 || len(part.hits) == 0 {
		return nil, nil
	}
	*sc.spare = slices.Grow((*sc.spare)[:0], len(part.hits))[:len(part.hits)]
	scores := *sc.spare
	for i, doc := range part.hits {
		scores[i] = tally{lengths: part.columns.facts[doc].Lengths}
	}
	for i, term := range sc.Ranking.Terms {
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
	for i := range scores {
		scores[i].score *= sc.boost(&scores[i])
	}
	if sc.Ranking.First == nil {
		return scores, nil
	}
	first, err := matcher{part, sc.search, ctx}.match(sc.Ranking.First, allFields, nil)
	if err != nil {
		return nil, err
	}
	for i, doc := range part.hits {
		scores[i].first = first.Contains(doc)
	}
	return scores, nil
}

func (sc *scorer) boost(t *tally) float32 {
	if sc.wholeTerms == 0 || t.wholeTerms != sc.wholeTerms {
		return 1
	}
	boost := sc.boosts[t.lacking%uint8(len(sc.boosts))]
	if t.lacking&(1<<Title) == 0 && int(t.lengths[Title]) == sc.Ranking.ExactLength {
		boost *= float32(max(sc.Ranking.ExactBoost, 1))
	}
	return boost
}

// inField is BM25's part for one field, before the term's weight.
func (sc *scorer) inField(field int, count uint8, lengths *[fieldCount]uint16) float32 {
	return sc.fieldWeights[field] * float32(count) / (float32(count) + saturation*(1-lengthBias) + sc.perUnit[field]*float32(lengths[field]))
}

// addTerm adds a term's score to those of the hits in one block that have it.
func (sc *scorer) addTerm(term int, b block, hits []uint32, scores tallies) {
	weight, whole, entries := sc.termWeights[term], sc.Ranking.Terms[term].Whole, b.entries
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
		found, t, sum := &b.palette[entries[0].occurrence], &scores[hit], float32(0)
		for fields := found.fields; fields != 0; fields &= fields - 1 {
			f := bits.TrailingZeros8(fields)
			sum += sc.inField(f, found.counts[f], &t.lengths)
		}
		t.score += weight * sum
		if whole {
			t.wholeTerms++
			t.lacking |= ^found.fields
		}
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
