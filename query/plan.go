package query

import (
	"slices"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/index"
)

// The ranking policy. No one way of cutting Chinese ranks best everywhere, so a
// hit's score sums all three.
var (
	kindWeights = map[analyzer.Kind]float64{analyzer.Unit: 1, analyzer.Bigram: 0.3, analyzer.Word: 0.5}

	fieldWeights = map[index.Field]index.FieldWeight{
		index.Title:      {Weight: 2, WholeBoost: 2},
		index.Abstract:   {Weight: 1, WholeBoost: 1.6},
		index.Keywords:   {Weight: 0.6, WholeBoost: 1.6},
		index.Providers:  {Weight: 0.6, WholeBoost: 1.6},
		index.Categories: {Weight: 0.3},
		index.Extensions: {Weight: 0.5, WholeBoost: 1.6},
		index.Items:      {Weight: 0.5, WholeBoost: 1.6},
	}
)

// plan is the text of a query, cut up for matching and for ranking. Matching
// uses characters only, so a record is found wherever the segmenter cut it.
type plan struct {
	// terms has each term as the tokens that a record needs for it.
	terms  [][]analyzer.Token
	tokens []analyzer.Token
}

func newPlan(a *analyzer.Analyzer, text string) *plan {
	return &plan{terms: a.Terms(text), tokens: a.Tokens(text)}
}

func termOf(token analyzer.Token) index.Term {
	return index.Term{Kind: token.Kind, Text: token.Term}
}

// match needs all terms, or any one. Text with no term, such as "？", matches nothing.
func (p *plan) match(anyTerm bool) index.Query {
	parts := make([]index.Query, len(p.terms))
	for i, tokens := range p.terms {
		all := make(index.And, len(tokens))
		for j, token := range tokens {
			all[j] = termOf(token)
		}
		parts[i] = all
	}
	if anyTerm || len(parts) == 0 {
		return index.Or(parts)
	}
	return index.And(parts)
}

// relax makes a term of each bigram, and reports whether any one term is now
// less to ask than all. A lone character stops being a term beside longer ones,
// since 的 would bring in half the catalog.
func (p *plan) relax() bool {
	needed := slices.Concat(p.terms...)
	if len(needed) < 2 {
		return false
	}
	lone := func(t analyzer.Token) bool { return utf8.RuneCountInString(t.Term) == 1 }
	if slices.ContainsFunc(needed, func(t analyzer.Token) bool { return !lone(t) }) {
		needed = slices.DeleteFunc(needed, lone)
	}
	p.terms = slices.Collect(slices.Chunk(needed, 1))
	return true
}

func (p *plan) ranking() index.Ranking {
	// The query is spelled out by its units and bigrams.
	ranking := index.Ranking{Fields: fieldWeights}
	seen := map[index.Term]bool{}
	for _, token := range p.tokens {
		if term := termOf(token); !seen[term] {
			seen[term] = true
			ranking.Terms = append(ranking.Terms,
				index.WeightedTerm{Term: term, Weight: kindWeights[token.Kind], Whole: token.Kind != analyzer.Word})
		}
	}
	return ranking
}
