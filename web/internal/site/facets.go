package site

import (
	"slices"

	"searchd/catalog"
	"searchd/internal/metadata/facet"
	"searchd/query"
)

// AllOf returns every value of a facet in the whole catalog.
func (s *Site) AllOf(c *Call, name string) ([]query.FacetValue, error) {
	response, err := s.Service.Search(c.Request().Context(), query.Request{Audience: c.Audience, Size: 1, Facets: []string{name}, FacetSize: facet.AllValues})
	if err != nil {
		return nil, err
	}
	return response.Facets[name], nil
}

// CategoryTrees returns all of GB/T 21063.4 in its own order, empty classes too, and then the other schemes in use.
func (s *Site) CategoryTrees(c *Call) (topics, others []query.FacetValue, err error) {
	counted, err := s.AllOf(c, facet.Category)
	counts := map[string]int{}
	for _, top := range counted {
		if !facet.IsTopic(top.Value) {
			others = append(others, top)
		}
		for _, v := range append(slices.Clip(top.Children), top) {
			counts[v.Value] = v.Count
		}
	}
	for _, topic := range facet.Topics() {
		v := query.FacetValue{Value: topic.Code, Label: topic.Name, Count: counts[topic.Code], Scheme: catalog.TopicScheme}
		if i := slices.IndexFunc(topics, func(top query.FacetValue) bool { return top.Value == topic.Parent }); i >= 0 {
			topics[i].Children = append(topics[i].Children, v)
		} else {
			topics = append(topics, v)
		}
	}
	return topics, others, err
}
