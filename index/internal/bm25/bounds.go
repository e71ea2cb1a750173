package bm25

import (
	"math"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// Bounds tells cheaply what a hit can score at most, from one addition for each of its terms.
//
// A term's part in the title or the abstract is taken as if that were of average length. The sum is then raised for a
// field that is shorter, by what one occurrence would gain, which is the most that any number gains. The other fields
// are taken to be as short as can be.
type Bounds struct {
	weights *Weights
	// shares has each count's part in each field, before the term's weight, and most the greatest sum in one lane.
	shares [engine.FieldCount][]float32
	most   float32
	// These go by a length up to 255: what it raises the title and the abstract by, and the boost if the title has all Whole terms.
	title, abstract, titleBoost [256]float32
	otherBoost                  float32
	// unit is what 1 stands for in a lane.
	unit float32
}

// Sum has lanes of 16 bits for the title, the abstract and the other fields. Then come 8 bits that
// count the Whole terms, and 8 that count those in the title.
type Sum = uint64

// mostTerms keeps the lanes from overflowing.
const mostTerms = math.MaxUint8

// NewBounds returns nil if a ranking has too many terms.
func NewBounds(w *Weights) *Bounds {
	if len(w.Terms) > mostTerms {
		return nil
	}
	b := &Bounds{weights: w, otherBoost: 1}
	var others float32
	for f, most := range document.FrequencyMax {
		divisor := float32(LeastDivisor)
		if f <= int(engine.Abstract) {
			divisor, b.most = saturation, max(b.most, w.FieldWeights[f])
		} else {
			others += w.FieldWeights[f]
		}
		b.shares[f] = make([]float32, most+1)
		for count := range b.shares[f] {
			b.shares[f][count] = w.FieldWeights[f] * float32(count) / (float32(count) + divisor)
		}
	}
	b.most = max(b.most, others)
	for length := range b.title {
		gain := func(f engine.Field) float32 {
			return max(1, (1+saturation)/(1+LeastDivisor+w.PerUnit[f]*float32(length)))
		}
		b.title[length], b.abstract[length], b.titleBoost[length] = gain(engine.Title), gain(engine.Abstract), 1
		if w.WholeTerms > 0 {
			b.otherBoost, b.titleBoost[length] = w.Boosts[1<<engine.Title], w.Boosts[0]
			if length == min(w.ExactLength, math.MaxUint8) {
				b.titleBoost[length] *= float32(max(w.ExactBoost, 1))
			}
		}
	}
	return b
}

// Scale fits the lanes to some terms, given the sum of their TermWeights. Only those may be added until it is called again.
func (b *Bounds) Scale(termWeights float32) {
	b.unit = max(termWeights*b.most/(math.MaxUint16-2*mostTerms), LeastScore)
}

// Steps sets what a term adds to a Sum for each of some ways to have it.
func (b *Bounds) Steps(steps []Sum, term int, ways []document.Frequencies) {
	scale := b.weights.TermWeights[term] / b.unit
	lane := func(share float32) Sum { return Sum(uint32(share*scale) + 1) } // rounded up
	for i := range steps {
		way, others := ways[i], float32(0)
		for f := int(engine.Abstract) + 1; f < engine.FieldCount; f++ {
			others += b.shares[f][way.In(f)]
		}
		inTitle := way.In(int(engine.Title))
		step := lane(b.shares[engine.Title][inTitle]) | lane(b.shares[engine.Abstract][way.In(int(engine.Abstract))])<<16 | lane(others)<<32
		if b.weights.Terms[term].Whole {
			step |= 1<<48 | Sum(min(inTitle, 1))<<56
		}
		steps[i] = step //nolint:gosec // i ranges over steps
	}
}

// Reach sets each of to to at least a hit's score with its boost. Lengths has those of its title and abstract, up to 255.
func (b *Bounds) Reach(to []float32, sums []Sum, lengths [][2]uint8) {
	const rounding = 1.001
	whole, unit := uint8(b.weights.WholeTerms), b.unit*rounding
	to, lengths = to[:len(sums)], lengths[:len(sums)]
	boosts := [4]float32{1, b.otherBoost}
	for i, sum := range sums {
		title, abstract := lengths[i][0], lengths[i][1]
		score := float32(uint16(sum))*b.title[title] + float32(uint16(sum>>16))*b.abstract[abstract] + float32(uint16(sum>>32))
		boosts[2] = b.titleBoost[title]
		to[i] = score * unit * boosts[(oneIf(uint8(sum>>48) == whole)+oneIf(uint8(sum>>56) == whole))%4]
	}
}

// oneIf is compiled without a branch.
func oneIf(holds bool) (one uint8) {
	if holds {
		one = 1
	}
	return one
}
