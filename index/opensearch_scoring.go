package index

import (
	"context"
	_ "embed"
	"encoding/base64"
	"fmt"
	"strings"
)

// The cluster's own BM25 counts hidden and deleted documents, and differs from shard to shard and from copy to
// copy. So the statistics are asked for first, over what the audience sees, and a script scores as the embedded engine does.

//go:embed opensearch_score.painless
var scoreScript string

// The score of a hit that comes first is multiplied by a power of two, which loses none of its digits.
const (
	leastScore  = 0x1p-50
	firstFactor = 0x1p90
)

func (s *clusterSearch) weigh(ctx context.Context) (*weights, error) {
	lengths := object{}
	for f := range Field(fieldCount) {
		lengths[f.String()] = object{"stats": object{"field": lengthPrefix + f.String()}}
	}
	// Each shard keeps these answers until it changes.
	searches := []object{{"size": 0, "query": s.seen, "aggs": lengths}}
	for _, term := range s.Ranking.Terms {
		searches = append(searches, object{"size": 0, "query": allOf(s.seen, leaf("term", anyField, shortened(term.key())).query)})
	}
	answers, err := s.ask(ctx, searches...)
	if err != nil {
		return nil, err
	}
	totals := statistics{count: answers[0].Hits.Total.Value}
	for f := range Field(fieldCount) {
		sum := answers[0].Aggregations[f.String()]
		totals.units[f], totals.holders[f] = int64(sum.Sum), sum.Count
	}
	holders := make([]int, len(s.Ranking.Terms))
	for i := range holders {
		holders[i] = answers[i+1].Hits.Total.Value
	}
	return newWeights(s.Ranking, totals, holders), nil
}

// exactly widens numbers, so that their decimal form is theirs exactly.
func exactly(numbers ...float32) []float64 {
	wide := make([]float64, len(numbers))
	for i, number := range numbers {
		wide[i] = float64(number)
	}
	return wide
}

func scored(matches object, w *weights) (object, error) {
	hashes, whole := make([]int32, len(w.Terms)), make([]bool, len(w.Terms))
	for i, term := range w.Terms {
		hashes[i], whole[i] = int32(hashOfKey(term.key())), term.Whole
	}
	var shifts [fieldCount]int
	for f, shift := range frequencyShift {
		shifts[f] = int(shift)
	}
	query := object{"script_score": object{"query": matches, "script": object{"source": scoreScript, "params": object{
		"lengths_at": lengthsAt, "entries_at": storedSize, "shifts": shifts, "masks": frequencyMax, "least": leastScore,
		"hashes": hashes, "whole": whole, "whole_terms": w.wholeTerms, "term_weights": exactly(w.termWeights...),
		"field_weights": exactly(w.fieldWeights[:]...), "per_unit": exactly(w.perUnit[:]...), "constant": exactly(leastDivisor)[0],
		"boosts": exactly(w.boosts[:]...), "exact_length": w.ExactLength, "exact_boost": max(w.ExactBoost, 1),
	}}}}
	if w.First == nil {
		return query, nil
	}
	first, err := translate(w.First, allFields)
	return object{"function_score": object{"query": query, "functions": []object{{"filter": first.query, "weight": firstFactor}}}}, err
}

func (w *weights) explainHit(h hit, score float32) (Explanation, error) {
	table, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.Join(h.Fields.Table, ""), "="))
	if err != nil || len(table) < storedSize || (len(table)-storedSize)%tableEntry != 0 {
		return Explanation{}, fmt.Errorf("%w (a document has no table)", ErrUnavailable)
	}
	var stored storedFacts
	stored.decode((*[storedSize]byte)(table))
	found := make([]occurrence, len(w.Terms))
	for i, term := range w.Terms {
		found[i] = occurrenceOf(frequenciesIn(table, term.Term))
	}
	return w.explain(stored.Facts.Lengths, found, score >= leastScore*firstFactor), nil
}
