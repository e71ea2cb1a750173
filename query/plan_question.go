package query

import (
	"cmp"
	"slices"
	"unicode/utf8"

	"searchd/dictionaries"
	"searchd/index"
	"searchd/internal/text/phrase"
	"searchd/query/internal/intent"
)

// spareIncidental lets a question with a subject do without its stray characters, and without the words that say who
// asks or where, as it does without its filler.
func (p *planner) spareIncidental(needs []need) {
	var incidental []*need
	hasSubject := false
	for i, n := range needs {
		if !n.isSubject() || n.Optional {
			continue
		}
		switch worth := described(p.analyzer, n).worth(); {
		case intent.IsSetting(dictionaries.Key(n.text)) || worth == strayWorth && utf8.RuneCountInString(n.text) == 1:
			incidental = append(incidental, &needs[i])
		case worth >= listedWorth:
			hasSubject = true
		}
	}
	for _, n := range incidental {
		n.Optional = hasSubject
	}
}

// confineMeanings lets only a title meet the meanings of a question's words, if it needs several. Some abstract has a
// meaning of each by chance, and that one hit would keep the fallback from finding the subject.
func (p *planner) confineMeanings(needs []need) {
	words := slices.DeleteFunc(slices.Clone(needs), func(n need) bool { return !n.isSubject() || n.Optional || p.dropped[n.Start] })
	if len(words) < 2 {
		return
	}
	for i, n := range needs {
		if n.confined != nil && p.classes[n.Start] == nil {
			needs[i].wide = n.confined
		}
	}
}

// liftAnswers orders the titles on a question's subject by how it asks. Its asking words are in no title, but they tell a
// list of prices from one of addresses.
func (p *planner) liftAnswers(text string, words []need) {
	question := dictionaries.Key(text)
	if answers := intent.Answers(question); answers != nil {
		p.answering = index.And{p.onSubject, titleHasAny(answers)}
		p.lift(answerDoublings, p.answering)
	} else if hints := intent.Hints(question); hints != nil {
		hinted := index.And{titleHasAny(hints)}
		for _, n := range words {
			hinted = append(hinted, cmp.Or(n.leading, n.clear))
		}
		p.lift(hintDoublings, hinted)
	}
	var meanings []string
	for _, n := range p.needs {
		meanings = append(meanings, n.Others...)
	}
	if asides := intent.Asides(question, meanings); asides != nil {
		p.lift(directDoublings, index.And{p.onSubject, index.Not{Query: titleHasAny(asides)}})
	}
}

func titleHasAny(words []string) index.Query {
	var terms index.Or
	for _, word := range words {
		terms = append(terms, allTokens(phrase.Joined(word)))
	}
	return inTitle(terms)
}
