package opensearch

import (
	"context"
	"fmt"
	"math"
	"net/http"

	"searchd/catalog"
	"searchd/index/internal/bm25"
	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// resultWindow is the most hits that the cluster gives at once. More are fetched from where the last ones ended.
const resultWindow = 10_000

// clusterSearch is one request under way.
type clusterSearch struct {
	engine.Request
	engine *clusterEngine
	// seen is what the audience may see, and matches what of that matches.
	seen, matches object
	weights       *bm25.Weights // nil if nothing is ranked
}

// answer is what is used of the cluster's answer to one search.
type answer struct {
	refusal
	TimedOut bool   `json:"timed_out"`
	Shards   shards `json:"_shards"`
	Hits     struct {
		Total struct {
			Value int `json:"value"`
		} `json:"total"`
		Hits []hit `json:"hits"`
	} `json:"hits"`
	Aggregations map[string]aggregation `json:"aggregations"`
}

type hit struct {
	// Sort has numbers, and then the id.
	Sort   []any `json:"sort"`
	Fields struct {
		Table    []string `json:"table"`
		Derived  []string `json:"derived"`
		Series   []string `json:"facet_series"`
		Sequence []int64  `json:"sequence"`
	} `json:"fields"`
}

// ask returns whole answers or none. One that lacks a shard would have wrong totals, and say nothing of it.
func (s *clusterSearch) ask(ctx context.Context, searches ...object) ([]answer, error) {
	var lines []byte
	for _, search := range searches {
		search["track_total_hits"] = true
		lines = appendLine(append(lines, "{}\n"...), search)
	}
	var all struct {
		Answers []answer `json:"responses"`
	}
	err := persist(ctx, readPatience, func() error {
		all.Answers = nil
		if err := s.engine.send(ctx, http.MethodPost, "/"+s.engine.alias+"/_msearch", lines, &all); err != nil {
			return err
		}
		for _, a := range all.Answers {
			switch {
			case a.Status != http.StatusOK && a.Status != http.StatusNotFound:
				return a.withoutReason()
			case a.Status == http.StatusNotFound, a.TimedOut, a.Shards.Successful < a.Shards.Total: // a rebuild may just have replaced it
				return shardsMissing()
			}
		}
		if len(all.Answers) != len(searches) {
			return shardsMissing()
		}
		return nil
	})
	return all.Answers, err
}

func (e *clusterEngine) newSearch(ctx context.Context, request engine.Request) (*clusterSearch, error) {
	if err := engine.Check(request); err != nil {
		return nil, err
	}
	s := &clusterSearch{Request: request, engine: e, seen: leaf("term", audienceField, document.AudienceTerms[request.Audience]).query}
	if s.matches = allOf(s.seen); request.Match != nil {
		match, err := translate(request.Match, engine.AllFields)
		if err != nil {
			return nil, err
		}
		s.matches = allOf(s.seen, match.query)
	}
	return s, e.checkUsable(ctx)
}

func (e *clusterEngine) Search(ctx context.Context, request engine.Request) (*engine.Result, error) {
	s, err := e.newSearch(ctx, request)
	if err == nil && request.Limit > 0 && len(request.Ranking.Terms) > 0 {
		s.weights, err = s.weigh(ctx)
	}
	if err != nil {
		return nil, err
	}
	// One more hit tells whether there is a next page.
	wanted := 0
	if request.Limit > 0 {
		wanted = min(request.Offset, math.MaxInt32/2) + min(request.Limit, math.MaxInt32/2) + 1
	}
	search, err := s.forHits(request.After, s.window(wanted))
	if err != nil {
		return nil, err
	}
	search["aggs"] = s.aggregations()
	answers, err := s.ask(ctx, search)
	if err != nil {
		return nil, err
	}
	first := answers[0]
	result := &engine.Result{Matched: first.Aggregations[matchedName].Documents, Total: first.Hits.Total.Value, Series: first.Aggregations[seriesName].Series.Value}
	if result.Facets, err = s.facets(ctx, first.Aggregations); err != nil || wanted == 0 || request.Offset >= result.Total {
		return result, err
	}
	if request.Collapse {
		return result, s.collapse(ctx, result, first.Hits.Hits, wanted)
	}
	var last engine.Position
	seen := 0
	return result, s.walk(ctx, first.Hits.Hits, wanted, func(h hit, p engine.Position) error {
		switch seen++; {
		case seen == wanted:
			result.Next = &last
		case seen > request.Offset:
			last = p
			return s.list(result, h, p)
		}
		return nil
	})
}

// list adds a hit to the result.
func (s *clusterSearch) list(result *engine.Result, h hit, p engine.Position) (err error) {
	if result.IDs = append(result.IDs, p.ID); s.Derived {
		derived, err := decodeBinary(h.Fields.Derived)
		if err != nil {
			return fmt.Errorf("%w (%w)", engine.ErrUnavailable, err)
		}
		result.Derived = append(result.Derived, string(derived))
	}
	if s.Explain {
		explanation := engine.Explanation{Boost: 1}
		if s.weights != nil {
			explanation, err = explainHit(s.weights, h, math.Float32frombits(p.Score))
		}
		result.Explanations = append(result.Explanations, explanation)
	}
	return err
}

// forHits returns a search for up to a window of hits after a position, which may be nil.
func (s *clusterSearch) forHits(after *engine.Position, wanted int) (search object, err error) {
	search = object{"query": s.matches, "post_filter": filtersOf(s.Request, ""), "size": min(wanted, resultWindow)}
	if wanted == 0 {
		return search, nil
	}
	var p engine.Position
	if after != nil {
		p = *after
	}
	var order []object
	var from []any
	if s.weights != nil {
		score := math.Float32frombits(min(p.Score, math.Float32bits(math.MaxFloat32))) // a cursor can hold anything
		order, from = append(order, object{"_score": "desc"}), append(from, float64(score))
		search["query"], err = scored(s.matches, s.weights)
	}
	if !s.ByID {
		order, from = append(order, object{"date": "desc"}), append(from, p.Date)
	}
	fields := []string{"sequence"}
	if s.Explain {
		fields = append(fields, tableField)
	}
	if s.Derived {
		fields = append(fields, derivedField)
	}
	if s.Collapse {
		fields = append(fields, seriesField)
	}
	search["sort"], search["stored_fields"], search["docvalue_fields"] = append(order, object{"id": "asc"}), "_none_", fields
	if after != nil {
		search["search_after"] = append(from, p.ID)
	}
	return search, err
}

func (s *clusterSearch) position(h hit) (p engine.Position, err error) {
	var numbers []float64
	for _, value := range h.Sort {
		if number, is := value.(float64); is {
			numbers = append(numbers, number)
		}
		p.ID, _ = value.(string)
	}
	if p.ID == "" {
		return p, fmt.Errorf("%w (a hit has no id)", engine.ErrUnavailable)
	}
	if s.weights != nil && len(numbers) > 0 {
		p.Score, numbers = math.Float32bits(float32(numbers[0])), numbers[1:]
	}
	if len(numbers) > 0 {
		p.Date = uint32(numbers[0])
	}
	return p, nil
}

// walk calls use with up to wanted hits, of which it is given the first window.
func (s *clusterSearch) walk(ctx context.Context, hits []hit, wanted int, use func(hit, engine.Position) error) (err error) {
	for {
		var last engine.Position
		for _, h := range hits {
			if last, err = s.position(h); err == nil {
				err = use(h, last)
			}
			if err != nil {
				return err
			}
		}
		if wanted -= len(hits); wanted == 0 || len(hits) < resultWindow {
			return nil
		}
		if hits, err = s.hitsAfter(ctx, &last, wanted); err != nil {
			return err
		}
	}
}

func (s *clusterSearch) hitsAfter(ctx context.Context, after *engine.Position, wanted int) ([]hit, error) {
	search, err := s.forHits(after, wanted)
	if err != nil {
		return nil, err
	}
	answers, err := s.ask(ctx, search)
	if err != nil {
		return nil, err
	}
	return answers[0].Hits.Hits, nil
}

func (e *clusterEngine) Contents(ctx context.Context, audience catalog.Audience) (map[string]int64, error) {
	s, err := e.newSearch(ctx, engine.Request{Audience: audience, ByID: true})
	if err != nil {
		return nil, err
	}
	hits, err := s.hitsAfter(ctx, nil, math.MaxInt)
	if err != nil {
		return nil, err
	}
	sequences := map[string]int64{}
	return sequences, s.walk(ctx, hits, math.MaxInt, func(h hit, p engine.Position) error {
		for _, sequence := range h.Fields.Sequence {
			sequences[p.ID] = sequence
		}
		return nil
	})
}
