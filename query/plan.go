package query

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/index"
	"searchd/internal/metadata/facet"
	"searchd/query/internal/intent"
)

// style says how strictly a query's words are taken.
type style struct {
	// anyTerm lets one term do. With pairs, each pair of characters is a term.
	anyTerm, pairs bool
	// unfinished lets the last letters be the start of a syllable, though they spell one.
	unfinished bool
	// lenient lets a hit lack the slight words, like 的 and 数据.
	lenient bool
	// literal reads no places, times or everyday words, and now is what 去年 counts from.
	literal bool
	now     time.Time
	// A need that starts at an offset may be dropped, or be met by some classes.
	dropped map[int]bool
	classes map[int][]string
	// apart has the listed compounds that are read as their words.
	apart []string
	// inner has what stands in for the word at an offset: a listed word inside it, and that one's meanings.
	inner map[int][]string
}

func (s style) reader(a *analyzer.Analyzer) intent.Reader {
	return intent.Reader{Local: a.Local(), Now: s.now, Literal: s.literal, Apart: s.apart}
}

// plan is a query, cut up for matching and for ranking. Matching uses
// characters only, so a record is found wherever the segmenter cut it.
type plan struct {
	style
	match   index.Query
	ranking index.Ranking
	// needs has those that the query cannot do without, but for what is quoted, and asked is true if it is a question.
	needs []need
	asked bool
	// firm matches what is quoted or has alternatives, and is never dropped. Options has the needs of those alternatives.
	firm    []index.Query
	options []need
	// ignored has the places and times that pairs of characters do without.
	ignored []string
	// onSubject matches the records whose titles have every word that is needed. It is nil if one term will do, or the query is literal.
	onSubject index.Query
	// answering matches those of them that are the kind of answer which a question wants. It is nil if any kind will do.
	answering index.Query
	// These say whether another style would find more.
	hasSlight, endsInPinyin bool
	// pieces counts the pairs and lone units.
	pieces int
}

// planner builds a plan.
type planner struct {
	plan
	analyzer *analyzer.Analyzer
	ranked   map[index.Term]int // indexes in the ranking's terms
	// guessed is true if a hit need not have what was typed, but what it spells or another form of it.
	guessed bool
	phrases index.And
	// welcome has the needs that a hit is the better for, and may lack.
	welcome   []need
	widened   int   // parts
	doublings uint8 // of all lifts
}

// matching is what a clause asks for: as it was typed, and with all else that it may mean.
type matching struct{ typed, wide []index.Query }

func (m *matching) add(typed, wide index.Query) {
	m.typed, m.wide = append(m.typed, typed), append(m.wide, wide)
}

func newPlan(a *analyzer.Analyzer, text string, s style) *plan {
	p := &planner{plan: plan{style: s}, analyzer: a, ranked: map[index.Term]int{}}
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
			m := p.clause(c, i == len(groups)-1, len(group) == 1)
			if len(m.wide) == 0 && len(p.dropped) > 0 {
				continue
			}
			options.add(c.within(p.combined(m.typed)), c.within(p.combined(m.wide)))
		}
		if len(group) > 1 || group[0].quoted {
			p.firm = append(p.firm, anyOf(options.wide))
		}
		if len(group) == 1 && group[0].quoted && p.pairs {
			required = append(required, options.wide[0]) // who quotes a phrase insists on it
		} else if len(options.wide) > 0 {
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
		p.exclude(excluded, text)
	}
	if p.addIdentifier(text); !p.anyTerm && !p.literal {
		p.addLifts(text)
	}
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

// dashInTitle is an exclusion as a pasted title may have it. Between Chinese characters, a phrase keeps the gap.
var dashInTitle = regexp.MustCompile(`\p{Han}[\s\p{Zs}]+[-－]\p{Han}`)

// exclude narrows the match, but spares the record whose title is the query itself, and puts it first.
func (p *planner) exclude(excluded index.And, text string) {
	if p.match == nil {
		p.match = excluded
		return
	}
	excluded = append(excluded, p.match)
	if p.match = excluded; dashInTitle.MatchString(text) {
		p.match, p.ranking.First = index.Or{p.match, titleIs(text)}, cmp.Or(p.ranking.First, titleIs(text))
	}
}

