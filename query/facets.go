package query

import (
	"slices"

	"searchd/catalog"
	"searchd/index"
	"searchd/internal/derive/region"
	"searchd/internal/metadata/facet"
)

func facetValues(request Request, counted map[string][]index.Count) map[string][]FacetValue {
	facets := make(map[string][]FacetValue, len(counted))
	for name, counts := range counted {
		if name == facet.Category {
			facets[name] = categoryTree(counts, request.Filters[name], request.FacetSize)
			continue
		}
		if name == facet.Region {
			facets[name] = regionTree(counts, request.Filters[name], request.FacetSize)
			continue
		}
		values := make([]FacetValue, len(counts))
		for i, c := range counts {
			values[i] = FacetValue{Value: c.Value, Label: c.Value, Count: c.Count}
		}
		facets[name] = values
	}
	return facets
}

// categoryTree puts the classes of GB/T 21063.4 first, each over its subclasses,
// and then each other scheme over its categories. Counts come sorted, and stay so.
func categoryTree(counts []index.Count, selected []string, size int) []FacetValue {
	tops := make([]FacetValue, 0, min(len(counts), 32))
	children := map[string][]FacetValue{}
	var parents []string
	for _, c := range counts {
		node := facet.DescribeCategory(c.Value)
		value := FacetValue{Value: c.Value, Label: node.Label, Count: c.Count, Scheme: node.Scheme}
		switch siblings := children[node.Parent]; {
		case node.Parent == "":
			tops = append(tops, value)
		case len(siblings) < size || slices.Contains(selected, c.Value):
			if siblings == nil {
				if parents = append(parents, node.Parent); node.Scheme != catalog.TopicScheme {
					siblings = make([]FacetValue, 0, min(size, len(counts), defaultFacetSize)) // these are many
				}
			}
			children[node.Parent] = append(siblings, value)
		}
	}
	// A selected category with no hits may have a parent with none, which was not counted.
	for _, parent := range parents {
		if !slices.ContainsFunc(tops, func(top FacetValue) bool { return top.Value == parent }) {
			node := facet.DescribeCategory(parent)
			tops = append(tops, FacetValue{Value: parent, Label: node.Label, Scheme: node.Scheme})
		}
	}
	for i := range tops {
		tops[i].Children = children[tops[i].Value]
	}
	other := func(v FacetValue) int {
		if v.Scheme == catalog.TopicScheme && v.Label != v.Scheme {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(tops, func(a, b FacetValue) int { return other(a) - other(b) })
	return tops
}

// regionTree puts each province over its prefectures, and those over their counties. Counts come sorted, and stay so.
func regionTree(counts []index.Count, selected []string, size int) []FacetValue {
	var kept []string // the selected regions and those above them, which are there even with no hits
	for _, code := range selected {
		kept = append(kept, region.Path(code)...)
	}
	for _, code := range kept {
		if !slices.ContainsFunc(counts, func(c index.Count) bool { return c.Value == code }) {
			counts = append(counts, index.Count{Value: code})
		}
	}
	children := map[string][]FacetValue{"": {}}
	for _, c := range counts {
		if node := facet.Describe(facet.Region, c.Value); len(children[node.Parent]) < size || slices.Contains(kept, c.Value) {
			children[node.Parent] = append(children[node.Parent], FacetValue{Value: c.Value, Label: node.Label, Count: c.Count})
		}
	}
	for _, siblings := range children {
		for i := range siblings {
			siblings[i].Children = children[siblings[i].Value]
		}
	}
	return children[""]
}
