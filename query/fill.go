package query

import (
	"cmp"
	"maps"
	"slices"

	"searchd/index"
)

// fillPage does without the lesser words of a plan, if less than a page of titles have them all.
// Whoever asks says more than any title does. Hits that have those words still come first.
func (f *finder) fillPage(p *plan) error {
	clearHits := func(p *plan) index.Query { return index.And{p.match, p.onSubject} }
	if len(p.needs) < 2 || len(p.needs) > mostNeeds || p.onSubject == nil || len(p.classes) > 0 {
		return nil
	}
	wanted := defaultSize
	if !p.asked && len(p.needs) > 1+mostWelcome { // a pasted title, which one hit answers, and more would bury
		wanted = 1
	}
	titles, err := f.count(clearHits(p))
	if err != nil || titles >= wanted {
		return err
	}
	needs, err := f.weigh(p)
	s := p.style
	s.dropped = map[int]bool{} // the words are chosen anew
	words := slices.DeleteFunc(needs, func(w weighed) bool {
		settled := !w.isSubject() || w.hits == 0
		if settled && (p.dropped[w.Start] || w.isRelative()) {
			s.dropped[w.Start] = true
		}
		return settled
	})
	if err != nil || len(words) == 0 {
		return err
	}
	subject, others := words[len(words)-1], words[:len(words)-1]
	if titles > 0 && !p.lenient && !p.isColloquial() && isOnePhrase(p.needs) { // it is the name of what was asked for
		others = nil
	}
	if len(others) == 0 && maps.Equal(s.dropped, p.dropped) {
		return nil
	}
	// Two words, one of them of a topic, say more than one, so the subject itself may go for them.
	if n := len(others); n > 1 && others[n-2].known && others[n-1].worth() > plainWorth && subject.worth() < classWorth {
		without := s
		without.dropped = maps.Clone(s.dropped)
		without.dropped[subject.Start] = true
		if rest, enough, err := f.dropUntil(without, nil, clearHits, wanted); err != nil || enough {
			return cmp.Or(err, f.try(rest))
		}
	}
	filled, _, err := f.dropUntil(s, others, clearHits, wanted)
	if hits, failure := f.count(filled.match); cmp.Or(err, failure) != nil || hits == 0 {
		return cmp.Or(err, failure)
	}
	return f.try(filled)
}

// isOnePhrase reports whether the words among some needs were written together.
func isOnePhrase(needs []need) bool {
	end := -1
	for _, n := range needs {
		if n.isSubject() {
			if end >= 0 && n.Start != end {
				return false
			}
			end = n.End
		}
	}
	return true
}

// isColloquial reports whether a plan has several words, and one of them is none that catalogs say.
func (p *plan) isColloquial() bool {
	words := slices.DeleteFunc(slices.Clone(p.needs), func(n need) bool { return !n.isSubject() })
	return len(words) > 1 && slices.ContainsFunc(words, func(n need) bool { return n.Foreign || n.Guessed })
}
