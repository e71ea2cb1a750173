package query

import (
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/index"
)

// style says how strictly a query's words are taken.
type style struct {
	// anyTerm lets one term do. With pairs, each pair of characters is a term.
	anyTerm, pairs bool
	// unfinished lets the last letters be the start of a syllable, though they spell one.
	unfinished bool
	// lenient lets a hit lack the slight words, like 的 and 数据.
	lenient bool
}

// plan is a query, cut up for matching and for ranking. Matching uses
// characters only, so a record is found wherever the segmenter cut it.
type plan struct {
	match   index.Query
	ranking index.Ranking
	// These say whether another style would find more.
	hasSlight, endsInPinyin bool
	// pieces counts the pairs and lone units.
	pieces int
}

// planner builds a plan.
type planner struct {
	plan
	style
	analyzer *analyzer.Analyzer
	ranked   map[index.Term]int // indexes in the ranking's terms
	// guessed is true if a hit need not have what was typed, but a synonym of it or what it spells.
	guessed bool
	phrases index.And
}

// matching is what a clause asks for: as it was typed, and with all else that it may mean.
type matching struct{ typed, wide []index.Query }

func (m *matching) add(typed, wide index.Query) {
	m.typed, m.wide = append(m.typed, typed), append(m.wide, wide)
}

func newPlan(a *analyzer.Analyzer, text string, s style) *plan {
	p := &planner{style: s, analyzer: a, ranked: map[index.Term]int{}}
	p.ranking = index.Ranking{Fields: fieldWeights, ExactBoost: exactBoost}
	groups := parse(text)
	var wanted matching
	var required, excluded index.And
	for i, group := range groups {
		if c := group[0]; c.excluded {
			excluded = append(excluded, index.Not{Query: c.within(index.Phrase(c.text))})
			continue
		}
		var options matching
		for _, c := range group {
			m := p.clause(c, i == len(groups)-1)
			options.add(c.within(p.combined(m.typed)), c.within(p.combined(m.wide)))
		}
		if len(group) == 1 && group[0].quoted && p.pairs {
			required = append(required, options.wide[0]) // who quotes a phrase insists on it
		} else {
			wanted.add(anyOf(options.typed), anyOf(options.wide))
		}
	}

	switch {
	case len(required) > 0:
		p.match = required
	case len(wanted.wide) > 0 || len(excluded) == 0:
		p.match = anyOf(nil) // text with no term, such as "？", matches nothing
		if len(wanted.wide) > 0 {
			p.match = p.combined(wanted.wide)
		}
	}
	p.orderFirst(p.combined(wanted.typed))
	if len(excluded) > 0 {
		if p.match != nil {
			excluded = append(excluded, p.match)
		}
		p.match = excluded
	}
	p.addIdentifier(text)
	return &p.plan
}

func (p *planner) orderFirst(typed index.Query) {
	switch {
	case len(p.phrases) > 0:
		p.ranking.First = p.phrases
	case p.guessed:
		p.ranking.First = typed
	}
}

// addIdentifier lets the whole query be a record's id.
func (p *planner) addIdentifier(text string) {
	id := index.IdentifierTerm(strings.Trim(text, " \t\"“”"))
	p.match = index.Or{p.match, id}
	if len(p.ranking.Terms) > 0 {
		p.rank(id, 1, false)
	}
	if p.ranking.First != nil {
		p.ranking.First = index.Or{p.ranking.First, id}
	}
}

func (c clause) within(q index.Query) index.Query {
	if c.inField {
		return index.In{Field: c.field, Query: q}
	}
	return q
}

func anyOf(parts []index.Query) index.Query {
	if len(parts) == 1 {
		return parts[0]
	}
	return index.Or(parts)
}

func allOf(parts []index.Query) index.Query {
	if len(parts) == 1 {
		return parts[0]
	}
	return index.And(parts)
}

func (p *planner) combined(parts []index.Query) index.Query {
	if p.anyTerm || len(parts) == 0 {
		return anyOf(parts)
	}
	return allOf(parts)
}

func termOf(token analyzer.Token) index.Term { return index.Term{Kind: token.Kind, Text: token.Term} }

func allTokens(tokens []analyzer.Token) index.Query {
	parts := make([]index.Query, len(tokens))
	for i, token := range tokens {
		parts[i] = termOf(token)
	}
	return allOf(parts)
}

