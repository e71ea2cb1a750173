package query

import (
	"cmp"
	"maps"
	"slices"

	"searchd/index"
)

// fillPage does without the lesser words of a plan, if too few titles have them all: less than a page for a question,
// since whoever asks says more than any title does, and otherwise none. Hits that have those words still come first.
func (f *finder) fillPage(p *plan) error {
	wanted := 1
	if p.asked {
		wanted = defaultSize
	}
	clearHits := func(p *plan) index.Query { return index.And{p.match, p.onSubject} }
	if len(p.needs) < 2 || len(p.needs) > mostNeeds || p.onSubject == nil {
		return nil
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
		if settled && (p.dropped[w.Start] || s.isPresent(w.need)) {
			s.dropped[w.Start] = true
		}
		return settled
	})
	if err != nil || len(words) == 0 {
		return err
	}
	subject, others := words[len(words)-1], words[:len(words)-1]
	if titles > 0 && !p.lenient && isOnePhrase(p.needs) { // it is the name of what was asked for
		others = nil
	}
	if len(others) == 0 && maps.Equal(s.dropped, p.dropped) {
		return nil
	}
	// Two words, one of them of a topic, say more than one, so the subject itself may go for them.
	if n := len(others); n > 1 && others[n-2].known && others[n-1].hints {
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
