package query

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/index"
	"searchd/internal/text/phrase"
)

// A correction is a stretch of a record that is nearly what was typed. The records are
// found by a looser search and read as the audience sees them, so no hidden word is offered.

const (
	// recordsRead is how many records are searched for each stretch, and mostTried how many corrections are counted.
	recordsRead = 10
	mostTried   = 4
	// firstRead of those records are enough if they have a sure correction.
	firstRead = 3
	// mostSuspects is how many stretches of one query are looked at.
	mostSuspects = 4
)

// corrector looks for corrections for one audience.
type corrector struct{ *finder }

// correct returns the query with its likeliest correction, or "" if none finds at least the given number of records.
func (c corrector) correct(text string, atLeast int) (offered string, _ confidence, err error) {
	suspects, err := c.suspects(text, atLeast)
	// Each may be mistyped by itself, so a correction that finds nothing yet is kept for the next.
	for i := 0; err == nil && i < len(suspects); i++ {
		s := suspects[i]
		var options []option
		if options, err = c.options(text, s); err != nil {
			break
		}
		var best option
		most := 0
		for _, o := range options {
			if (o.cost > options[0].cost || o.confidence < options[0].confidence) && most >= atLeast {
				break
			}
			hits, err := c.count(newPlan(c.analyzer, text[:s.start]+o.text+text[s.end:], c.style()).match)
			if err != nil {
				return "", harmful, err
			}
			if hits > most {
				best, most = o, hits
			}
		}
		switch corrected := text[:s.start] + best.text + text[s.end:]; {
		case most >= atLeast && best.confidence == certain:
			return corrected, certain, nil
		case most >= atLeast:
			offered = cmp.Or(offered, corrected)
		case len(options) > 0 && options[0].confidence == certain && len(options[0].text) == s.end-s.start && i+1 < len(suspects) && suspects[i+1].start >= s.end:
			text = text[:s.start] + options[0].text + text[s.end:]
		}
	}
	return offered, doubtful, err
}

// suspects returns the stretches of Chinese that few records have: each whole, and then around its rarest term.
func (c corrector) suspects(text string, atLeast int) (suspects []span, err error) {
	var narrower []span
	for _, clause := range slices.Concat(parse(text)...) {
		if clause, _ = clause.withoutFiller(); clause.excluded {
			continue
		}
		at := clause.at
		for word := range strings.FieldsSeq(clause.text) {
			at += strings.Index(text[at:], word)
			whole := span{at, at + len(word)}
			if at = whole.end; !strings.ContainsFunc(word, isHan) || utf8.RuneCountInString(word) < 2 || len(suspects) == mostSuspects {
				continue
			}
			hits, err := c.count(newPlan(c.analyzer, word, c.style()).match)
			if err != nil {
				return nil, err
			}
			if hits >= atLeast {
				continue
			}
			parts, err := c.aroundRarest(word)
			if err != nil {
				return nil, err
			}
			for _, part := range parts {
				narrower = append(narrower, span{whole.start + part.start, whole.start + part.end})
			}
			suspects = append(suspects, whole)
		}
	}
	return append(suspects, narrower[:min(len(narrower), mostSuspects)]...), nil
}

func isHan(r rune) bool { return unicode.Is(unicode.Han, r) }

// aroundRarest is for words that were typed without spaces, and that no record has in a row.
func (c corrector) aroundRarest(word string) ([]span, error) {
	const mostTerms = 8
	terms := c.analyzer.Terms(word)
	if len(terms) < 2 || len(terms) > mostTerms {
		return nil, nil
	}
	rarest, fewest := 0, -1
	for i, term := range terms {
		hits, err := c.count(allTokens(term))
		if err != nil {
			return nil, err
		}
		if utf8.RuneCountInString(term[0].Term) == 1 && phrase.IsChinese(term[0].Term) {
			hits = min(hits, 1) // a character that is in no word
		}
		if fewest < 0 || hits < fewest {
			rarest, fewest = i, hits
		}
	}
	var spans []span
	for _, ends := range [][2]int{{rarest - 1, rarest}, {rarest, rarest + 1}, {rarest, rarest}} {
		if ends[0] >= 0 && ends[1] < len(terms) && ends[1]-ends[0] < len(terms)-1 {
			spans = append(spans, span{terms[ends[0]][0].Start, terms[ends[1]][len(terms[ends[1]])-1].End})
		}
	}
	return spans, nil
}

