package index

import (
	"math"
	"math/bits"
)

// BM25's parameters. Characters repeat more than words do, so k1 is below its usual 1.2.
const (
	saturation = 0.9  // k1
	lengthBias = 0.75 // b

	leastDivisor = saturation * (1 - lengthBias)
)

// statistics are BM25's, over exactly the documents that an audience may see.
type statistics struct {
	count int
	// For each field: its units in all, and the documents that have any.
	units, holders [fieldCount]int64
}

// weights is a Ranking, worked out for one state of an index.
type weights struct {
	Ranking
	// termWeights has each term's weight times its inverse document frequency.
	termWeights []float32
	// For each field: its weight, and what each unit of its length adds to BM25's divisor.
	fieldWeights, perUnit [fieldCount]float32
	// boosts has the factor for each set of fields that lack a Whole term.
	boosts     [1 << fieldCount]float32
	wholeTerms uint16
}

// newWeights is told how many documents have each of the ranking's terms.
func newWeights(r Ranking, s statistics, holders []int) *weights {
	w := &weights{Ranking: r, termWeights: make([]float32, len(r.Terms))}
	for f := range fieldCount {
		weight, averageLength := r.Fields[Field(f)], float64(max(s.units[f], 1))/float64(max(s.holders[f], 1))
		w.fieldWeights[f] = float32(max(weight.Weight, 0)) * (saturation + 1)
		w.perUnit[f] = saturation * lengthBias / float32(averageLength)
		for lacking := range w.boosts {
			w.boosts[lacking] = max(w.boosts[lacking], 1, float32(weight.WholeBoost)*float32(^lacking>>f&1))
		}
	}
	for i, term := range r.Terms {
		idf := math.Log(1 + (float64(max(s.count-holders[i], 0))+0.5)/(float64(holders[i])+0.5))
		if w.termWeights[i] = float32(max(term.Weight, 0) * idf); term.Whole {
			w.wholeTerms++
		}
	}
	return w
}

// tally is a hit's score so far.
type tally struct {
	score float32
	// wholeTerms counts the Whole terms that the hit has, and lacking has a bit for each field without one of them.
	wholeTerms uint16
	lacking    uint8
	first      bool
	lengths    [fieldCount]uint16
}

// inField is BM25's part for one field, before the term's weight.
func (w *weights) inField(field int, count uint8, t *tally) float32 {
	return w.fieldWeights[field] * float32(count) / (float32(count) + leastDivisor + w.perUnit[field]*float32(t.lengths[field]))
}

func (w *weights) add(t *tally, term int, found *occurrence) {
	sum := float32(0)
	for fields := found.fields; fields != 0; fields &= fields - 1 {
		f := bits.TrailingZeros8(fields)
		sum += w.inField(f, found.counts[f], t)
	}
	if t.score += w.termWeights[term] * sum; w.Terms[term].Whole {
		t.wholeTerms++
		t.lacking |= ^found.fields
	}
}

func (w *weights) boost(t *tally) float32 {
	if w.wholeTerms == 0 || t.wholeTerms != w.wholeTerms {
		return 1
	}
	boost := w.boosts[t.lacking%uint8(len(w.boosts))]
	if t.lacking&(1<<Title) == 0 && int(t.lengths[Title]) == w.ExactLength {
		boost *= float32(max(w.ExactBoost, 1))
	}
	return boost
}

// explain scores one hit again, a term and a field at a time. Found says how it has each term.
func (w *weights) explain(lengths [fieldCount]uint16, found []occurrence, first bool) Explanation {
	e, t := Explanation{First: first}, &tally{lengths: lengths}
	for i, term := range w.Terms {
		if found[i].fields != 0 {
			w.add(t, i, &found[i])
		}
		for f, count := range found[i].counts {
			if count > 0 {
				score := w.termWeights[i] * w.inField(f, count, t)
				e.Parts = append(e.Parts, ScorePart{Term: term.Term, Field: Field(f), Count: int(count), Score: float64(score)})
			}
		}
	}
	e.Score, e.Boost = float64(t.score*w.boost(t)), float64(w.boost(t))
	return e
}
