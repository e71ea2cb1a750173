package bleve

import (
	"cmp"
	"context"

	"github.com/RoaringBitmap/roaring/v2"
	segment "github.com/blevesearch/scorch_segment_api/v2"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
	"searchd/internal/metadata/facet"
)

// search is one request under way on one view.
type search struct {
	engine.Request
	view     *view
	audience *audienceView
	cache    *postingsCache
	facets   map[string]*facetView // those that are filtered or counted
	segments []*segmentSearch
	// seriesSizes counts the hits by the ordinal of their series, if they are collapsed.
	seriesSizes *[]uint32
}

// segmentSearch is its part in one segment.
type segmentSearch struct {
	number     int // in the view
	id         uint64
	segment    segment.Segment
	columns    *columns
	unseen     *roaring.Bitmap
	dictionary segment.TermDictionary
	terms      map[engine.Term]termList

	// Ascending document numbers, before and after the filters. They may be shared, and are not changed.
	matches, hits []uint32
	filters       []filter
	// matched has the matches too, or is nil if the request matches everything.
	matched *roaring.Bitmap
}

type termList struct {
	list segment.PostingsList
	docs *roaring.Bitmap
}

func (e *Engine) Search(ctx context.Context, request engine.Request) (result *engine.Result, err error) {
	err = e.reading(func(v *view) (err error) {
		// A segment that was overwritten with zeros has no terms, and raises no error.
		if result, err = e.search(ctx, v, request); err == nil && result.Matched == 0 && e.isCorrupt() {
			err = engine.ErrUnavailable
		}
		return err
	})
	return result, err
}

func (e *Engine) search(ctx context.Context, v *view, request engine.Request) (*engine.Result, error) {
	s, err := e.newSearch(v, request)
	if err != nil {
		return nil, err
	}
	result := &engine.Result{Facets: make(map[string][]engine.Count, len(request.Facets))}
	for number := range v.columns {
		part, err := s.matchSegment(ctx, number)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		s.segments = append(s.segments, part)
		result.Matched += len(part.matches)
		result.Total += len(part.hits)
	}
	for name, size := range request.Facets {
		result.Facets[name] = s.countFacet(name, size)
	}
	listed := result.Total
	if request.Collapse {
		s.seriesSizes = zeros(len(s.facets[facet.Series].values))
		defer counters.Put(s.seriesSizes)
		result.Series = s.countSeries()
		listed = result.Series
	}
	if request.Limit > 0 && request.Offset < listed {
		err = s.page(ctx, result, request.Offset+min(request.Limit, listed-request.Offset))
	}
	return result, err
}

func (e *Engine) newSearch(v *view, request engine.Request) (s *search, err error) {
	if err := engine.Check(request); err != nil {
		return nil, err
	}
	s = &search{Request: request, view: v, audience: v.audiences[request.Audience](), cache: &e.postings, facets: map[string]*facetView{}}
	for _, name := range engine.FacetNames(request) {
		if s.facets[name], err = v.facet(name); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *search) matchSegment(ctx context.Context, number int) (part *segmentSearch, err error) {
	snapshot := s.view.snapshot.Segments()[number]
	part = &segmentSearch{
		number: number, id: snapshot.Id(), segment: snapshot.Segment(), columns: s.view.columns[number],
		unseen: s.audience.unseen[number], matches: s.audience.seen[number], terms: map[engine.Term]termList{},
	}
	if part.dictionary, err = part.segment.Dictionary(TextField); err != nil {
		return nil, err
	}
	if s.Match != nil {
		matched, err := matcher{part, s, ctx}.match(s.Match, engine.AllFields, nil)
		if err != nil {
			return nil, err
		}
		part.matched = roaring.AndNot(matched, part.unseen)
		part.matches = part.matched.ToArray()
	}
	s.applyFilters(part)
	return part, nil
}

// postings returns the decoded list of a term that has been looked up.
func (s *search) postings(part *segmentSearch, term engine.Term) (*postings, error) {
	return s.cache.get(postingsKey{part.id, term}, part.terms[term].list, s.audience.Count)
}

func (p *segmentSearch) lookUp(term engine.Term) (termList, error) {
	found, known := p.terms[term]
	if !known {
		list, err := p.dictionary.PostingsList([]byte(document.Key(term)), nil, nil)
		if err != nil {
			return found, err
		}
		found = termList{list: list, docs: bitmapOf(list)}
		p.terms[term] = found
	}
	return found, nil
}
