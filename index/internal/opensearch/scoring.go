package opensearch

import (
	"context"
	_ "embed"
	"encoding/base64"
	"fmt"
	"math"
	"slices"
	"strings"

	"searchd/index/internal/bm25"
	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// The cluster's own BM25 counts hidden and deleted documents, and differs from shard to shard and from copy to
// copy. So the statistics are asked for first, over what the audience sees, and a script scores as the embedded engine does.

//go:embed score.painless
var scoreScript string

// The score of a hit that comes first is multiplied by a power of two, which loses none of its digits. Any
// other lies between bm25.LeastScore and that times the factor, with all its lifts.
const firstFactor = 0x1p78

func (s *clusterSearch) weigh(ctx context.Context) (*bm25.Weights, error) {
	lengths := object{}
	for f := range engine.Field(engine.FieldCount) {
		lengths[f.String()] = object{"stats": object{"field": lengthPrefix + f.String()}}
	}
	// Each shard keeps these answers until it changes.
	searches := []object{{"size": 0, "query": s.seen, "aggs": lengths}}
	for _, term := range s.Ranking.Terms {
		searches = append(searches, object{"size": 0, "query": allOf(s.seen, leaf("term", anyField, shortened(document.Key(term.Term))).query)})
	}
	answers, err := s.ask(ctx, searches...)
	if err != nil {
		return nil, err
	}
	totals := bm25.Statistics{Count: answers[0].Hits.Total.Value}
	for f := range engine.Field(engine.FieldCount) {
		sum := answers[0].Aggregations[f.String()]
		totals.Units[f], totals.Holders[f] = int64(sum.Sum), sum.Count
	}
	holders := make([]int, len(s.Ranking.Terms))
	for i := range holders {
		holders[i] = answers[i+1].Hits.Total.Value
	}
	return bm25.NewWeights(s.Ranking, totals, holders), nil
}

// exactly widens numbers, so that their decimal form is theirs exactly.
func exactly(numbers ...float32) []float64 {
	wide := make([]float64, len(numbers))
	for i, number := range numbers {
		wide[i] = float64(number)
	}
	return wide
}

func scored(matches object, w *bm25.Weights) (object, error) {
	hashes, whole := make([]int32, len(w.Terms)), make([]bool, len(w.Terms))
	for i, term := range w.Terms {
		hashes[i], whole[i] = int32(hashOfKey(document.Key(term.Term))), term.Whole
	}
	var shifts [engine.FieldCount]int
	for f, shift := range document.FrequencyShift {
		shifts[f] = int(shift)
	}
	query := object{"script_score": object{"query": matches, "script": object{"source": scoreScript, "params": object{
		"lengths_at": document.LengthsAt, "entries_at": document.StoredSize, "shifts": shifts, "masks": document.FrequencyMax, "least": bm25.LeastScore,
		"hashes": hashes, "whole": whole, "whole_terms": w.WholeTerms, "term_weights": exactly(w.TermWeights...),
		"field_weights": exactly(w.FieldWeights[:]...), "per_unit": exactly(w.PerUnit[:]...), "constant": exactly(bm25.LeastDivisor)[0],
		"boosts": exactly(w.Boosts[:]...), "exact_length": w.ExactLength, "exact_boost": max(w.ExactBoost, 1),
	}}}}
	var functions []object
	for i, lift := range liftsOf(w) {
		lifted, err := translate(lift.Query, engine.AllFields)
		if err != nil {
			return nil, err
		}
		factor := float64(uint32(1) << lift.Doublings)
		if i == len(w.Lifts) {
			factor = firstFactor
		}
		functions = append(functions, object{"filter": lifted.query, "weight": factor})
	}
	if functions == nil {
		return query, nil
	}
	return object{"function_score": object{"query": query, "functions": functions}}, nil
}

// liftsOf has a ranking's First after its lifts, if it has one.
func liftsOf(w *bm25.Weights) []engine.Lift {
	if w.First == nil {
		return w.Lifts
	}
	return append(slices.Clip(w.Lifts), engine.Lift{Query: w.First})
}

func decodeBinary(values []string) ([]byte, error) {
	return base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.Join(values, ""), "="))
}

func explainHit(w *bm25.Weights, h hit, score float32) (engine.Explanation, error) {
	table, err := decodeBinary(h.Fields.Table)
	if err != nil || len(table) < document.StoredSize || (len(table)-document.StoredSize)%tableEntry != 0 {
		return engine.Explanation{}, fmt.Errorf("%w (a document has no table)", engine.ErrUnavailable)
	}
	var stored document.StoredFacts
	stored.Decode((*[document.StoredSize]byte)(table))
	found := make([]document.Occurrence, len(w.Terms))
	for i, term := range w.Terms {
		found[i] = document.OccurrenceOf(frequenciesIn(table, term.Term))
	}
	hit := bm25.Tally{Lengths: stored.Facts.Lengths, First: score >= bm25.LeastScore*firstFactor}
	if hit.First {
		score /= firstFactor
	}
	// The lifts show in how far the cluster's score is above the table's.
	hit.Doublings = uint8(max(0, math.Round(math.Log2(float64(score)/max(w.Explain(hit, found).Score, bm25.LeastScore)))))
	return w.Explain(hit, found), nil
}