// option is a correction of one stretch.
type option struct {
	text        string
	cost, found int
	confidence  confidence
}

// options returns a few stretches of records that are nearly one of a query: the surest, the nearest and then the commonest first.
func (c corrector) options(query string, stretch span) ([]option, error) {
	text := query[stretch.start:stretch.end]
	typed := unitsOf(text)
	if len(typed) < 2 {
		return nil, nil
	}
	result, err := c.engine.Search(c.ctx, c.looselyLike(text, typed))
	if err != nil {
		return nil, err
	}
	var options []option
	near := newNearness(typed)
	note := func(value string) {
		found, cost := near.within(value)
		if i := slices.IndexFunc(options, func(o option) bool { return o.text == found }); i >= 0 {
			options[i].found++
		} else if found != "" && !c.cutsWord(text, found, value, strings.Index(value, found)) {
			o := option{text: found, cost: cost, found: 1}
			o.confidence = c.confidenceIn(query, stretch, o)
			options = append(options, o)
		}
	}
	isSure := func(o option) bool { return o.confidence == certain }
	for from, to := 0, firstRead; from < len(result.IDs) && !slices.ContainsFunc(options, isSure); from, to = to, recordsRead {
		to = min(to, len(result.IDs))
		part := &index.Result{IDs: result.IDs[from:to], Derived: result.Derived[from:to]}
		if result.Sequences != nil {
			part.Sequences = result.Sequences[from:to]
		}
		views, err := c.views(c.ctx, part, c.request.Audience)
		if err != nil {
			return nil, err
		}
		for _, r := range views {
			for _, field := range searchedFields {
				for _, value := range field.Texts(r) {
					note(value)
				}
			}
		}
	}
	options = slices.DeleteFunc(options, func(o option) bool { return o.confidence == harmful })
	slices.SortStableFunc(options, func(a, b option) int {
		return cmp.Or(cmp.Compare(b.confidence, a.confidence), a.cost-b.cost, b.found-a.found)
	})
	return options[:min(len(options), mostTried)], nil
}

func unitsOf(text string) []analyzer.Token {
	return slices.DeleteFunc(analyzer.Grams(text), func(token analyzer.Token) bool { return token.Kind != analyzer.Unit })
}

// looselyLike searches for the records that sound like a text, or have all of it but for one place.
func (c corrector) looselyLike(text string, typed []analyzer.Token) index.Request {
	p := &planner{analyzer: c.analyzer, ranked: map[index.Term]int{}}
	grams := analyzer.Grams(text)
	for _, token := range grams {
		p.rank(termOf(token), 1, false)
	}
	var alike, ways []index.Query
	for i := 1; i < len(typed); i++ {
		var pairs []index.Query
		for _, first := range soundsLike(typed[i-1].Term) {
			for _, second := range soundsLike(typed[i].Term) {
				if first.cost+second.cost < 2*nearSound {
					pairs = append(pairs, pinyinTerm(first.reading+second.reading))
					p.rank(pinyinTerm(first.reading+second.reading), 2/float64(first.cost+second.cost), false)
				}
			}
		}
		if pairs != nil {
			alike = append(alike, anyOf(pairs))
		}
	}
	if alike != nil {
		ways = append(ways, allOf(alike))
	}
	// A long text is cut in three, of which one fault leaves two whole.
	step := 1
	if len(typed) > 8 {
		step = (len(typed) + 2) / 3
	}
	for i := 0; i < len(typed) && len(typed) > 2; i += step {
		before, after := text[:typed[i].Start], text[typed[min(i+step, len(typed))-1].End:]
		ways = append(ways, allTokens(phrase.Needs(before+" "+after)))
	}
	if len(typed) <= 8 {
		ways = append(ways, allTokens(typed)) // two that were swapped
	}
	p.ranking.Fields = fieldWeights
	return index.Request{Audience: c.request.Audience, Match: index.Or(ways), Ranking: p.ranking, Limit: recordsRead, Derived: true}
}
