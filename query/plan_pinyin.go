package query

import (
	"slices"
	"strings"

	"searchd/analyzer"
	"searchd/index"
	"searchd/internal/text/phrase"
	"searchd/internal/text/pinyin"
)

// spelledWord is a run of letters in a query that may be pinyin or initials.
type spelledWord struct {
	match index.Query
	end   int
	// syllables is how many characters it stands for, if it is more likely pinyin than a Latin word.
	syllables int
}

// run is a run of letters, or a Chinese character, with the ways to read it.
type run struct {
	token     analyzer.Token
	all, best []pinyin.Syllable
}

func (r run) isLetters() bool { return !phrase.IsChinese(r.token.Term) }

func (r run) isPinyin() bool { return r.isLetters() && r.best != nil }

// isOneSyllable is true for a character too.
func (r run) isOneSyllable() bool { return len(r.best) == 1 }

func isLetters(token analyzer.Token) bool {
	return token.Kind == analyzer.Unit && strings.Trim(token.Term, "abcdefghijklmnopqrstuvwxyz") == ""
}

// spell finds the runs of letters that may stand for Chinese, by their starts, and ranks by what they spell.
func (p *planner) spell(text string, tokens []analyzer.Token, last bool) map[int]spelledWord {
	if !slices.ContainsFunc(tokens, isLetters) {
		return nil
	}
	runs, spelled := p.runs(text, last), map[int]spelledWord{}
	for i, r := range runs {
		if !r.isLetters() {
			continue
		}
		var before, after run
		if i > 0 {
			before = runs[i-1]
		}
		if i+1 < len(runs) {
			after = runs[i+1]
		}
		word := spelledWord{end: r.token.End}
		var ways []index.Query
		if len(r.best) > 0 {
			ways, word.syllables = append(ways, p.syllables(before, r, after)), len(r.best)
			// Not a, or the GDP in GDP增速, but only what is surely pinyin.
			if r.isOneSyllable() && !before.isPinyin() && !after.isPinyin() {
				word.syllables = 0
			}
			p.rankSyllables(before, r, word.syllables > 0)
		} else if p.pairs {
			ways = p.strayPairs(r.token.Term)
		}
		ways = append(ways, p.initials(r.token.Term, len(r.best) == 0)...)
		if p.ranking.ExactLength += word.syllables; ways != nil {
			word.match, p.guessed = anyOf(ways), true
			spelled[r.token.Start] = word
		}
	}
	return spelled
}

func (p *planner) runs(text string, last bool) []run {
	var runs []run
	tokens := p.analyzer.NameTokens(text)
	units := slices.DeleteFunc(slices.Clone(tokens), func(token analyzer.Token) bool { return token.Kind != analyzer.Unit })
	for i, unit := range units {
		r := run{token: unit}
		switch {
		case isLetters(unit):
			// What is typed last may be unfinished, but one or two letters alone are too little to tell.
			open := last && i == len(units)-1 && (len(units) > 1 || len(unit.Term) > 2 || p.unfinished)
			r.all, r.best = pinyin.Cuts(unit.Term, open && p.unfinished)
			if p.endsInPinyin = open && r.best != nil; open && r.best == nil {
				r.all, r.best = pinyin.Cuts(unit.Term, true)
			}
		case phrase.IsChinese(unit.Term):
			if at := slices.IndexFunc(tokens, func(t analyzer.Token) bool { return t.Kind == analyzer.Pinyin && t.Start == unit.Start }); at >= 0 {
				r.best = []pinyin.Syllable{{To: len(unit.Term), Reading: tokens[at].Term}}
				r.all = r.best
			}
		default:
			continue // pinyin runs over numbers
		}
		runs = append(runs, r)
	}
	return runs
}

func pinyinTerm(text string) index.Term { return index.Term{Kind: analyzer.Pinyin, Text: text} }

// pair is a Pinyin term, and the letters of a run that it accounts for.
type pair struct {
	term     index.Term
	from, to int
}

