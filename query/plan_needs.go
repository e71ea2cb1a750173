package query

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/index"
	"searchd/internal/derive"
	"searchd/internal/metadata/facet"
	"searchd/internal/text/phrase"
	"searchd/query/internal/intent"
)

// need is one thing that a query asks for: a term, an everyday word, a place or a time.
type need struct {
	intent.Part // with offsets in the whole query
	text        string
	// typed has what was typed, and wide all that meets it.
	typed, wide index.Query
	// clear leaves no doubt that a record is about it, and clearAsTyped is the part of that which has what was typed.
	clear, clearAsTyped index.Query
	// confined is the part of wide that has a meaning of an everyday word only in the title. It is nil for any other need.
	confined index.Query
	// leading is the part of clear that has what was typed or one of its first meanings. It is nil where that is all of it.
	leading index.Query
	// known is false for a run of characters that form no word, and for letters.
	known bool
	// compound is true if it is written as several words, each of them known.
	compound bool
	// choice is the same for places or times of which a hit needs only one.
	choice int
}

func (n need) isSubject() bool { return n.Kind == intent.Words || n.Kind == intent.Everyday }

// cutClause is a clause with all that is found in it.
type cutClause struct {
	clause
	tokens  []analyzer.Token
	terms   [][]analyzer.Token
	spelled map[int]spelledWord
}

// termsIn returns the terms of a part. They are cut anew where it has a part of one of the clause's.
func (p *planner) termsIn(c cutClause, part intent.Part) (terms [][]analyzer.Token) {
	for _, term := range c.terms {
		switch start, end := term[0].Start, term[len(term)-1].End; {
		case part.Start <= start && end <= part.End:
			terms = append(terms, term)
		case start < part.End && part.Start < end:
			terms = p.analyzer.Terms(c.text[part.Start:part.End])
			for _, term := range terms {
				for i := range term {
					term[i].Start, term[i].End = term[i].Start+part.Start, term[i].End+part.Start
				}
			}
			return terms
		}
	}
	return terms
}

func isWord(term []analyzer.Token, tokens []analyzer.Token) bool {
	return slices.ContainsFunc(tokens, func(t analyzer.Token) bool {
		return t.Kind == analyzer.Word && t.Start == term[0].Start && t.End == term[len(term)-1].End
	})
}

// needsOfParts returns the needs of a clause. A later place or time of a choice is given the start of the first.
func (p *planner) needsOfParts(c cutClause, parts []intent.Part, firstOfChoice map[int]int) (needs []need) {
	for _, part := range parts {
		for _, n := range p.needsOf(c, part) {
			n.choice = n.Start
			if first, isLater := firstOfChoice[part.Start]; isLater {
				n.choice = c.at + first
			}
			if classes := p.classes[n.Start]; classes != nil {
				n.wide = hasAny(facet.Category, classes)
				n.clear = n.wide
			}
			needs = append(needs, n)
		}
	}
	return needs
}

func (p *planner) needsOf(c cutClause, part intent.Part) (needs []need) {
	terms := p.termsIn(c, part)
	p.pieces += len(slices.Concat(terms...))
	if p.pairs {
		terms = asPairs(terms)
	} else if p.anyTerm {
		terms = wordsAndPairs(terms, c.tokens)
	}
	for _, term := range terms {
		needs = append(needs, p.termNeed(c, term))
	}
	if part.Kind != intent.Everyday && !isCircumstance(part) {
		for i := range needs {
			if n := &needs[i]; p.inner[n.Start] != nil {
				n.Kind, n.Others, n.Foreign = intent.Everyday, p.inner[n.Start], true
				p.widenToOthers(n)
			}
		}
		return needs
	}
	var typed, wide, clearly []index.Query
	for _, n := range needs {
		typed, wide, clearly = append(typed, n.typed), append(wide, n.wide), append(clearly, n.clearAsTyped)
	}
	n := need{Part: part, text: c.text[part.Start:part.End], typed: p.combined(typed), wide: p.combined(wide), clearAsTyped: allOf(clearly), known: true}
	n.compound = len(needs) > 1 && !slices.ContainsFunc(needs, func(word need) bool { return !word.known })
	if n.Start, n.End = n.Start+c.at, n.End+c.at; len(terms) > 1 && (part.Foreign && !n.compound || strings.ContainsFunc(n.text, func(r rune) bool { return !isHan(r) && !unicode.IsSpace(r) })) {
		n.clearAsTyped = inTitle(allTokens(phrase.Joined(n.text))) // 4A is no 4 and A, nor 开饭店 a 饭店 that is 开放
	}
	switch part.Kind {
	case intent.Place:
		p.widenToRegions(&n)
	case intent.Time:
		p.widenToPeriod(&n)
	default:
		p.widenToOthers(&n)
	}
	return []need{n}
}

