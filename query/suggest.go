package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/index"
	"searchd/internal/derive/provider"
	"searchd/internal/metadata/facet"
)

// Suggestion is something to search for that has what is being typed, or its meaning.
type Suggestion struct {
	Text string `json:"text"`
	// Kind is "title", "keyword", "provider", "region", or "words" for a search that has the meaning.
	Kind string `json:"kind"`
	// Count is the number of records that have it as that.
	Count int `json:"count"`
}

const (
	maxSuggestions = 10
	// maxTyped is the most characters for which there are suggestions.
	maxTyped = 100
)

// suggested has where suggestions come from.
var suggested = []struct {
	field index.Field
	facet string
	// share is how many are made while there are others, and counted how many values are looked at.
	share, counted int
}{
	{index.Keywords, facet.Keyword, 3, 24}, // a record's other keywords are counted too
	{index.Providers, facet.Provider, 2, 6},
	{index.Title, facet.Title, maxSuggestions, 14},
}

// Suggest returns up to ten titles, keywords and providers that have a text, by
// its characters, pinyin or initials. Those that start with it come first. Places, and what catalogs say for
// an everyday word, are suggested too.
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
		// Most titles have any one character or three letters, and say less than keywords do.
		if source.field == index.Title && len(text) <= len("字") && len(suggestions)+len(spare) >= maxSuggestions {
			break
		}
		search := index.Request{Audience: audience, Match: index.In{Field: source.field, Query: t.match}, Facets: map[string]int{source.facet: source.counted}}
		if isFirstKeys(text) {
			search.Repeated = source.facet + " " + text
		}
		result, err := g.engine.Search(ctx, search)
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
	return g.withMeanings(ctx, text, audience, suggestions[:min(len(suggestions), maxSuggestions)])
}

// isFirstKeys reports whether a text is as short as a syllable, or as two characters. Everybody types the same few, and they match the most records.
func isFirstKeys(text string) bool { return len(text) <= len("zhuang") }

// FacetValues returns the values that a facet has for a request and whose labels have
// a text, by its characters, pinyin or initials, or as a provider's short name. A tree comes as one list.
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
	if request, err = g.withFacetValues(ctx, request); err != nil {
		return nil, err
	}
	result, err := g.find(ctx, request, index.Request{Facets: map[string]int{name: 0}})
	if err != nil {
		return nil, err
	}
	t, values := newTyping(g.analyzer, text), []FacetValue{}
	for _, c := range result.Facets[name] {
		node := facet.Describe(name, c.Value)
		value := FacetValue{Value: c.Value, Label: node.Label, Count: c.Count, Scheme: node.Scheme}
		if len(values) == request.FacetSize || ctx.Err() != nil {
			break
		}
		if strings.TrimSpace(text) == "" || t.in(value.Label) >= 0 || (name == facet.Provider && provider.Matches(c.Value, text)) {
			values = append(values, value)
		}
	}
	return values, ctx.Err()
}