// rank adds a term to the ranking, with a share of its kind's weight.
func (p *planner) rank(term index.Term, share float64, whole bool) {
	i, known := p.ranked[term]
	if !known {
		i, p.ranked[term] = len(p.ranking.Terms), len(p.ranking.Terms)
		p.ranking.Terms = append(p.ranking.Terms, index.WeightedTerm{Term: term})
	}
	ranked := &p.ranking.Terms[i]
	ranked.Weight, ranked.Whole = max(ranked.Weight, share*kindWeights[term.Kind]), ranked.Whole || whole
}

func (p *planner) clause(c clause, last bool) (m matching) {
	c, asked := c.withoutFiller()
	tokens, terms := p.analyzer.Tokens(c.text), p.analyzer.Terms(c.text)
	if c.quoted {
		p.rankTyped(tokens, nil, nil)
		if p.anyTerm && !p.pairs {
			p.phrases = append(p.phrases, c.within(index.Phrase(c.text)))
			for _, term := range terms {
				m.add(allTokens(term), allTokens(term))
			}
		} else {
			m.add(index.Phrase(c.text), index.Phrase(c.text))
		}
		return m
	}

	isSlight := func(term []analyzer.Token) bool { return filler().slight[foldedText(c.text, term)] }
	var slight [][]analyzer.Token
	if slices.ContainsFunc(terms, func(term []analyzer.Token) bool { return !isSlight(term) }) && slices.ContainsFunc(terms, isSlight) {
		if p.hasSlight = p.hasSlight || !asked; asked || p.lenient {
			slight = slices.DeleteFunc(slices.Clone(terms), func(term []analyzer.Token) bool { return !isSlight(term) })
			terms = slices.DeleteFunc(terms, isSlight)
		}
	}
	spelled := p.spell(c.text, tokens, last)
	p.rankTyped(tokens, slight, spelled)
	if p.pieces += len(slices.Concat(terms...)); p.pairs {
		terms = asPairs(terms)
	} else if p.anyTerm {
		terms = wordsAndPairs(terms, tokens)
	}
	for _, term := range terms {
		typed := allTokens(term)
		if word, isPinyin := spelled[term[0].Start]; isPinyin && term[0].Kind == analyzer.Unit {
			m.add(typed, index.Or{typed, word.match})
		} else {
			m.add(typed, typed)
		}
	}
	p.addSynonyms(c.text, tokens, terms, &m)
	return m
}

// foldedText is the text of a term as the dictionaries spell it.
func foldedText(text string, term []analyzer.Token) string {
	return dictionaries.Key(text[term[0].Start:term[len(term)-1].End])
}

// rankTyped ranks by the tokens of what was typed. A field has all of it only with its words
// too, so 上海南站 does not have 海南. Filler and pinyin are no part of that.
func (p *planner) rankTyped(tokens []analyzer.Token, slight [][]analyzer.Token, spelled map[int]spelledWord) {
	for _, token := range tokens {
		touches := func(start, end int) bool { return token.Start < end && start < token.End }
		isSlight := slices.ContainsFunc(slight, func(term []analyzer.Token) bool { return touches(term[0].Start, term[len(term)-1].End) })
		isPinyin := false
		for start, word := range spelled {
			isPinyin = isPinyin || (word.syllables > 0 && touches(start, word.end))
		}
		if isSlight {
			p.rank(termOf(token), guessShare, false)
			continue
		}
		if p.rank(termOf(token), 1, !isPinyin); token.Kind == analyzer.Unit && !isPinyin {
			p.ranking.ExactLength++
		}
	}
}

// wordsAndPairs cuts the runs that form no word into pairs: 张某是谁 is a name and more.
func wordsAndPairs(terms [][]analyzer.Token, tokens []analyzer.Token) (cut [][]analyzer.Token) {
	for _, term := range terms {
		if slices.ContainsFunc(tokens, func(t analyzer.Token) bool {
			return t.Kind == analyzer.Word && t.Start == term[0].Start && t.End == term[len(term)-1].End
		}) {
			cut = append(cut, term)
		} else {
			cut = slices.AppendSeq(cut, slices.Chunk(term, 1))
		}
	}
	return cut
}

// asPairs makes a term of each bigram. A lone character stops being a term beside
// longer ones, since 的 would bring in half the catalog.
func asPairs(terms [][]analyzer.Token) [][]analyzer.Token {
	needed := slices.Concat(terms...)
	lone := func(t analyzer.Token) bool { return utf8.RuneCountInString(t.Term) == 1 }
	if slices.ContainsFunc(needed, func(t analyzer.Token) bool { return !lone(t) }) {
		needed = slices.DeleteFunc(needed, lone)
	}
	return slices.Collect(slices.Chunk(needed, 1))
}
