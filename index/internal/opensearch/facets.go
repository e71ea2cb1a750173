package opensearch

import (
	"context"
	"encoding/hex"
	"slices"
	"strings"

	"searchd/index/internal/engine"
	"searchd/internal/metadata/facet"
)

// A search itself counts up to leadingValues of a facet, from up to valuesOfShard in each shard.
// Where that is too few, or may have left a count short, all of the facet's values are paged through.
const (
	leadingValues = 1000
	valuesOfShard = 10_000
)

// aggregation has the fields of every kind that is asked for.
type aggregation struct {
	Documents int     `json:"doc_count"`
	Leading   buckets `json:"leading"`
	Selected  buckets `json:"selected"`

	Series struct {
		Value int `json:"value"`
	} `json:"series"`

	Sum   float64 `json:"sum"`
	Count int64   `json:"count"`

	Page []struct {
		Key       map[string]string `json:"key"`
		Documents int               `json:"doc_count"`
	} `json:"buckets"`
}

type buckets struct {
	Others int `json:"sum_other_doc_count"`
	Doubt  int `json:"doc_count_error_upper_bound"`
	List   []struct {
		Key       string `json:"key"`
		Documents int    `json:"doc_count"`
	} `json:"buckets"`
}

func (b buckets) counts() (counts []engine.Count) {
	for _, bucket := range b.List {
		counts = append(counts, engine.Count{Value: bucket.Key, Count: bucket.Documents})
	}
	return counts
}

const matchedName = "matched"

func aggregationName(facet string) string { return hex.EncodeToString([]byte(facet)) }

func (s *clusterSearch) aggregations() object {
	all := object{matchedName: object{"filter": allOf()}}
	if s.Collapse {
		all[seriesName] = s.seriesCount()
	}
	for name, size := range s.Facets {
		field, prefix := facetField(name)
		if prefix != "" {
			continue // it shares its field, and is always paged through
		}
		if size <= 0 || size > leadingValues {
			size = leadingValues
		}
		counted := object{"leading": object{"terms": object{"field": field, "size": size, "shard_size": valuesOfShard}}}
		if selected := s.Filters[name]; len(selected) > 0 {
			counted["selected"] = object{"terms": object{"field": field, "size": len(selected), "include": selected}}
		}
		all[aggregationName(name)] = object{"filter": filtersOf(s.Request, name), "aggs": counted}
	}
	return all
}

func (s *clusterSearch) facets(ctx context.Context, aggregations map[string]aggregation) (facets map[string][]engine.Count, err error) {
	facets = make(map[string][]engine.Count, len(s.Facets))
	for name, size := range s.Facets {
		a, counted := aggregations[aggregationName(name)]
		leading, others := a.Leading.counts(), a.Selected.counts()
		cut := a.Leading.Others > 0 && (size <= 0 || size > leadingValues)
		// Titles only order suggestions, which cannot wait for millions of them.
		if !counted || cut || (a.Leading.Doubt != 0 && name != facet.Title) {
			if others, err = s.allValues(ctx, name); err != nil {
				return nil, err
			}
			if leading = others; size > 0 {
				leading = slices.Clone(others[:min(size, len(others))])
			}
		}
		facets[name] = engine.WithSelected(leading, s.Filters[name], func(value string) int {
			if i := slices.IndexFunc(others, func(c engine.Count) bool { return c.Value == value }); i >= 0 {
				return others[i].Count
			}
			return 0
		})
	}
	return facets, nil
}

// allValues returns a facet's exact counts, in order.
func (s *clusterSearch) allValues(ctx context.Context, name string) (counts []engine.Count, err error) {
	field, prefix := facetField(name)
	for after, more := prefix, true; more; {
		answers, err := s.ask(ctx, object{"size": 0, "query": allOf(s.matches, filtersOf(s.Request, name)), "aggs": object{"page": object{"composite": object{
			"size": resultWindow, "sources": []object{{"value": object{"terms": object{"field": field}}}}, "after": object{"value": after},
		}}}})
		if err != nil {
			return nil, err
		}
		page := answers[0].Aggregations["page"].Page
		more = len(page) == resultWindow
		for _, bucket := range page {
			after = bucket.Key["value"]
			if value, own := strings.CutPrefix(after, prefix); own {
				counts = append(counts, engine.Count{Value: value, Count: bucket.Documents})
			} else {
				more = false
			}
		}
	}
	slices.SortFunc(counts, engine.CompareCounts)
	return counts, nil
}