// pairsOf returns each two syllables in a row that have one in a run.
func pairsOf(before, r, after run) []pair {
	var pairs []pair
	for _, s := range r.all {
		for _, other := range before.all {
			if s.From == 0 && other.To == len(before.token.Term) {
				pairs = append(pairs, pair{pinyinTerm(other.Reading + s.Reading), s.From, s.To})
			}
		}
		for _, next := range r.all {
			if next.From == s.To {
				pairs = append(pairs, pair{pinyinTerm(s.Reading + next.Reading), s.From, next.To})
			}
		}
		for _, other := range after.all {
			if s.To == len(r.token.Term) && other.From == 0 {
				pairs = append(pairs, pair{pinyinTerm(s.Reading + other.Reading), s.From, s.To})
			}
		}
	}
	return pairs
}

// syllables matches the records in which each letter of a run is in some pair of
// syllables. So any way to cut the letters will do, and words need not be adjacent.
func (p *planner) syllables(before, r, after run) index.Query {
	pairs, length := pairsOf(before, r, after), len(r.token.Term)
	// A syllable by itself is a term only where it is not plainly one of several.
	if !before.isOneSyllable() && !after.isOneSyllable() || !before.isLetters() && before.token.End < r.token.Start {
		for _, s := range r.all {
			if s.From == 0 && s.To == length {
				pairs = append(pairs, pair{pinyinTerm(s.Reading), 0, length})
			}
		}
	}
	var needs []index.Query
	var previous []index.Query
	for letter := range length {
		var terms []index.Query
		for _, pair := range pairs {
			if pair.from <= letter && letter < pair.to && !slices.Contains(terms, index.Query(pair.term)) {
				terms = append(terms, pair.term)
				p.rank(pair.term, guessShare, false)
			}
		}
		if letter == 0 || !slices.Equal(terms, previous) {
			needs, previous = append(needs, anyOf(terms)), terms
		}
	}
	if p.pairs {
		return anyOf(needs)
	}
	return allOf(needs)
}

// rankSyllables gives the likeliest cut its full weight.
func (p *planner) rankSyllables(before, r run, whole bool) {
	previous := ""
	if n := len(before.best); n > 0 {
		previous = before.best[n-1].Reading
	}
	for i, s := range r.best {
		if s.Unfinished {
			break
		}
		if p.rank(pinyinTerm(s.Reading), 1, whole); previous != "" {
			p.rank(pinyinTerm(previous+s.Reading), 1, whole && (i > 0 || r.isOneSyllable()))
		}
		previous = s.Reading
	}
}

// strayPairs finds what pinyin there is in letters that are not all pinyin, as in gdptongji or a mistyping.
func (p *planner) strayPairs(letters string) (terms []index.Query) {
	const shortest = 4 // letters in a pair that is likely to be meant
	for _, pair := range pairsOf(run{}, run{all: pinyin.Within(letters, false)}, run{}) {
		if len(letters) > 2*shortest && len(pair.term.Text) >= shortest && !slices.Contains(terms, index.Query(pair.term)) {
			terms = append(terms, pair.term)
			p.rank(pair.term, 1, false)
		}
	}
	return terms
}

// initials matches letters as the first of each syllable. Letters that are also pinyin are more likely that.
func (p *planner) initials(letters string, likely bool) (ways []index.Query) {
	const longest = 3 // of a term
	share := guessShare
	if likely {
		share = 1
	}
	for _, initials := range pinyin.Initials(letters) {
		var terms []index.Query
		for end := min(longest, len(initials)); end <= len(initials) && end > 1; end++ {
			term := index.Term{Kind: analyzer.Initials, Text: initials[max(0, end-longest):end]}
			terms = append(terms, term)
			p.rank(term, share, false)
		}
		if terms != nil {
			ways = append(ways, allOf(terms))
		}
	}
	return ways
}
