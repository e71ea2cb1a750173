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
	lift := func(doublings uint8, all []index.Query) {
		if len(all) > 0 {
			p.ranking.Lifts = append(p.ranking.Lifts, index.Lift{Query: allOf(all), Doublings: doublings})
		}
	}
	var subject, asTyped []index.Query
	var places, times, within, exactly chosen
	welcome := slices.Clip(p.welcome)
	read, others := p.asked || len(p.dropped)+len(p.welcome) > 0, false
	for _, n := range p.needs {
		read, others = read || n.Kind == intent.Place || n.Kind == intent.Time || n.Others != nil, others || n.Others != nil
		switch {
		case p.dropped[n.Start]:
			welcome = append(welcome, n)
		case n.Kind == intent.Place:
			places.add(n, n.clear)
		case n.Kind == intent.Time:
			from, to := dayNumbers(n.Period)
			times.add(n, n.clear)
			within.add(n, periodBetween(from, to, from, to))
			exactly.add(n, index.Or{periodBetween(from, from, to, to), inTitle(n.typed)})
			p.ranking.ExactBoost = 1 // a title that is only the subject names no time
		default:
			subject, asTyped = append(subject, n.clear), append(asTyped, n.clearAsTyped)
		}
	}
	if !read {
		p.liftClassAboveChance()
		return
	}
	p.onSubject = allOf(subject)
	lift(subjectDoublings, subject)
	for _, n := range welcome[:min(len(welcome), mostWelcome)] {
		lift(welcomeDoublings, []index.Query{n.clear})
	}
	lift(placeDoublings, places.all)
	lift(timeDoublings, times.all)
	lift(withinTimeDoublings, within.all)
	lift(sameTimeDoublings, exactly.all)
	if others {
		lift(typedDoublings, asTyped)
	}
	if classes := classesOf(p.analyzer, p.needs...); classes != nil {
		lift(classDoublings, []index.Query{hasAny(facet.Category, classes)})
	}
	units := uint32(len(unitsOf(text)))
	exact := index.And{inTitle(index.Phrase(text)), index.Between{Fact: index.TitleLength, From: units, To: units}}
	lift(exactDoublings, []index.Query{index.Or{exact, identifierOf(text)}})
}

// liftClassAboveChance is for one word of two characters, which many texts have across two other words.
func (p *planner) liftClassAboveChance() {
	if len(p.needs) != 1 || p.pieces != 1 || !p.needs[0].known {
		return
	}
	if classes := classesOf(p.analyzer, p.needs...); classes != nil {
		word := index.Term{Kind: analyzer.Word, Text: dictionaries.Key(p.needs[0].text)}
		p.ranking.Lifts = []index.Lift{{Query: index.Or{word, hasAny(facet.Category, classes)}, Doublings: classDoublings}}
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
