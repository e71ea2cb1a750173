package index

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"
	segment "github.com/blevesearch/scorch_segment_api/v2"

	"searchd/catalog"
	"searchd/internal/facet"
)

// search is one request under way on one view.
type search struct {
	Request
	view     *view
	audience *audienceView
	cache    *postingsCache
	segments []*segmentSearch
}

// segmentSearch is its part in one segment.
type segmentSearch struct {
	number     int // in the view
	id         uint64
	segment    segment.Segment
	columns    *columns
	unseen     *roaring.Bitmap
	dictionary segment.TermDictionary
	terms      map[Term]termList

	// Ascending document numbers, before and after the filters. They may be shared, and are not changed.
	matches, hits []uint32
	filters       []filter
}

type termList struct {
	list segment.PostingsList
	docs *roaring.Bitmap
}

func (e *bleveEngine) Search(ctx context.Context, request Request) (*Result, error) {
	e.open.RLock()
	defer e.open.RUnlock()
	if e.closed {
		return nil, errClosed
	}
	v, err := e.views.acquire(e.snapshot)
	if err != nil {
		return nil, err
	}
	defer v.snapshot.Close()
	if err := check(request); err != nil {
		return nil, err
	}

	s := &search{Request: request, view: v, audience: v.audiences[request.Audience](), cache: &e.postings}
	result := &Result{Facets: make(map[string][]Count, len(request.Facets))}
	for number := range v.columns {
		part, err := s.matchSegment(number)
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
	if request.Limit > 0 && request.Offset < result.Total {
		result.IDs, err = s.page(ctx, request.Offset+min(request.Limit, result.Total-request.Offset))
	}
	return result, err
}

func check(request Request) error {
	if request.Audience != catalog.Public && request.Audience != catalog.Internal {
		return fmt.Errorf("there is no audience %d", request.Audience)
	}
	if request.Offset < 0 {
		return fmt.Errorf("the offset %d is negative", request.Offset)
	}
	for name := range request.Filters {
		if !facet.Exists(name) {
			return fmt.Errorf("there is no filter %q", name)
		}
	}
	for name := range request.Facets {
		if !facet.Exists(name) {
			return fmt.Errorf("there is no facet %q", name)
		}
	}
	return nil
}

func (s *search) matchSegment(number int) (part *segmentSearch, err error) {
	snapshot := s.view.snapshot.Segments()[number]
	part = &segmentSearch{
		number: number, id: snapshot.Id(), segment: snapshot.Segment(), columns: s.view.columns[number],
		unseen: s.audience.unseen[number], matches: s.audience.seen[number], terms: map[Term]termList{},
	}
	if part.dictionary, err = part.segment.Dictionary(textField); err != nil {
		return nil, err
	}
	if s.Match != nil {
		matched, err := part.match(s.Match)
		if err != nil {
			return nil, err
		}
		part.matches = roaring.AndNot(matched, part.unseen).ToArray()
	}
	s.applyFilters(part)
	return part, nil
}

// match returns the documents that match, visible or not. The bitmap must not be changed.
func (p *segmentSearch) match(query Query) (*roaring.Bitmap, error) {
	switch q := query.(type) {
	case Term:
		term, err := p.lookUp(q)
		return term.docs, err
	case And:
		if len(q) == 0 {
			return roaring.Flip(roaring.New(), 0, p.segment.Count()), nil
		}
		var all *roaring.Bitmap
		for i, part := range q {
			matched, err := p.match(part)
			if err != nil {
				return nil, err
			}
			if i > 0 {
				matched = roaring.And(all, matched)
			}
			if all = matched; all.IsEmpty() {
				break
			}
		}
		return all, nil
	case Or:
		union := roaring.New()
		for _, part := range q {
			matched, err := p.match(part)
			if err != nil {
				return nil, err
			}
			union.Or(matched)
		}
		return union, nil
	default:
		return nil, fmt.Errorf("%T is not a query", query)
	}
}

func (p *segmentSearch) lookUp(term Term) (termList, error) {
	found, known := p.terms[term]
	if !known {
		list, err := p.dictionary.PostingsList([]byte(term.key()), nil, nil)
		if err != nil {
			return found, err
		}
		found = termList{list: list, docs: bitmapOf(list)}
		p.terms[term] = found
	}
	return found, nil
}

// candidate is one of a segment's best hits.
type candidate struct {
	score uint32 // the bits of a float32, which order as its value does
	date  uint32
	id    string
}

// page returns the ids of the hits from the request's offset up to end.
func (s *search) page(ctx context.Context, end int) ([]string, error) {
	scorer, err := s.newScorer()
	if err != nil {
		return nil, err
	}
	var candidates []candidate
	for _, part := range s.segments {
		scores, err := scorer.score(ctx, part)
		if err != nil {
			return nil, err
		}
		best := newLeaders(end)
		for i, doc := range part.hits {
			best.offer(scores.bits(i), part.columns.rank[doc])
		}
		for score, rank := range best.all() {
			doc := part.columns.byDate[rank]
			id, err := part.segment.DocID(uint64(doc))
			if err != nil {
				return nil, err
			}
			candidates = append(candidates, candidate{score, part.columns.facts[doc].Date, string(id[len(recordPrefix):])})
		}
	}
	slices.SortFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(b.date, a.date), strings.Compare(a.id, b.id))
	})
	ids := make([]string, 0, end-s.Offset)
	for _, c := range candidates[s.Offset:end] {
		ids = append(ids, c.id)
	}
	return ids, nil
}
