package query

import (
	"cmp"

	"searchd/dictionaries"
	"searchd/index"
	"searchd/internal/text/phrase"
	"searchd/query/internal/intent"
)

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