func inTitle(q index.Query) index.Query { return index.In{Field: index.Title, Query: q} }

// prominent is for a name in the title, or of a provider.
func prominent(q index.Query) index.Query {
	return index.Or{inTitle(q), index.In{Field: index.Providers, Query: q}}
}

func (p *planner) termNeed(c cutClause, term []analyzer.Token) need {
	start, end := term[0].Start, term[len(term)-1].End
	n := need{Part: intent.Part{Start: c.at + start, End: c.at + end}, text: c.text[start:end], typed: allTokens(term), known: isWord(term, c.tokens)}
	sure := n.typed
	if n.wide = n.typed; n.known && len(term) == 1 {
		sure = index.Term{Kind: analyzer.Word, Text: term[0].Term} // 加大学习 has the characters of 大学, and not the word
	}
	if isLetters(term[0]) {
		sure = p.latinForms(term[0], c.tokens)
		n.wide = sure
	}
	if n.clearAsTyped = inTitle(sure); intent.NamesBody(n.text) {
		n.clearAsTyped = prominent(sure)
	}
	if word, isPinyin := c.spelled[start]; isPinyin && term[0].Kind == analyzer.Unit {
		if n.wide = (index.Or{n.wide, word.match}); word.syllables > 0 {
			n.clear = index.Or{n.clearAsTyped, inTitle(word.match)}
		}
	}
	if n.clear == nil {
		n.clear = n.clearAsTyped
	}
	return n
}

// latinForms matches a run of letters as a word, in the singular or plural, as a part of a name in camel case, and as the start of a word.
func (p *planner) latinForms(unit analyzer.Token, tokens []analyzer.Token) index.Query {
	const shortestWord, shortestPrefix = 3, 4
	if len(unit.Term) < shortestWord {
		return termOf(unit)
	}
	forms := index.Or{termOf(unit)}
	add := func(term index.Term) index.Term {
		p.rank(term, guessShare*kindWeights[analyzer.Unit]/kindWeights[term.Kind], false)
		return term
	}
	forms = append(forms, add(index.Term{Kind: analyzer.Word, Text: unit.Term}))
	for _, form := range intent.Forms(unit.Term) {
		forms = append(forms, add(index.Term{Text: form}), index.Term{Kind: analyzer.Word, Text: form})
	}
	if len(unit.Term) >= shortestPrefix {
		forms = append(forms, index.Prefix(unit.Term))
	}
	var humps index.And
	for _, t := range tokens {
		if t.Kind == analyzer.Word && unit.Start <= t.Start && t.End <= unit.End {
			humps = append(humps, index.Or{add(index.Term{Text: t.Term}), termOf(t)})
		}
	}
	if p.guessed = true; humps != nil {
		forms = append(forms, humps)
	}
	return forms
}

