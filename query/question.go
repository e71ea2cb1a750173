package query

import (
	"cmp"
	"maps"
	"slices"

	"searchd/index"
)

// fillPage lets a question do without its lesser words, if few titles have them all. Whoever asks
// says more than any title does. Hits that have those words still come first.
func (f *finder) fillPage(p *plan) error {
	clearHits := func(p *plan) index.Query { return index.And{p.match, p.onSubject} }
	if len(p.needs) < 2 || len(p.needs) > mostNeeds || p.onSubject == nil {
		return nil
	}
	if hits, err := f.count(clearHits(p)); err != nil || hits >= defaultSize {
		return err
	}
	needs, err := f.weigh(p)
	s := p.style
	s.dropped = map[int]bool{} // the words are chosen anew
	words := slices.DeleteFunc(needs, func(w weighed) bool {
		settled := !w.isSubject() || w.hits == 0
		if settled && p.dropped[w.Start] {
			s.dropped[w.Start] = true
		}
		return settled
	})
	if err != nil || len(words) == 0 {
		return err
	}
	// The words that were written together with the subject are part of its name.
	subject := words[len(words)-1]
	phrase := phraseOf(p.needs, subject.need)
	others := slices.DeleteFunc(words, func(w weighed) bool {
		return phrase.touches(w.Start, w.End) && (w.Start == subject.Start || (w.worth() > 0 && !p.dropped[w.Start]))
	})
	if len(others) == 0 {
		return nil
	}
	// Two words, one of them of a topic, say more than one, so the subject itself may go for them.
	if n := len(others); n > 1 && others[n-2].known && others[n-1].hints {
		without := s
		without.dropped = maps.Clone(s.dropped)
		without.dropped[subject.Start] = true
		if rest, enough, err := f.dropUntil(without, nil, clearHits, defaultSize); err != nil || enough {
			return cmp.Or(err, f.try(rest))
		}
	}
	filled, _, err := f.dropUntil(s, others, clearHits, defaultSize)
	if hits, failure := f.count(filled.match); cmp.Or(err, failure) != nil || hits == 0 {
		return cmp.Or(err, failure)
	}
	return f.try(filled)
}

// phraseOf returns the run of needs with nothing between them that has one of them.
func phraseOf(needs []need, one need) (run span) {
	for _, n := range needs {
		switch {
		case n.Start == run.end:
			run.end = n.End
		case n.Start <= one.Start:
			run = span{n.Start, n.End}
		}
	}
	return run
}
