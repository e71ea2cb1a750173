package index

import (
	"cmp"
	"context"
	"math"
)

// BM25's parameters, at their usual values.
const (
	saturation = 1.2  // k1
	lengthBias = 0.75 // b
)

// scorer scores hits by BM25. Every hit takes the same steps in the same order,
// whichever segment it is in, so equal records get equal scores to the last bit.
type scorer struct {
	*search
	// termWeights has each ranking term's weight times its inverse document frequency.
	termWeights []float32
	fields      [fieldCount]fieldScorer
	wholeTerms  uint16
}

type fieldScorer struct {
	weight, perUnit, wholeBoost float32
}

func (s *search) newScorer() (*scorer, error) {
	sc := &scorer{search: s}
	for f := range sc.fields {
		weight := s.Ranking.Fields[Field(f)]
		sc.fields[f] = fieldScorer{
			weight:     float32(max(weight.Weight, 0) * (saturation + 1)),
			perUnit:    float32(saturation * lengthBias / s.audience.averageLengths[f]),
			wholeBoost: float32(weight.WholeBoost),
		}
	}
	for _, term := range s.Ranking.Terms {
		holders := 0.0
		for _, part := range s.segments {
			found, err := part.lookUp(term.Term)
			if err != nil {
				return nil, err
			}
			holders += float64(found.docs.AndCardinality(part.visible))
		}
		idf := math.Log(1 + (float64(s.audience.count)-holders+0.5)/(holders+0.5))
		sc.termWeights = append(sc.termWeights, float32(max(term.Weight, 0)*idf))
		if term.Whole {
			sc.wholeTerms++
		}
	}
	return sc, nil
}

// tally is a hit's score so far, and how many Whole terms each of its fields has.
type tally struct {
	score float32
	whole [fieldCount]uint16
}

// tallies has an entry for each hit of a segment, or none if nothing is ranked.
type tallies []tally

func (t tallies) bits(hit int) uint32 {
	if t == nil {
		return 0
	}
	return math.Float32bits(t[hit].score)
}

func (sc *scorer) score(ctx context.Context, part *segmentSearch) (tallies, error) {
	if len(sc.termWeights) == 0 || len(part.hits) == 0 {
		return nil, nil
	}
	scores := make(tallies, len(part.hits))
	for i, term := range sc.Ranking.Terms {
		postings, err := sc.cache.get(postingsKey{part.id, term.key()}, part.terms[term.Term].list, sc.audience.count)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		sc.addTerm(scores, part, postings, sc.termWeights[i], term.Whole)
	}
	if sc.wholeTerms > 0 {
		for i := range scores {
			boost := float32(1)
			for f, count := range scores[i].whole {
				if count == sc.wholeTerms && sc.fields[f].wholeBoost > boost {
					boost = sc.fields[f].wholeBoost
				}
			}
			scores[i].score *= boost
		}
	}
	return scores, nil
}

// addTerm adds one term's score to the hits that have it.
func (sc *scorer) addTerm(scores tallies, part *segmentSearch, postings []posting, weight float32, whole bool) {
	facts := part.columns.facts
	for hit, doc := range part.hits {
		if postings = seek(postings, doc); len(postings) == 0 {
			return
		}
		if postings[0].doc != doc {
			continue
		}
		t, lengths, sum := &scores[hit], &facts[doc].Lengths, float32(0)
		for f, counts := 0, postings[0].counts; f < fieldCount && counts>>frequencyShift[f] != 0; f++ {
			if count := float32(counts.in(f)); count > 0 {
				field := &sc.fields[f]
				sum += field.weight * count / (count + saturation*(1-lengthBias) + field.perUnit*float32(lengths[f]))
				if whole {
					t.whole[f]++
				}
			}
		}
		t.score += weight * sum
		postings = postings[1:]
	}
}

// seek drops the postings before a document. It leaps in doubling steps, so the
// cost is the logarithm of the distance.
func seek(postings []posting, doc uint32) []posting {
	if len(postings) == 0 || postings[0].doc >= doc {
		return postings
	}
	last, step := 0, 1 // postings[last] is before doc
	for ; last+step < len(postings) && postings[last+step].doc < doc; step *= 2 {
		last += step
	}
	for step /= 2; step > 0; step /= 2 {
		if last+step < len(postings) && postings[last+step].doc < doc {
			last += step
		}
	}
	return postings[last+1:]
}