// listedWord matches a word of a list, and ranks by it as by a term of one character with some share.
func (p *planner) listedWord(word string, share float64) index.Query {
	var needed []analyzer.Token
	for half := range strings.SplitSeq(word, "+") {
		tokens := phrase.Joined(half)
		if len(tokens) == 1 && tokens[0].Kind == analyzer.Bigram {
			if cut := p.analyzer.Tokens(half); cut[len(cut)-1].Kind == analyzer.Word {
				tokens = cut[len(cut)-1:] // as a word, and not by chance
			}
		}
		needed = append(needed, tokens...)
	}
	if needed == nil {
		return index.Or{}
	}
	for _, token := range needed {
		p.rank(termOf(token), share/float64(len(needed))/kindWeights[token.Kind], false)
	}
	return allTokens(needed)
}

func (p *planner) widenToOthers(n *need) {
	if n.clear = n.clearAsTyped; len(n.Others) == 0 {
		return
	}
	others, share := make([]index.Query, len(n.Others)), otherShare
	if p.anyTerm {
		share *= anyShare
	} else if !n.Foreign {
		share *= kinShare
	}
	for i, other := range n.Others {
		if p.anyTerm && strings.Contains(other, "+") { // either half scores by itself there, so it comes after the whole words
			others[i] = p.listedWord(other, share*nextOtherShare)
			continue
		}
		others[i], share = p.listedWord(other, share), share*nextOtherShare
	}
	if classes := p.classesMeant(*n); classes != nil {
		n.clearAsTyped = index.And{n.clearAsTyped, hasAny(facet.Category, classes)}
	}
	n.confined = index.Or{n.wide, inTitle(anyOf(others))}
	n.wide, n.clear = index.Or{n.wide, anyOf(others)}, index.Or{n.clearAsTyped, n.titleMeans(others)}
	if intent.NamesBody(n.text) {
		n.clearAsTyped, n.clear = prominent(n.typed), prominent(n.wide)
	} else if len(others) > leadingOthers {
		n.leading = index.Or{n.clearAsTyped, n.titleMeans(others[:leadingOthers])}
	}
}

// titleMeans matches a title with one of a need's first meanings, given what matches each, and no lookalike of that one:
// 中小学生 is no 学校.
func (n need) titleMeans(meanings []index.Query) index.Query {
	var plain, guarded []index.Query
	for i, meaning := range meanings {
		lookalikes := slices.DeleteFunc(slices.Clone(intent.Lookalikes(n.Others[i])), func(term string) bool {
			return term == n.text || slices.Contains(n.Others, term)
		})
		if len(lookalikes) == 0 {
			plain = append(plain, meaning)
		} else {
			guarded = append(guarded, index.And{inTitle(meaning), index.Not{Query: titleHasAny(lookalikes)}})
		}
	}
	if plain != nil {
		guarded = append(guarded, inTitle(anyOf(plain)))
	}
	return anyOf(guarded)
}

// classesMeant returns the classes of a short word that catalogs do not say. A title of another class
// has it by chance, as 废物管理 has 物管, and 110千伏 has 110.
func (p *planner) classesMeant(n need) (classes []string) {
	const short, mostMeanings = 3, 3
	if !n.Foreign || p.anyTerm || utf8.RuneCountInString(n.text) > short {
		return nil
	}
	topics := derive.Classifier(p.analyzer.Local())
	for _, meaning := range n.Others[:min(len(n.Others), mostMeanings)] {
		for _, code := range topics.OfWords(strings.ReplaceAll(meaning, "+", "")) {
			classes = withOnce(classes, code)
		}
	}
	return classes
}

func (p *planner) widenToRegions(n *need) {
	name := n.typed
	if last, size := utf8.DecodeLastRuneInString(n.text); strings.ContainsRune("省市县区州", last) && utf8.RuneCountInString(n.text) > 2 {
		name = allTokens(phrase.Joined(n.text[:len(n.text)-size]))
	}
	lies := hasAny(facet.Region, n.Regions)
	n.wide, n.clear = index.Or{n.wide, name, lies}, index.Or{lies, n.clearAsTyped, prominent(allTokens(phrase.Joined(n.text)))}
	if utf8.RuneCountInString(n.text) == 2 { // 上海南站 is not in 海南
		n.clear = index.Or{lies, prominent(p.listedWord(n.text, 0))}
	}
}
