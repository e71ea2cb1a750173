package query

import (
	"maps"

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

	// readFieldWeights are for a query that is read as more than its words. A long text has some of its many terms by chance.
	readFieldWeights = besideTitle(0.25)
)

// besideTitle returns the fieldWeights with a share of each but the title's.
func besideTitle(share float64) map[index.Field]index.FieldWeight {
	weights := maps.Clone(fieldWeights)
	for field, w := range weights {
		if field != index.Title {
			w.Weight *= share
			weights[field] = w
		}
	}
	return weights
}

const (
	// exactBoost is for a title that is the query and no more.
	exactBoost = 3
	// guessShare is what another cut of pinyin or another form of a word counts for beside what was typed.
	guessShare = 0.3
	// minorShare is for the text of filler, a place or a time.
	minorShare = 0.1
	// otherShare is what the first meaning of an everyday word counts for, in characters. Each counts nextOtherShare of the one before.
	// Beside a word that catalogs say too, its meanings count for kinShare of that.
	otherShare, nextOtherShare, kinShare = 1.8, 0.65, 0.25
	// anyShare takes the place of that where one term will do, and no tier keeps the meanings below what was typed.
	anyShare            = 0.25
	identifierPartShare = 0.01
)

// How often a hit's score is doubled, where a query is read as more than its words.
const (
	exactDoublings      = 7 // its title or id is the query
	subjectDoublings    = 5 // the title has every word, or what catalogs say for it
	typedDoublings      = 2 // and as it was typed
	leadingDoublings    = 1 // and so, or as one of its leadingOthers first meanings
	leadingOthers       = 2
	classDoublings      = 2 // the record is in the query's class
	placeDoublings      = 4 // it lies in the place, or its title or provider names that
	namedTimeDoublings  = 3 // its title names the time, or a year of it
	timeDoublings       = 2 // its period overlaps the time
	withinTimeDoublings = 1 // and lies within it
	sameTimeDoublings   = 2 // and is all of it, or its title has the time as it was typed
	welcomeDoublings    = 3 // for each of mostWelcome things that it has, and need not have
	answerDoublings     = 4 // the title has the subject, and is the kind of answer that a question wants
	hintDoublings       = 1 // or is likely to be
	directDoublings     = 2 // it has a question's subject, and not in passing
	mostWelcome         = 2
	mostDoublings       = 30 // that an index takes for all lifts together
)

// wordDoublings is for a hit that has a query of two characters as a word, or is in its class.
const wordDoublings = 1
