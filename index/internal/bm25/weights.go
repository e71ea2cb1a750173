package bm25

import (
	"math"
	"math/bits"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// BM25's parameters. Characters repeat more than words do, so k1 is below its usual 1.2.
const (
	saturation = 0.9  // k1
	lengthBias = 0.75 // b

	// LeastDivisor is that of a field of no length.
	LeastDivisor = saturation * (1 - lengthBias)
)

// LeastScore is that of a hit which has no ranked term, so that lifts can still order it.
const LeastScore = 0x1p-30

// Statistics are BM25's, over exactly the documents that an audience may see.
type Statistics struct {
	Count int
	// For each field: its units in all, and the documents that have any.
	Units, Holders [engine.FieldCount]int64
}

// Weights is a Ranking, worked out for one state of an index.
type Weights struct {
	engine.Ranking
	// TermWeights has each term's weight times its inverse document frequency.
	TermWeights []float32
	// For each field: its weight, and what each unit of its length adds to BM25's divisor.
	FieldWeights, PerUnit [engine.FieldCount]float32
	// Boosts has the factor for each set of fields that lack a Whole term.
	Boosts     [1 << engine.FieldCount]float32
	WholeTerms uint16
}

// NewWeights is told how many documents have each of the ranking's terms.
func NewWeights(r engine.Ranking, s Statistics, holders []int) *Weights {
	w := &Weights{Ranking: r, TermWeights: make([]float32, len(r.Terms))}
	for f := range engine.FieldCount {
		weight, averageLength := r.Fields[engine.Field(f)], float64(max(s.Units[f], 1))/float64(max(s.Holders[f], 1))
		w.FieldWeights[f] = float32(max(weight.Weight, 0)) * (saturation + 1)
		w.PerUnit[f] = saturation * lengthBias / float32(averageLength)
		for lacking := range w.Boosts {
			w.Boosts[lacking] = max(w.Boosts[lacking], 1, float32(weight.WholeBoost)*float32(^lacking>>f&1))
		}
	}
	for i, term := range r.Terms {
		idf := math.Log(1 + (float64(max(s.Count-holders[i], 0))+0.5)/(float64(holders[i])+0.5))
		if w.TermWeights[i] = float32(max(term.Weight, 0) * idf); term.Whole {
			w.WholeTerms++
		}
	}
	return w
}

// Tally is a hit's score so far.
type Tally struct {
	Score float32
	// WholeTerms counts the Whole terms that the hit has, and lacking has a bit for each field without one of them.
	WholeTerms uint16
	lacking    uint8
	First      bool
	// Doublings sums those of the lifts that match the hit.
	Doublings uint8
	Lengths   [engine.FieldCount]uint16
}

// inField is BM25's part for one field, before the term's weight. Here and in Add, converting a product forbids
// a fused multiply and add, so that all processors agree.
func (w *Weights) inField(field int, count uint8, t *Tally) float32 {
	return w.FieldWeights[field] * float32(count) / (float32(count) + LeastDivisor + float32(w.PerUnit[field]*float32(t.Lengths[field])))
}

// Add counts one of the ranking's terms, which a hit has.
func (w *Weights) Add(t *Tally, term int, found *document.Occurrence) {
	sum := float32(0)
	for fields := found.Fields; fields != 0; fields &= fields - 1 {
		f := bits.TrailingZeros8(fields)
		sum += w.inField(f, found.Counts[f], t)
	}
	if t.Score += float32(w.TermWeights[term] * sum); w.Terms[term].Whole {
		t.WholeTerms++
		t.lacking |= ^found.Fields
	}
}

// Boost is the factor of a hit's score, once all terms are added.
func (w *Weights) Boost(t *Tally) float32 {
	if w.WholeTerms == 0 || t.WholeTerms != w.WholeTerms {
		return 1
	}
	boost := w.Boosts[t.lacking%uint8(len(w.Boosts))]
	if t.lacking&(1<<engine.Title) == 0 && int(t.Lengths[engine.Title]) == w.ExactLength {
		boost *= float32(max(w.ExactBoost, 1))
	}
	return boost
}

// Lifted returns a score that is not negative after some doublings.
func Lifted(score float32, doublings uint8) float32 {
	const exponentAt = 23
	return math.Float32frombits(max(math.Float32bits(score), math.Float32bits(LeastScore)) + uint32(doublings)<<exponentAt)
}

// Explain scores one hit again, a term and a field at a time. Hit has its Lengths, First and Doublings, and found says how it has each term.
func (w *Weights) Explain(hit Tally, found []document.Occurrence) engine.Explanation {
	e, t := engine.Explanation{First: hit.First}, &Tally{Lengths: hit.Lengths, Doublings: hit.Doublings}
	for i, term := range w.Terms {
		if found[i].Fields != 0 {
			w.Add(t, i, &found[i])
		}
		for f, count := range found[i].Counts {
			if count > 0 {
				score := w.TermWeights[i] * w.inField(f, count, t)
				e.Parts = append(e.Parts, engine.ScorePart{Term: term.Term, Field: engine.Field(f), Count: int(count), Score: float64(score)})
			}
		}
	}
	e.Boost = float64(Lifted(w.Boost(t), t.Doublings))
	e.Score = float64(t.Score) * e.Boost
	return e
}
