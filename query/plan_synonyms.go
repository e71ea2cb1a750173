package query

import (
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/index"
	"searchd/internal/text/phrase"
)

const (
	longestSynonym = 16 // units
	mostSynonyms   = 4  // stretches of one clause
	// bodyEndings are the characters that end the name of a department.
	bodyEndings = "局厅部委办处署"
)

// synonymSpan is a stretch of a clause, and what else it is called.
type synonymSpan struct {
	span
	others []string
}

// synonymSpans finds the longest words that have synonyms, from the left.
func (p *planner) synonymSpans(text string, tokens []analyzer.Token) (spans []synonymSpan) {
	units := slices.DeleteFunc(slices.Clone(tokens), func(token analyzer.Token) bool { return token.Kind != analyzer.Unit })
	// 最低保障 has no 低保. A longer stretch is seldom there by chance.
	cutsWord := func(start, end int) bool {
		crossed := slices.ContainsFunc(tokens, func(t analyzer.Token) bool {
			return t.Kind == analyzer.Word && (t.Start < start && start < t.End && t.End < end || start < t.Start && t.Start < end && end < t.End)
		})
		return crossed && !slices.ContainsFunc(tokens, func(t analyzer.Token) bool { return t.Kind == analyzer.Word && t.Start == start && t.End == end })
	}
	for first := 0; first < len(units) && len(spans) < mostSynonyms; first++ {
		for last := min(len(units), first+longestSynonym) - 1; last >= first; last-- {
			found := synonymSpan{span: span{units[first].Start, units[last].End}}
			found.others = p.analyzer.Local().Synonyms(text[found.start:found.end])
			if found.others == nil || (last-first < 2 && cutsWord(found.start, found.end)) {
				continue
			}
			if next := last + 1; next < len(units) && units[next].Start == found.end && strings.Contains(bodyEndings, units[next].Term) &&
				!cutsWord(found.start, units[next].End) {
				found.end, last = units[next].End, next
				for i := range found.others {
					found.others[i] += units[next].Term
				}
			}
			spans, first = append(spans, found), last
			break
		}
	}
	return spans
}

// addSynonyms lets the terms in each stretch that has synonyms be replaced by one of them.
func (p *planner) addSynonyms(text string, tokens []analyzer.Token, terms [][]analyzer.Token, m *matching) {
	for _, found := range p.synonymSpans(text, tokens) {
		var others []index.Query
		for _, other := range found.others {
			cut, needed := p.analyzer.Tokens(other), phrase.Needs(other)
			if len(needed) == 1 && cut[len(cut)-1].Kind == analyzer.Word {
				needed = cut[len(cut)-1:] // as a word, and not by chance
			}
			if len(needed) > 0 {
				others = append(others, allTokens(needed))
			}
			// A long name has more terms than its short form, but is worth no more.
			share := guessShare * min(1, float64(utf8.RuneCountInString(text[found.start:found.end]))/float64(utf8.RuneCountInString(other)))
			for _, token := range cut {
				if token.Kind != analyzer.Unit || !phrase.IsChinese(token.Term) {
					p.rank(termOf(token), share, false)
				}
			}
		}
		for i, term := range terms {
			start, end := term[0].Start, term[len(term)-1].End
			if start >= found.end || end <= found.start {
				continue
			}
			// A term that reaches out of the stretch still needs what it has there.
			instead := []index.Query{anyOf(others)}
			for _, token := range phrase.Needs(text[min(start, found.start):found.start] + " " + text[found.end:max(end, found.end)]) {
				instead = append(instead, termOf(token))
			}
			m.wide[i], p.guessed = index.Or{m.wide[i], allOf(instead)}, true
		}
	}
}
