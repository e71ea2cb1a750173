package query

import (
	"slices"
	"strings"

	"searchd/dictionaries"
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
	if !sure && p.asked { // speech is full of stretches that sound a little like some title
		f.correction = nil
	}
	// Who quotes a phrase insists on it.
	if sure && !slices.ContainsFunc(slices.Concat(parse(text)...), func(c clause) bool { return c.quoted && !f.keeps(c) }) {
		f.correction.Applied = true
		return f.try(newPlan(f.analyzer, f.correction.Text, f.style()))
	}
	if len(p.needs) <= mostNeeds {
		if p, err = f.takeApart(p); err != nil {
			return err
		}
		switch kept, err := f.keepSubject(p); {
		case err != nil:
			return err
		case kept == p:
			return f.findNothing()
		case kept != nil:
			if err := f.try(kept); err != nil {
				return err
			}
			return f.fillPage(kept)
		}
	}
	if s.anyTerm, s.pairs = true, true; p.pieces > 1 || p.ranking.First != nil || strings.ContainsFunc(text, isLatin) {
		if err := f.try(newPlan(f.analyzer, text, s)); err != nil || f.Matched > 0 {
			return err
		}
	}
	return f.findNothing()
}

// takeApart looks inside what no record meets. A listed compound is read as its words, so that
// one of them may stay, and any other word as a listed one in it: 毒贩子 as 毒贩.
func (f *finder) takeApart(p *plan) (*plan, error) {
	s := p.style
	s.inner = map[int][]string{}
	for _, n := range p.needs {
		inner := f.innerMeanings(n)
		if inner == nil && (n.Kind != intent.Everyday || !n.compound) {
			continue
		}
		switch hits, err := f.count(n.wide); {
		case err != nil:
			return nil, err
		case hits > 0:
		case inner != nil:
			s.inner[n.Start] = inner
		default:
			s.apart = append(s.apart, dictionaries.Key(n.text))
		}
	}
	if len(s.apart)+len(s.inner) == 0 {
		return p, nil
	}
	return newPlan(f.analyzer, f.request.Text, s), nil
}

// innerMeanings returns the listed word that an unlisted one has but for its last character, or else its first, and what catalogs say for that.
func (f *finder) innerMeanings(n need) []string {
	word, local := []rune(dictionaries.Key(n.text)), f.analyzer.Local()
	if n.Kind != intent.Words || !n.known || len(word) <= 2 || !isHan(word[0]) {
		return nil
	}
	for _, inner := range []string{string(word[:len(word)-1]), string(word[1:])} {
		if meanings := local.Meanings(inner); !intent.IsGeneric(inner) && (meanings != nil || derive.Classifier(local).Knows(inner)) {
			return withOnce(slices.Clone(meanings), inner)
		}
	}
	return nil
}

// findNothing offers the classes that the query's words speak for at all, and those above them, if they have records.
func (f *finder) findNothing() error {
	f.interpretation = Interpretation{}
	classes := derive.Classifier(f.analyzer.Local()).Classify(topic.Text{Title: f.request.Text})
	for _, code := range classes {
		if parent := facet.DescribeCategory(code).Parent; parent != "" && !slices.Contains(classes, parent) {
			classes = append(classes, parent)
		}
	}
	for _, code := range classes {
		hits, err := f.count(index.Has{Facet: facet.Category, Value: code})
		if err != nil {
			return err
		}
		if node := facet.DescribeCategory(code); hits > 0 {
			f.interpretation.Near = append(f.interpretation.Near, FacetValue{Value: code, Label: node.Label, Count: hits, Scheme: node.Scheme})
		}
	}
	return nil
}

func isLatin(r rune) bool { return r >= 'A' && r <= 'z' }

// keeps reports whether the correction has a clause as it was typed, or the clause is only a part of a name.
func (f *finder) keeps(c clause) bool {
	return strings.Contains(f.correction.Text, c.text) || (c.at > len("“") && !strings.ContainsAny(f.request.Text, " \u3000:："))
}
