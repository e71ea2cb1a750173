package opensearch

import (
	"context"
	"slices"
	"strings"

	"searchd/index/internal/engine"
	"searchd/internal/metadata/facet"
)

// The cluster's own collapsing gives no number of groups, and its count of distinct values is only an estimate.

const seriesName = "series"

var seriesField, _ = facetField(facet.Series)

// seriesCount is an aggregation of the exact number of series among the hits.
func (s *clusterSearch) seriesCount() object {
	return object{"filter": filtersOf(s.Request, ""), "aggs": object{seriesName: object{"scripted_metric": object{
		"init_script":    "state.met = new HashSet()",
		"map_script":     "state.met.add(doc['" + seriesField + "'].value)",
		"combine_script": "new ArrayList(state.met)",
		"reduce_script":  "Set all = new HashSet(); for (met in states) { if (met != null) { all.addAll(met) } } return all.size()",
	}}}}
}

// window is how many hits are asked for at first, so that enough are likely to be left after collapsing.
func (s *clusterSearch) window(wanted int) int {
	const hitsOfASeries = 4
	if !s.Collapse {
		return wanted
	}
	return hitsOfASeries * min(wanted, resultWindow/hitsOfASeries)
}

// collapse lists the first hit of each series, up to one less than wanted. It is given the first window of hits.
func (s *clusterSearch) collapse(ctx context.Context, result *engine.Result, hits []hit, wanted int) (err error) {
	met := map[string]bool{}
	var listed []string
	var last, p engine.Position
	for window := s.window(wanted); ; {
		for _, h := range hits {
			if p, err = s.position(h); err != nil {
				return err
			}
			series := strings.Join(h.Fields.Series, "")
			if met[series] {
				continue
			}
			if met[series] = true; len(met) == wanted {
				result.Next = &last
				break
			}
			if len(met) > s.Offset {
				if last, listed, err = p, append(listed, series), s.list(result, h, p); err != nil {
					return err
				}
			}
		}
		if result.Next != nil || len(hits) < window {
			return s.sizeSeries(ctx, result, listed)
		}
		window = min(4*window, resultWindow)
		if hits, err = s.hitsAfter(ctx, &p, window); err != nil {
			return err
		}
	}
}

func (s *clusterSearch) sizeSeries(ctx context.Context, result *engine.Result, listed []string) error {
	for part := range slices.Chunk(listed, resultWindow) {
		answers, err := s.ask(ctx, object{
			"size": 0, "query": allOf(s.matches, filtersOf(s.Request, ""), hasValue(facet.Series, part)),
			"aggs": object{seriesName: object{"filter": allOf(), "aggs": object{"leading": object{"terms": object{"field": seriesField, "size": len(part)}}}}},
		})
		if err != nil {
			return err
		}
		sizes := map[string]int{}
		for _, c := range answers[0].Aggregations[seriesName].Leading.counts() {
			sizes[c.Value] = c.Count
		}
		for _, series := range part {
			result.SeriesSizes = append(result.SeriesSizes, sizes[series])
		}
	}
	return nil
}
