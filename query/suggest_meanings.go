package query

import (
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/index"
	"searchd/internal/derive/region"
	"searchd/internal/metadata/facet"
)

// withMeanings adds to the suggestions that have a text's characters those that have its meaning: the
// places that it starts, what lies in a place that it names, and what catalogs say for an everyday word.
func (g *generation) withMeanings(ctx context.Context, text string, audience catalog.Audience, literal []Suggestion) (all []Suggestion, err error) {
	const mostPlaces, mostTried, mostWords = 2, 6, 4
	if text = strings.TrimSpace(text); utf8.RuneCountInString(text) < 2 {
		return literal, nil
	}
	offer := func(words, kind string, match index.Query) {
		if err != nil || slices.ContainsFunc(all, func(s Suggestion) bool { return s.Text == words }) {
			return
		}
		var result *index.Result
		if result, err = g.engine.Search(ctx, index.Request{Audience: audience, Match: match}); err == nil && result.Matched > 0 {
			all = append(all, Suggestion{Text: words, Kind: kind, Count: result.Matched})
		}
	}
	all = []Suggestion{}
	places := region.Complete(text)
	for _, place := range places[:min(len(places), mostTried)] {
		if len(all) < mostPlaces {
			offer(place.Name, facet.Region, index.Has{Facet: facet.Region, Value: place.Code})
		}
	}
	all = append(all, slices.DeleteFunc(literal, func(s Suggestion) bool {
		return slices.ContainsFunc(all, func(place Suggestion) bool { return place.Text == s.Text })
	})...)
	if len(all) >= maxSuggestions || err != nil {
		return all[:min(len(all), maxSuggestions)], err
	}

	place, rest := "", text
	var within []index.Query
	if named := region.InQuery(text); len(named) > 0 && named[0].Sure && named[0].Start == 0 && hasTerms(text[named[0].End:]) {
		place, rest = text[:named[0].End]+" ", strings.TrimSpace(text[named[0].End:])
		within = append(within, hasAny(facet.Region, named[0].Codes))
	}
	var words []string
	if place != "" {
		if words, err = g.keywordsWith(ctx, rest, audience); err != nil {
			return nil, err
		}
	}
	words = append(words[:min(len(words), mostWords)], g.analyzer.Local().Meanings(rest)...)
	for _, word := range words[:min(len(words), mostTried)] {
		word = strings.ReplaceAll(word, "+", " ")
		if match := (index.And{newPlan(g.analyzer, word, style{literal: true}).match}); place+word != text {
			offer(place+word, "words", append(match, within...))
		}
	}
	return all[:min(len(all), maxSuggestions)], err
}

// keywordsWith returns the commonest keywords that have a text which is not finished.
func (g *generation) keywordsWith(ctx context.Context, text string, audience catalog.Audience) (keywords []string, err error) {
	const counted = 24
	t := newTyping(g.analyzer, text)
	result, err := g.engine.Search(ctx, index.Request{
		Audience: audience, Match: index.In{Field: index.Keywords, Query: t.match}, Facets: map[string]int{facet.Keyword: counted},
	})
	if err != nil {
		return nil, err
	}
	for _, c := range result.Facets[facet.Keyword] {
		if t.in(c.Value) >= 0 {
			keywords = append(keywords, c.Value)
		}
	}
	return keywords, nil
}
