package query

import (
	"context"
	"maps"
	"slices"

	"searchd/catalog"
	"searchd/index"
	"searchd/internal/derive/region"
	"searchd/internal/metadata/facet"
)

// withFacetValues returns a settled request whose filters and conditions have the facets' own values
// in place of other spellings, so that what a record states selects it too.
func (g *generation) withFacetValues(ctx context.Context, r Request) (_ Request, err error) {
	r.Filters, r.Conditions = maps.Clone(r.Filters), slices.Clone(r.Conditions)
	for name, values := range r.Filters {
		if r.Filters[name], err = g.facetValuesFor(ctx, r.Audience, name, values); err != nil {
			return r, err
		}
	}
	for i, c := range r.Conditions {
		if r.Conditions[i].Values, err = g.facetValuesFor(ctx, r.Audience, c.Facet, c.Values); err != nil {
			return r, err
		}
	}
	return g.withBox(ctx, r)
}

func (g *generation) facetValuesFor(ctx context.Context, audience catalog.Audience, name string, spelled []string) (values []string, err error) {
	values = slices.Clone(spelled)
	for i, text := range values {
		switch name {
		case facet.Provider:
			values[i] = g.analyzer.Local().Provider(text)
		case facet.Format:
			values[i] = facet.FormatValue(text)
		case facet.Region:
			if values[i], err = region.Parse(text); err != nil {
				return nil, &RequestError{name, "is wrong: " + err.Error()}
			}
		}
	}
	if name == facet.Provider && len(values) > 0 {
		return g.fullNames(ctx, audience, values)
	}
	return values, nil
}

// fullNames keeps each name that is a value of the provider facet. Any other stands for all providers whose records state it.
func (g *generation) fullNames(ctx context.Context, audience catalog.Audience, names []string) (full []string, err error) {
	valuesWith := func(name string, wanted []string) ([]index.Count, error) {
		result, err := g.engine.Search(ctx, index.Request{Audience: audience, Match: hasAny(name, wanted), Facets: map[string]int{name: 0}})
		if err != nil {
			return nil, err
		}
		return result.Facets[name], nil
	}
	known, err := valuesWith(facet.Provider, names)
	isKnown := func(name string) bool {
		return slices.ContainsFunc(known, func(c index.Count) bool { return c.Value == name })
	}
	if err != nil || !slices.ContainsFunc(names, func(name string) bool { return !isKnown(name) }) {
		return names, err
	}
	spellings, err := valuesWith(facet.Spelling, names)
	for _, name := range names {
		before := len(full)
		for _, c := range spellings {
			if fullName, spells := facet.FullNameOf(c.Value, name); spells && !isKnown(name) {
				full = append(full, fullName)
			}
		}
		if len(full) == before {
			full = append(full, name)
		}
	}
	return full, err
}

func hasAny(name string, values []string) index.Query {
	options := make([]index.Query, len(values))
	for i, value := range values {
		options[i] = index.Has{Facet: name, Value: value}
	}
	return anyOf(options)
}
