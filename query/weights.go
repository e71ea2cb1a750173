package query

import (
	"searchd/analyzer"
	"searchd/index"
)

// The ranking policy. No one way of cutting Chinese ranks best everywhere, so a
// hit's score sums all three. TestRankingOnPublicCollections scores a change here.
var (
	kindWeights = map[analyzer.Kind]float64{
		analyzer.Unit: 1, analyzer.Bigram: 0.3, analyzer.Word: 0.3,
		analyzer.Pinyin: 0.6, analyzer.Initials: 0.3, analyzer.Identifier: 1000,
	}

	fieldWeights = map[index.Field]index.FieldWeight{
		index.Title:      {Weight: 1, WholeBoost: 2},
		index.Abstract:   {Weight: 1, WholeBoost: 1.6},
		index.Keywords:   {Weight: 0.6, WholeBoost: 1.6},
		index.Providers:  {Weight: 0.6, WholeBoost: 1.6},
		index.Categories: {Weight: 0.3},
		index.Items:      {Weight: 0.5, WholeBoost: 1.6},
		index.Extensions: {Weight: 0.5, WholeBoost: 1.6},
	}
)

const (
	// exactBoost is for a title that is the query and no more.
	exactBoost = 3
	// guessShare is what a synonym, another cut of pinyin or a word of filler counts for beside what was typed.
	guessShare = 0.3
)
