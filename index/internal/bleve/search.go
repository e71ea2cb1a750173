package bleve

import (
	"context"
	"slices"

	"searchd/index/internal/bm25"
	"searchd/index/internal/document"
	"searchd/index/internal/engine"
	"searchd/index/internal/segment"
	"searchd/internal/metadata/facet"
)

// search is one request under way on one view.
type search struct {
	engine.Request
	ctx        context.Context
	view       *view
	statistics bm25.Statistics
	scratch    *scratch
	segments   []*segmentSearch

	// keys has those of all terms in the request, and numbers their places in it.
	keys    []string
	numbers map[string]int
	// match is nil if the request matches everything, and ranked has the numbers of the ranking's terms.
	match   *node
	ranked  []int
	lifts   []lift
	filters []filter
	failure error
}

// lift adds to the tier of the hits that it matches.
type lift struct {
	node *node
	tier uint32
}

// segmentSearch is a search's part in one segment.
type segmentSearch struct {
	*search
	*segment.Segment
	number   int // in the view
	audience *segmentAudience
	// lists goes by the number of a key, and is filled as they are needed.
	lists []*segment.Postings
	// Ascending document numbers, before and after the filters. They may be shared, and are not changed.
	matches, hits []uint32
}

// Search is that of engine.Engine.
func (e *Engine) Search(ctx context.Context, request engine.Request) (result *engine.Result, err error) {
	if err := engine.Check(request); err != nil {
		return nil, err
	}
	err = e.reading(func(v *view) error {
		// A segment that was overwritten with zeros has no terms, and raises no error.
		if slices.ContainsFunc(v.segments, func(s *segment.Segment) bool { return !s.IsMarked() }) {
			return segment.ErrDamaged
		}
		if result = v.repeated.find(&request); result != nil {
			return nil
		}
		s := newSearch(ctx, v, request)
		if s.failure != nil {
			return s.failure
		}
		s.scratch = scratches.Get().(*scratch)
		result = s.run()
		if s.scratch.release(); ctx.Err() == nil { // or it may have stopped short
			v.repeated.keep(&request, result)
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

func newSearch(ctx context.Context, v *view, request engine.Request) *search {
	s := &search{Request: request, ctx: ctx, view: v, numbers: map[string]int{}}
	if s.compileFilters(); request.Match != nil {
		s.match = s.compile(request.Match, engine.AllFields)
	}
	if request.Limit <= 0 || len(request.Ranking.Terms) == 0 {
		return s
	}
	for _, term := range request.Ranking.Terms {
		s.ranked = append(s.ranked, s.number(document.Key(term.Term)))
	}
	for _, l := range request.Ranking.Lifts {
		s.lifts = append(s.lifts, lift{s.compile(l.Query, engine.AllFields), uint32(l.Doublings)})
	}
	if first := request.Ranking.First; first != nil {
		s.lifts = append(s.lifts, lift{s.compile(first, engine.AllFields), firstTier})
	}
	return s
}

func (s *search) run() *engine.Result {
	result := &engine.Result{Facets: make(map[string][]engine.Count, len(s.Facets))}
	audience := s.view.audiences[s.Audience]()
	s.statistics = audience.Statistics
	for number, stored := range s.view.segments {
		part := &segmentSearch{search: s, Segment: stored, number: number, audience: audience.segments[number], lists: make([]*segment.Postings, len(s.keys))}
		part.findHits()
		s.segments = append(s.segments, part)
		result.Matched += len(part.matches)
		result.Total += len(part.hits)
	}
	for name, size := range s.Facets {
		result.Facets[name] = s.countFacet(name, size)
	}
	listed := result.Total
	var series *facetView
	if s.Collapse {
		series = s.view.facet(facet.Series)
		s.count(series, "")
		defer s.scratch.counter.finish()
		for _, ordinal := range s.scratch.counter.met {
			result.Series += int(min(s.scratch.counter.totals[ordinal], 1))
		}
		listed = result.Series
	}
	if s.Limit > 0 && s.Offset < listed {
		s.page(result, s.Offset+min(s.Limit, listed-s.Offset), series)
	}
	return result
}

func (p *segmentSearch) findHits() {
	if p.match == nil {
		p.matches = p.audience.seen()
	} else {
		p.bind(p.match)
		if p.matches = p.list(p.match); len(p.audience.unseen) > 0 {
			p.matches = p.audience.unseenSet.Keep(p.matches, p.matches, 0)
		}
	}
	if p.hits = p.matches; len(p.hits) > 0 && p.isFiltered() {
		p.hits = p.filtered("")
	}
}

var noPostings segment.Postings

// postings returns those of a key, by its number.
func (p *segmentSearch) postings(key int) *segment.Postings {
	if p.lists[key] == nil {
		p.lists[key] = &noPostings
		if found := p.Postings(p.keys[key], p.scratch.read.take); found.Count > 0 {
			p.lists[key] = &p.scratch.lists.take(1)[0]
			*p.lists[key] = found
		}
	}
	return p.lists[key]
}