func titleIs(text string) index.Query {
	units := uint32(len(unitsOf(text)))
	return index.And{inTitle(index.Phrase(text)), index.Between{Fact: index.TitleLength, From: units, To: units}}
}

func identifierOf(text string) index.Term {
	return index.IdentifierTerm(strings.Trim(text, " \t\"“”"))
}

// addIdentifier lets the whole query be a record's id, a part of one, or a provider's full name.
func (p *planner) addIdentifier(text string) {
	id := identifierOf(text)
	match := index.Or{p.match}
	if strings.ContainsAny(text, "-/:.") {
		part := index.IdentifierPartTerm(id.Text)
		if match = append(match, part); len(p.ranking.Terms) > 0 {
			p.rank(part, identifierPartShare, false)
		}
	}
	if len(p.needs) > 1 && p.needs[0].Kind == intent.Place {
		match = append(match, index.Has{Facet: facet.Provider, Value: strings.TrimSpace(text)})
	}
	match = append(match, id)
	if p.match = match; len(p.ranking.Terms) > 0 {
		p.rank(id, 1, false)
	}
	if p.ranking.First != nil {
		p.ranking.First = index.Or{p.ranking.First, id}
	}
}

func (c clause) within(q index.Query) index.Query {
	if !c.inField {
		return q
	}
	in := index.In{Field: c.field, Query: q}
	if c.field == index.Providers && !c.quoted { // the full name that a hit shows need not be in its text
		return index.Or{in, index.Has{Facet: facet.Provider, Value: c.text}}
	}
	return in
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

// clause plans one. Alone is false if it is one of several alternatives.
func (p *planner) clause(whole clause, last, alone bool) matching {
	core, asked := whole.withoutFiller()
	c := cutClause{clause: core, tokens: p.analyzer.Tokens(core.text), terms: p.analyzer.Terms(core.text)}
	if c.quoted {
		return p.quoted(c)
	}
	parts, firstOfChoice := p.choices(c, p.partsOf(c, asked))
	var minor []intent.Part // what counts for little in the ranking
	loose := false
	// Where one term will do, no word keeps a hit out, and the rarity of each says what it counts for.
	if (!p.anyTerm || p.pairs) && slices.ContainsFunc(parts, func(part intent.Part) bool { return !isFiller(part) }) {
		asked = asked || (c.isPlain() && slices.ContainsFunc(parts, func(part intent.Part) bool { return part.Asks }))
		p.hasSlight = p.hasSlight || (!asked && slices.ContainsFunc(parts, isFiller))
		if loose = asked || p.lenient; loose {
			minor = slices.DeleteFunc(slices.Clone(parts), func(part intent.Part) bool { return !isFiller(part) })
			parts = slices.DeleteFunc(parts, func(part intent.Part) bool { return isFiller(part) && !part.Optional })
		} else if c.isPlain() {
			parts, minor = withoutParticles(c.text, parts)
		}
	}
	p.asked = p.asked || asked
	if !p.anyTerm && slices.ContainsFunc(parts, func(part intent.Part) bool { return !isCircumstance(part) }) {
		minor = append(minor, slices.DeleteFunc(slices.Clone(parts), func(part intent.Part) bool { return !isCircumstance(part) })...)
	}
	if p.pairs && slices.ContainsFunc(parts, func(part intent.Part) bool { return !isCircumstance(part) }) {
		for _, part := range parts {
			if isCircumstance(part) {
				p.ignored = append(p.ignored, c.text[part.Start:part.End])
			}
		}
		parts = slices.DeleteFunc(parts, isCircumstance) // or they alone would find a record
	}
	for _, part := range parts {
		if part.Foreign && !p.anyTerm { // the 工作 of 找工作 says nothing by itself
			minor = append(minor, part)
			p.listedWord(c.text[part.Start:part.End], otherShare)
		}
	}
	c.spelled = p.spell(c.text, c.tokens, last)
	p.rankTyped(c.tokens, minor, c.spelled)
	needs := p.needsOfParts(c, parts, firstOfChoice)
	if loose && asked {
		p.spareIncidental(needs)
		p.confineMeanings(needs)
	}
	var typed, wide chosen
	for _, n := range needs {
		if loose && n.Optional {
			p.welcome = append(p.welcome, n)
			continue
		}
		if alone {
			p.needs = append(p.needs, n)
		} else {
			p.options = append(p.options, n)
		}
		if !p.dropped[n.Start] {
			typed.add(n, c.typedOrMeant(n))
			wide.add(n, n.wide)
		}
	}
	return matching{typed.all, wide.all}
}

// typedOrMeant is what meets a need other than by its sound, or by another form of its letters.
func (c cutClause) typedOrMeant(n need) index.Query {
	switch {
	case n.Kind == intent.Words:
		return n.typed
	case n.Kind == intent.Everyday && c.spelled[n.Start-c.at].match != nil:
		return index.Or{n.typed, n.clear}
	default:
		return n.wide
	}
}

func isFiller(part intent.Part) bool {
	return part.Kind == intent.Slight || part.Kind == intent.Asking || part.Optional
}

// withoutParticles takes out the slight characters that only belong to how something is said: those beside an everyday
// word that catalogs do not say, one after a place or a time, and one that ends the query, as in 养猪的.
func withoutParticles(text string, parts []intent.Part) (kept, particles []intent.Part) {
	for i, part := range parts {
		isLast := i == len(parts)-1
		follows := i > 0 && parts[i-1].End == part.Start && (parts[i-1].Foreign || isCircumstance(parts[i-1]) || isLast && parts[i-1].Kind == intent.Everyday)
		precedes := !isLast && parts[i+1].Start == part.End && parts[i+1].Foreign
		if part.Kind == intent.Slight && (follows || precedes) && utf8.RuneCountInString(text[part.Start:part.End]) == 1 {
			particles = append(particles, part)
		} else {
			kept = append(kept, part)
		}
	}
	return kept, particles
}

func isCircumstance(part intent.Part) bool {
	return part.Kind == intent.Place || part.Kind == intent.Time
}

// partsOf reads places and times only where no field is named, and bounds how much of a long text is widened.
func (p *planner) partsOf(c cutClause, asked bool) []intent.Part {
	const mostWidened = 8
	reader := p.reader(p.analyzer)
	reader.Question = asked
	parts := reader.Cut(c.text, c.tokens, c.terms)
	if !p.anyTerm && !c.inField {
		parts = slices.DeleteFunc(parts, func(part intent.Part) bool { return part.Kind == intent.Scope })
	}
	for i, part := range parts {
		if part.Kind != intent.Everyday && !isCircumstance(part) {
			continue
		}
		if p.widened++; p.widened > mostWidened || (c.inField && isCircumstance(part)) {
			parts[i] = intent.Part{Start: part.Start, End: part.End}
		}
	}
	return parts
}

func (p *planner) quoted(c cutClause) (m matching) {
	p.rankTyped(c.tokens, nil, nil)
	if !p.anyTerm || p.pairs {
		m.add(index.Phrase(c.text), index.Phrase(c.text))
		return m
	}
	p.phrases = append(p.phrases, c.within(index.Phrase(c.text)))
	for _, term := range c.terms {
		m.add(allTokens(term), allTokens(term))
	}
	return m
}

// foldedText is the text of a term as the dictionaries spell it.
func foldedText(text string, term []analyzer.Token) string {
	return dictionaries.Key(text[term[0].Start:term[len(term)-1].End])
}

// rankTyped ranks by the tokens of what was typed. A field has all of it only with its words
// too, so 上海南站 does not have 海南. Pinyin and the minor parts, such as filler, are no part of that.
func (p *planner) rankTyped(tokens []analyzer.Token, minor []intent.Part, spelled map[int]spelledWord) {
	for _, token := range tokens {
		touches := func(start, end int) bool { return token.Start < end && start < token.End }
		isMinor := slices.ContainsFunc(minor, func(part intent.Part) bool { return touches(part.Start, part.End) })
		isPinyin := false
		for start, word := range spelled {
			isPinyin = isPinyin || (word.syllables > 0 && touches(start, word.end))
		}
		if isMinor {
			p.rank(termOf(token), minorShare, false)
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
		if isWord(term, tokens) {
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
