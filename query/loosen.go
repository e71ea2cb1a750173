package query

import (
	"cmp"
	"slices"
	"strings"

	"searchd/index"
	"searchd/internal/derive"
	"searchd/internal/derive/topic"
	"searchd/internal/metadata/facet"
	"searchd/query/internal/intent"
)

// mostNeeds is how many are weighed one by one. A longer query goes by its pairs of characters.
const mostNeeds = 10

// loosen tries ever looser readings of a query that finds nothing, and stops at the first that finds something.
func (f *finder) loosen(p *plan) (err error) {
	text, s := f.request.Text, p.style
	defer func() { f.relaxed = err == nil && f.Matched > 0 }()
	if s.lenient = true; p.hasSlight {
		p = newPlan(f.analyzer, text, s)
		if err := f.try(p); err != nil || f.Matched > 0 {
			return err
		}
	}
	sure, err := f.offer(1)
	if err != nil {
		return err
	}
	// Who quotes a phrase insists on it.
	if sure && !slices.ContainsFunc(slices.Concat(parse(text)...), func(c clause) bool { return c.quoted && !f.keeps(c) }) {
		f.correction.Applied = true
		return f.try(newPlan(f.analyzer, f.correction.Text, f.style()))
	}
	if len(p.needs) <= mostNeeds {
		switch kept, err := f.keepSubject(p); {
		case err != nil:
			return err
		case kept != nil:
			return f.try(kept)
		}
	}
	if s.anyTerm, s.pairs = true, true; p.pieces > 1 || p.ranking.First != nil || strings.ContainsFunc(text, isLatin) {
		if err := f.try(newPlan(f.analyzer, text, s)); err != nil || f.Matched > 0 {
			return err
		}
	}
	f.interpretation = Interpretation{}
	f.interpretation.Near, err = f.nearTopics(text)
	return err
}

// weighed is a need, with what tells how much it says.
type weighed struct {
	need
	hits    int
	classes []string
}

// worth orders needs from the least telling: words of no subject, the time, other words, the place.
func (w weighed) worth() int {
	switch {
	case w.Kind == intent.Place:
		return 3
	case w.Kind == intent.Time:
		return 1
	case w.classes != nil || w.Kind == intent.Everyday:
		return 2
	default:
		return 0
	}
}

// keepSubject returns a plan that finds something about the query's subject and drops as little as it can, or nil.
func (f *finder) keepSubject(p *plan) (*plan, error) {
	s := p.style
	s.dropped, s.classes = map[int]bool{}, map[int][]string{}
	var needs []weighed
	for _, n := range p.needs {
		hits, err := f.count(n.wide)
		if err != nil {
			return nil, err
		}
		w := weighed{n, hits, classesOf(f.analyzer, n)}
		if hits == 0 && w.classes != nil { // a word that only the topic lists know
			if w.hits, err = f.count(hasAny(facet.Category, w.classes[:1])); err != nil {
				return nil, err
			}
			s.classes[n.Start] = w.classes[:1]
		}
		if w.hits == 0 {
			s.dropped[n.Start] = true
		} else {
			needs = append(needs, w)
		}
	}
	slices.SortStableFunc(needs, func(a, b weighed) int { return cmp.Or(a.worth()-b.worth(), b.hits-a.hits) })
	subject := -1
	for i, w := range needs {
		if w.isSubject() {
			subject = i
		}
	}
	if subject < 0 {
		return nil, nil
	}
	return f.dropUntilFound(s, slices.Delete(needs, subject, subject+1))
}

// dropUntilFound tries to do without nothing more, then each of some needs, then the first of them and each other, and so on.
func (f *finder) dropUntilFound(s style, needs []weighed) (found *plan, err error) {
	try := func() bool {
		p := newPlan(f.analyzer, f.request.Text, s)
		var hits int
		if hits, err = f.count(p.match); hits > 0 {
			found = p
		}
		return found != nil || err != nil
	}
	if len(s.dropped)+len(s.classes) > 0 && try() {
		return found, err
	}
	for first := range needs {
		for _, n := range needs[first:] {
			if s.dropped[n.Start] = true; try() {
				return found, err
			}
			delete(s.dropped, n.Start)
		}
		s.dropped[needs[first].Start] = true
	}
	return nil, nil
}

// nearTopics returns the classes that a text's words speak for at all, and those above them, if they have records.
func (f *finder) nearTopics(text string) (near []FacetValue, err error) {
	classes := derive.Classifier(f.analyzer.Local()).Classify(topic.Text{Title: text})
	for _, code := range classes {
		if parent := facet.DescribeCategory(code).Parent; parent != "" && !slices.Contains(classes, parent) {
			classes = append(classes, parent)
		}
	}
	for _, code := range classes {
		hits, err := f.count(index.Has{Facet: facet.Category, Value: code})
		if err != nil {
			return nil, err
		}
		if node := facet.DescribeCategory(code); hits > 0 {
			near = append(near, FacetValue{Value: code, Label: node.Label, Count: hits, Scheme: node.Scheme})
		}
	}
	return near, nil
}

func isLatin(r rune) bool { return r >= 'A' && r <= 'z' }

// keeps reports whether the correction has a clause as it was typed, or the clause is only a part of a name.
func (f *finder) keeps(c clause) bool {
	return strings.Contains(f.correction.Text, c.text) || (c.at > len("“") && !strings.ContainsAny(f.request.Text, " \u3000:："))
}
