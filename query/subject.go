package query

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/index"
	"searchd/internal/derive"
	"searchd/internal/metadata/facet"
	"searchd/query/internal/intent"
)

// weighed is a need, with what tells how much it says.
type weighed struct {
	need
	hits    int
	classes []string
	// hints is true if the topic lists have it at all, however weakly.
	hints bool
	// generic is true if it could go with any subject.
	generic bool
	// asked is true if it is a part of a question, and said if titles then have it as it was typed.
	asked, said bool
}

// described returns a need with what the word lists tell of it.
func described(a *analyzer.Analyzer, n need) weighed {
	return weighed{
		need: n, classes: classesOf(a, n), hints: derive.Classifier(a.Local()).Knows(n.text),
		generic: n.isSubject() && intent.IsGeneric(dictionaries.Key(n.text)),
	}
}

// The worth of needs, from the least telling.
const (
	strayWorth = iota
	plainWorth // a word of no subject, or a generic one
	timeWorth
	hintWorth
	listedWorth
	classWorth
	placeWorth
)

func (w weighed) worth() int {
	switch {
	case w.Kind == intent.Place:
		return placeWorth
	case w.Kind == intent.Time:
		return timeWorth
	case w.generic:
		return plainWorth
	case w.Guessed:
		return hintWorth
	case w.classes != nil:
		return classWorth
	case w.Kind == intent.Everyday:
		return listedWorth
	case w.hints:
		return hintWorth
	case w.known || !strings.ContainsFunc(w.text, isHan):
		return plainWorth
	default:
		return strayWorth
	}
}

// compare orders needs from the least telling. Of two words of a subject the later says more, since a compound names a kind
// of its last word. Of a question's, one that titles say is surer than one that the thesaurus guesses at. Otherwise the rarer says more.
func (w weighed) compare(other weighed) int {
	if order := w.worth() - other.worth(); order != 0 {
		return order
	}
	switch telling := w.isSubject() && w.worth() > plainWorth; {
	case telling && w.said && !other.said:
		return 1
	case telling && !w.said && other.said:
		return -1
	case telling && (!w.asked || w.hits == other.hits || min(w.hits, other.hits) == 0):
		return w.Start - other.Start
	default:
		return other.hits - w.hits
	}
}

// weigh returns the needs of a plan, the least telling first.
func (f *finder) weigh(p *plan) (needs []weighed, err error) {
	for _, n := range p.needs {
		w, titles := described(f.analyzer, n), 0
		if w.hits, err = f.count(n.wide); err == nil && p.asked && n.isSubject() && w.hits > 0 && utf8.RuneCountInString(n.text) > 1 {
			titles, err = f.count(n.clearAsTyped)
		}
		if err != nil {
			return nil, err
		}
		w.asked, w.said = p.asked, titles > fewHits
		needs = append(needs, w)
	}
	slices.SortStableFunc(needs, weighed.compare)
	return needs, nil
}

// withoutSubject takes the most telling word out of some needs. It reports whether they have one.
// A stray character of no topic, as the 年 of 9999年, is none.
func withoutSubject(needs []weighed) ([]weighed, bool) {
	for i, w := range slices.Backward(needs) {
		if w.isSubject() {
			isStray := w.worth() <= plainWorth && !w.hints && utf8.RuneCountInString(w.text) == 1
			return slices.Delete(needs, i, i+1), !isStray
		}
	}
	return nil, false
}

