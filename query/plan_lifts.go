package query

import (
	"cmp"
	"slices"
	"strings"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/index"
	"searchd/internal/derive"
	"searchd/internal/metadata/facet"
	"searchd/query/internal/intent"
)

// addLifts puts the hits in tiers, if the query was read as more than its words. BM25 cannot order those: a
// record can meet a place or a time with no text at all, and each of an everyday word's meanings has its own rarity.
func (p *planner) addLifts(text string) {
	var words, places, times []need
	var subject []index.Query
	welcome := slices.Clip(p.welcome)
	for _, n := range p.needs {
		switch {
		case p.dropped[n.Start]:
			welcome = append(welcome, n)
		case n.Kind == intent.Place:
			places = append(places, n)
		case n.Kind == intent.Time:
			times = append(times, n)
		default:
			words, subject = append(words, n), append(subject, n.clear)
		}
	}
	lookalikes := lookalikesOf(words, text)
	if lookalikes != nil {
		subject = append(subject, index.Not{Query: titleHasAny(lookalikes)})
	}
	p.onSubject = allOf(subject)
	hasOthers := slices.ContainsFunc(words, func(n need) bool { return n.Others != nil })
	if !p.asked && !hasOthers && lookalikes == nil && len(p.dropped)+len(welcome)+len(places)+len(times) == 0 {
		p.liftClassAboveChance()
		return
	}
	p.ranking.Fields = readFieldWeights
	p.lift(exactDoublings, index.Or{titleIs(text), identifierOf(text)})
	if words != nil {
		p.lift(subjectDoublings, p.onSubject)
	}
	p.liftEach(placeDoublings, places, func(n need) index.Query { return n.clear })
	p.liftTimes(times)
	for _, n := range welcome[:min(len(welcome), mostWelcome)] {
		if n.Kind == intent.Time { // a long period has any time
			n.clear = n.clearAsTyped
		}
		p.lift(welcomeDoublings, n.clear)
	}
	if hasOthers {
		p.liftEach(typedDoublings, words, func(n need) index.Query { return n.clearAsTyped })
	}
	if classes := classesOf(p.analyzer, p.needs...); classes != nil {
		p.lift(classDoublings, hasAny(facet.Category, classes))
	}
	if slices.ContainsFunc(words, func(n need) bool { return n.leading != nil }) {
		p.liftEach(leadingDoublings, words, func(n need) index.Query { return cmp.Or(n.leading, n.clear) })
	}
	if p.asked && words != nil {
		p.liftAnswers(text, words)
	}
}

// lift adds one, unless those before it leave no room.
func (p *planner) lift(doublings uint8, q index.Query) {
	if p.doublings+doublings <= mostDoublings {
		p.doublings += doublings
		p.ranking.Lifts = append(p.ranking.Lifts, index.Lift{Query: q, Doublings: doublings})
	}
}

// liftEach lifts the hits that meet each of some needs in one way.
func (p *planner) liftEach(doublings uint8, needs []need, way func(need) index.Query) {
	var each chosen
	for _, n := range needs {
		each.add(n, way(n))
	}
	if needs != nil {
		p.lift(doublings, allOf(each.all))
	}
}

func (p *planner) liftTimes(times []need) {
	if times == nil {
		return
	}
	p.ranking.ExactBoost = 1 // a title that is only the subject names no time
	p.liftEach(namedTimeDoublings, times, func(n need) index.Query { return n.clearAsTyped })
	p.liftEach(timeDoublings, times, func(n need) index.Query { return n.clear })
	p.liftEach(withinTimeDoublings, times, func(n need) index.Query { return periodWithin(n.Period) })
	p.liftEach(sameTimeDoublings, times, func(n need) index.Query {
		from, to := dayNumbers(n.Period)
		return index.Or{periodBetween(from, from, to, to), inTitle(n.typed)}
	})
}

// lookalikesOf returns the terms that only look like one of some words, but for those that the query itself has.
func lookalikesOf(words []need, text string) (terms []string) {
	for _, n := range words {
		for _, term := range intent.Lookalikes(dictionaries.Key(n.text)) {
			if !strings.Contains(dictionaries.Key(text), term) && !slices.Contains(n.Others, term) {
				terms = append(terms, term)
			}
		}
	}
	return terms
}

// liftClassAboveChance is for one word of two characters, which many texts have across two other words.
func (p *planner) liftClassAboveChance() {
	if len(p.needs) != 1 || p.pieces != 1 || !p.needs[0].known {
		return
	}
	if classes := classesOf(p.analyzer, p.needs...); classes != nil {
		word := index.Term{Kind: analyzer.Word, Text: dictionaries.Key(p.needs[0].text)}
		p.lift(wordDoublings, index.Or{word, hasAny(facet.Category, classes)})
	}
}

// classesOf returns the classes that the subject among some needs points to, by its own words or else by what catalogs say for them.
func classesOf(a *analyzer.Analyzer, needs ...need) []string {
	var typed, meant string
	for _, n := range needs {
		if n.isSubject() && !intent.NamesBody(n.text) { // who publishes is no subject
			typed, meant = typed+n.text, meant+cmp.Or(append(slices.Clip(n.Others), n.text)...)
		}
	}
	topics := derive.Classifier(a.Local())
	classes := topics.OfWords(typed)
	if classes == nil && meant != typed {
		return topics.OfWords(strings.ReplaceAll(meant, "+", ""))
	}
	return classes
}
