package query

import (
	"cmp"
	"maps"
	"slices"

	"searchd/index"
)

func hitsOnSubject(p *plan) index.Query { return index.And{p.match, p.onSubject} }

func hitsThatAnswer(p *plan) index.Query { return index.And{p.match, cmp.Or(p.answering, p.onSubject)} }

// fillPage does without more words of a loosened plan, if less than a page of titles have them all, and the kind of answer
// that it wants. Whoever asks says more than any title does. Hits that have those words still come first.
func (f *finder) fillPage(p *plan) error {
	if len(p.needs) < 2 || len(p.needs) > mostNeeds || p.onSubject == nil || len(p.classes) > 0 {
		return nil
	}
	wanted := defaultSize
	if !p.asked && len(p.needs) > 1+mostWelcome { // a pasted title, which one hit answers, and more would bury
		wanted = 1
	}
	if p.answering != nil {
		if done, err := f.fillWithAnswers(p, wanted); err != nil || done {
			return err
		}
	}
	titles, err := f.count(hitsOnSubject(p))
	if err != nil || titles >= wanted {
		return err
	}
	isName := titles > 0 && !p.lenient && !p.isColloquial() && isOnePhrase(p.needs) // of what was asked for
	filled, err := f.withoutLesserWords(p, hitsOnSubject, wanted, isName)
	if err != nil || filled == nil {
		return err
	}
	if hits, err := f.count(filled.match); err != nil || hits == 0 {
		return err
	}
	return f.try(filled)
}

// fillWithAnswers drops words only where that brings more titles of the kind that a question wants. It reports whether it
// did, or there were enough.
func (f *finder) fillWithAnswers(p *plan, wanted int) (bool, error) {
	before, err := f.count(hitsThatAnswer(p))
	if err != nil || before >= wanted {
		return true, err
	}
	filled, err := f.withoutLesserWords(p, hitsThatAnswer, wanted, false)
	if err != nil || filled == nil {
		return true, err
	}
	if after, err := f.count(hitsThatAnswer(filled)); err != nil || after <= before {
		return false, err
	}
	return true, f.try(filled)
}

// withoutLesserWords returns the plan that drops the least and counts enough hits, or else keeps only the subject.
// With onlyTime, no word goes but a time like 今年. It returns nil if there is nothing to drop.
func (f *finder) withoutLesserWords(p *plan, counted func(*plan) index.Query, wanted int, onlyTime bool) (*plan, error) {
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
		return nil, err
	}
	subject, others := words[len(words)-1], words[:len(words)-1]
	if onlyTime {
		others = nil
	}
	if len(others) == 0 && maps.Equal(s.dropped, p.dropped) {
		return nil, nil
	}
	// Two words, one of them of a topic, say more than one, so the subject itself may go for them.
	if n := len(others); n > 1 && others[n-2].known && others[n-1].worth() > plainWorth && subject.worth() < classWorth {
		without := s
		without.dropped = maps.Clone(s.dropped)
		without.dropped[subject.Start] = true
		if rest, enough, err := f.dropUntil(without, nil, counted, wanted); err != nil || enough {
			return rest, err
		}
	}
	filled, _, err := f.dropUntil(s, others, counted, wanted)
	return filled, err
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
