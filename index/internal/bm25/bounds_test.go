package bm25

import (
	"math/rand/v2"
	"testing"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

func TestNoScoreIsAboveItsBound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	small := func(most int) int { return min(most, int(random.ExpFloat64()*[]float64{0.5, 3, 200}[random.IntN(3)])) }
	for range 3000 {
		r := engine.Ranking{Fields: map[engine.Field]engine.FieldWeight{}, ExactBoost: 4 * random.Float64(), ExactLength: small(300)}
		s, holders := Statistics{Count: 1000}, []int{}
		for f := range engine.FieldCount {
			r.Fields[engine.Field(f)] = engine.FieldWeight{Weight: float64(small(1000)) / 3, WholeBoost: 3 * random.Float64()}
			s.Units[f], s.Holders[f] = int64(100*small(2000)), 100
		}
		for range 1 + small(mostTerms-1) {
			r.Terms = append(r.Terms, engine.WeightedTerm{Weight: float64(small(1000)) / 3, Whole: random.IntN(2) == 0})
			holders = append(holders, random.IntN(1000))
		}
		w := NewWeights(r, s, holders)
		b, all := NewBounds(w), float32(0)
		for _, weight := range w.TermWeights {
			all += weight
		}
		b.Scale(all)
		for hit := range 20 {
			var tally Tally
			for f := range tally.Lengths {
				tally.Lengths[f] = uint16(small(1000))
			}
			if hit%4 == 0 {
				tally.Lengths[engine.Title] = uint16(r.ExactLength)
			}
			sums, steps, reach := []Sum{0}, []Sum{0}, []float32{0}
			for term := range r.Terms {
				way := document.Frequencies(1 - hit%2) // every other hit has all terms in its title
				for f, most := range document.FrequencyMax {
					way |= document.Frequencies(small(int(most))) << document.FrequencyShift[f]
				}
				if found := document.OccurrenceOf(way); way != 0 && (hit%3 > 0 || random.IntN(2) == 0) {
					w.Add(&tally, term, &found)
					b.Steps(steps, term, []document.Frequencies{way})
					sums[0] += steps[0]
				}
			}
			b.Reach(reach, sums, [][2]uint8{{uint8(min(tally.Lengths[engine.Title], 255)), uint8(min(tally.Lengths[engine.Abstract], 255))}})
			if score := tally.Score * w.Boost(&tally); score > reach[0] {
				t.Fatalf("a hit scores %v, and its bound is %v: %+v in %+v", score, reach[0], tally, r)
			}
		}
	}
}
