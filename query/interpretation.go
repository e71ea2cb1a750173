package query

import (
	"slices"

	"searchd/catalog"
	"searchd/internal/derive/region"
	"searchd/internal/metadata/facet"
	"searchd/query/internal/intent"
)

// Interpretation says how a query was read, where that is more than its words.
type Interpretation struct {
	// Regions are those that its places may mean, by code and name.
	Regions []catalog.Coded `json:"regions,omitempty"`
	// Periods are the times that it names.
	Periods []catalog.Period `json:"periods,omitempty"`
	// Also has the other words that were searched for. In "a+b" both are needed.
	Also []string `json:"also,omitempty"`
	// Dropped has what was typed and need not be in a hit, since no record has all of it.
	Dropped []string `json:"dropped,omitempty"`
	// Categories are the classes that stand in for a word which no record has.
	Categories []catalog.Coded `json:"categories,omitempty"`
	// Near has the classes that come closest to a query which finds nothing, with the number of records in each.
	Near []FacetValue `json:"near,omitempty"`
}

func (p *plan) interpretation() (i Interpretation) {
	i.Dropped = slices.Clone(p.ignored)
	for _, n := range slices.Concat(p.needs, p.options) {
		switch {
		case p.dropped[n.Start]:
			i.Dropped = append(i.Dropped, n.text)
		case n.Kind == intent.Time:
			i.Periods = withOnce(i.Periods, catalog.Period(n.Period))
		case p.classes[n.Start] != nil:
			for _, code := range p.classes[n.Start] {
				i.Categories = withOnce(i.Categories, catalog.Coded{Code: code, Name: facet.DescribeCategory(code).Label})
			}
		default:
			for _, code := range n.Regions {
				i.Regions = withOnce(i.Regions, catalog.Coded{Code: code, Name: region.FullName(code)})
			}
			for _, other := range n.Others {
				i.Also = withOnce(i.Also, other)
			}
		}
	}
	return i
}

func withOnce[T comparable](list []T, value T) []T {
	if slices.Contains(list, value) {
		return list
	}
	return append(list, value)
}
