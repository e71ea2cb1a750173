package query

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index"
	"searchd/internal/facet"
	"searchd/internal/phrase"
)

// Suggestion is a title, a keyword or a provider that has what is being typed.
type Suggestion struct {
	Text string `json:"text"`
	// Kind is "title", "keyword" or "provider".
	Kind string `json:"kind"`
	// Count is the number of records that have it as that.
	Count int `json:"count"`
}

const (
	maxSuggestions = 10
	// maxTyped is the most characters for which there are suggestions.
	maxTyped = 100
)

// suggested has where suggestions come from, and how many of each are made while there are others.
var suggested = []struct {
	field index.Field
	facet string
	share int
}{{index.Keywords, facet.Keyword, 3}, {index.Providers, facet.Provider, 2}, {index.Title, facet.Title, maxSuggestions}}

// typing is text that is not finished.
type typing struct {
	analyzer *analyzer.Analyzer
	// match finds the values that may have it, by characters, pinyin or initials.
	match index.Query
	// chinese has the phrases in it that a value must have.
	chinese [][]byte
	letters bool
}

func newTyping(a *analyzer.Analyzer, text string) *typing {
	t, p := &typing{analyzer: a}, &planner{style: style{unfinished: true}, analyzer: a, ranked: map[index.Term]int{}}
	units := unitsOf(text)
	spelled := p.spell(text, units, true)
	var needs []index.Query
	for _, token := range phrase.Needs(text) {
		var need index.Query = termOf(token)
		if token == units[len(units)-1] && !phrase.IsChinese(token.Term) && len(token.Term) > 1 {
			need = index.Prefix(token.Term)
		}
		if word, isPinyin := spelled[token.Start]; isPinyin {
			need, t.letters = index.Or{need, word.match}, true
		}
		needs = append(needs, need)
	}
	for _, run := range strings.FieldsFunc(text, func(r rune) bool { return !isHan(r) }) {
		t.chinese = append(t.chinese, phrase.Of(run))
	}
	if t.match = allOf(needs); needs == nil {
		t.match = index.Or{}
	}
	return t
}

// in returns where a value has the text: -1 for nowhere, 0 for at its start, and else 1.
func (t *typing) in(value string) int {
	tokens := analyzer.Grams(value)
	form := phrase.Append(nil, tokens)
	if slices.ContainsFunc(t.chinese, func(wanted []byte) bool { return !bytes.Contains(form, wanted) }) {
		return -1
	}
	if t.letters {
		tokens = t.analyzer.NameTokens(value)
	}
	switch start := startOf(t.match, tokens); {
	case start < 0:
		return -1
	default:
		return min(start, 1)
	}
}

// startOf returns the offset of the first token that makes a text match a query, or -1 if it does not match.
func startOf(q index.Query, tokens []analyzer.Token) int {
	first := -1
	earlier := func(start int) {
		if start >= 0 && (first < 0 || start < first) {
			first = start
		}
	}
	switch q := q.(type) {
	case index.And:
		for _, part := range q {
			start := startOf(part, tokens)
			if earlier(start); start < 0 {
				return -1
			}
		}
	case index.Or:
		for _, part := range q {
			earlier(startOf(part, tokens))
		}
	default:
		term, _ := q.(index.Term)
		prefix, isPrefix := q.(index.Prefix)
		for _, token := range tokens {
			if termOf(token) == term || (isPrefix && token.Kind == analyzer.Unit && strings.HasPrefix(token.Term, string(prefix))) {
				earlier(token.Start)
			}
		}
	}
	return first
}

// Suggest returns up to ten titles, keywords and providers that have a text, by
// its characters, pinyin or initials. Those that start with it come first.
func (s *Service) Suggest(ctx context.Context, text string, audience catalog.Audience) ([]Suggestion, error) {
	g := s.acquire()
	defer g.users.Done()
	suggestions := []Suggestion{}
	if utf8.RuneCountInString(text) > maxTyped {
		return suggestions, nil
	}
	t, starts := newTyping(g.analyzer, text), map[string]int{}
	var spare []Suggestion
	for _, source := range suggested {
		const counted = 24 // values of each facet, since a record's other keywords are counted too
		result, err := g.engine.Search(ctx, index.Request{
			Audience: audience, Match: index.In{Field: source.field, Query: t.match}, Facets: map[string]int{source.facet: counted},
		})
		if err != nil {
			return nil, err
		}
		var found []Suggestion
		for _, c := range result.Facets[source.facet] {
			if source.facet == facet.Title {
				c.Value = facet.TitleOf(c.Value)
			}
			if _, known := starts[c.Value]; !known {
				if start := t.in(c.Value); start >= 0 {
					starts[c.Value], found = start, append(found, Suggestion{Text: c.Value, Kind: source.facet, Count: c.Count})
				}
			}
		}
		slices.SortStableFunc(found, func(a, b Suggestion) int { return starts[a.Text] - starts[b.Text] })
		share := min(len(found), source.share)
		suggestions, spare = append(suggestions, found[:share]...), append(spare, found[share:]...)
	}
	slices.SortStableFunc(suggestions, func(a, b Suggestion) int { return cmp.Or(starts[a.Text]-starts[b.Text], b.Count-a.Count) })
	suggestions = append(suggestions, spare...)
	return suggestions[:min(len(suggestions), maxSuggestions)], nil
}

// FacetValues returns the values that a facet has for a request and whose labels have
// a text, by its characters, pinyin or initials. Categories come as one list.
func (s *Service) FacetValues(ctx context.Context, request Request, name, text string) ([]FacetValue, error) {
	request.Facets = []string{name}
	request, err := request.settled()
	if err != nil {
		return nil, err
	}
	if utf8.RuneCountInString(text) > maxTyped {
		return nil, &RequestError{"contains", fmt.Sprintf("is longer than %d characters", maxTyped)}
	}
	g := s.acquire()
	defer g.users.Done()
	result, err := g.find(ctx, request, index.Request{Facets: map[string]int{name: 0}})
	if err != nil {
		return nil, err
	}
	t, values := newTyping(g.analyzer, text), []FacetValue{}
	for _, c := range result.Facets[name] {
		value := FacetValue{Value: c.Value, Label: c.Value, Count: c.Count}
		if name == facet.Category {
			node := facet.DescribeCategory(c.Value)
			value.Label, value.Scheme = node.Label, node.Scheme
		}
		if len(values) < request.FacetSize && (strings.TrimSpace(text) == "" || t.in(value.Label) >= 0) {
			values = append(values, value)
		}
	}
	return values, nil
}