// keepSubject returns a plan that finds something about the subject of one that finds nothing, and drops as little as it can.
// It returns the same plan if the catalog has nothing on that subject, and nil if it cannot tell what that is.
func (f *finder) keepSubject(p *plan) (*plan, error) {
	s := p.style
	s.dropped, s.classes = map[int]bool{}, map[int][]string{}
	needs, err := f.weigh(p)
	if slices.ContainsFunc(needs, isUnreadLetters) {
		return nil, err
	}
	for i := 0; err == nil && i < len(needs); i++ {
		if w := &needs[i]; w.hits == 0 && w.classes != nil { // a word that only the topic lists know
			w.hits, err = f.count(hasAny(facet.Category, w.classes[:1]))
			s.classes[w.Start] = w.classes[:1]
		}
		if needs[i].hits == 0 {
			s.dropped[needs[i].Start] = true
		}
	}
	firmHits := 0
	if err == nil && p.firm != nil {
		firmHits, err = f.count(allOf(p.firm))
	}
	if err != nil {
		return nil, err
	}
	hasWords := slices.ContainsFunc(needs, func(w weighed) bool { return !isCircumstance(w.Part) })
	others := slices.DeleteFunc(slices.Clone(needs), func(w weighed) bool { return w.hits == 0 })
	switch {
	case firmHits > 0: // what is quoted, or has alternatives, is the subject
	case !hasWords && len(needs) > 0: // the place is, and a time alone is none
		if p.firm != nil || needs[len(needs)-1].hits == 0 || needs[len(needs)-1].Kind != intent.Place {
			return p, nil
		}
		others = others[:len(others)-1]
	case lacksSubject(needs):
		return f.byTopicAlone(p)
	default:
		var hasSubject bool
		if others, hasSubject = withoutSubject(others); !hasSubject {
			return nil, nil
		}
	}
	kept, enough, err := f.dropUntil(s, others, func(p *plan) index.Query { return p.match }, 1)
	if !enough {
		return nil, err
	}
	return kept, err
}

// isUnreadLetters reports whether no record has a run of letters that is too long for a word. It is many words of pinyin, the subject among them.
func isUnreadLetters(w weighed) bool {
	const longestWord = 20 // letters
	return w.hits == 0 && len(w.text) > longestWord && isAllLatin(w.text)
}

func isAllLatin(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return !isLatin(r) })
}

// byTopicAlone lets a class meet the words of a plan, if the topic lists know them as one term. Otherwise it returns the same plan.
func (f *finder) byTopicAlone(p *plan) (*plan, error) {
	s, term := p.style, ""
	classes := classesOf(f.analyzer, p.needs...)
	s.classes = map[int][]string{}
	for _, n := range p.needs {
		if n.isSubject() {
			term, s.classes[n.Start] = term+n.text, classes[:min(len(classes), 1)]
		}
	}
	if classes == nil || !derive.Classifier(f.analyzer.Local()).Knows(term) {
		return p, nil
	}
	widened := newPlan(f.analyzer, f.request.Text, s)
	if hits, err := f.count(widened.match); err != nil || hits == 0 {
		return p, err
	}
	return widened, nil
}

// lacksSubject reports whether no record has a real word of the query, and the other words say nothing of what was
// asked: they are of no topic, and only describe it, as in 北京烤鸭, or are common, as in 企鹅数量.
func lacksSubject(needs []weighed) bool {
	const common = 50 // hits
	lacking := -1     // where the last such word starts
	met := slices.DeleteFunc(slices.Clone(needs), func(w weighed) bool { return w.hits == 0 })
	onlyGenericMet := len(met) > 0 && !slices.ContainsFunc(met, func(w weighed) bool { return !w.generic })
	for _, w := range needs {
		if w.isSubject() && w.hits == 0 && (w.known || onlyGenericMet && isAllLatin(w.text)) {
			lacking = max(lacking, w.Start)
		}
	}
	return lacking >= 0 && !slices.ContainsFunc(needs, func(w weighed) bool {
		return w.isSubject() && w.hits > 0 && !w.generic && (w.classes != nil || w.Kind == intent.Everyday || !w.known || (w.Start < lacking && w.hints) || (w.Start > lacking && w.hits < common))
	})
}

// dropUntil tries a style as it is, then without each of some needs, then without the first and each other, and so
// on, until the plan counts enough hits. Otherwise it returns the plan without them all.
func (f *finder) dropUntil(s style, needs []weighed, counted func(*plan) index.Query, enough int) (p *plan, found bool, err error) {
	try := func() bool {
		var hits int
		p = newPlan(f.analyzer, f.request.Text, s)
		hits, err = f.count(counted(p))
		found, s.dropped = hits >= enough, maps.Clone(s.dropped) // each plan keeps its own
		return found || err != nil
	}
	if try() {
		return p, found, err
	}
	for first := range needs {
		for _, n := range needs[first:] {
			if s.dropped[n.Start] = true; try() {
				return p, found, err
			}
			delete(s.dropped, n.Start)
			if n.asked && n.worth() <= plainWorth { // a question keeps no such word at the cost of a more telling one
				break
			}
		}
		s.dropped[needs[first].Start] = true
	}
	return p, false, nil
}
