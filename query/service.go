package query

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index"
	"searchd/internal/derive"
	"searchd/internal/metadata/facet"
)

// ErrNotFound is the answer for an unknown id, and alike for a hidden record.
var ErrNotFound = errors.New("there is no such record")

// ErrUnavailable is the cause of a search that fails since the index is damaged or cannot be reached.
var ErrUnavailable = index.ErrUnavailable

// Store is where the records are kept whole.
type Store interface {
	// Records returns those of ids that exist.
	Records(ctx context.Context, ids []string) (map[string]*catalog.Record, error)
}

// sequencedStore is a Store that finds records sooner if it is told where the index last saw them.
type sequencedStore interface {
	RecordsAt(ctx context.Context, ids []string, sequences []int64) (map[string]*catalog.Record, error)
}

// Service answers searches. It is safe for concurrent use.
type Service struct {
	mutex   sync.RWMutex
	current *generation
}

// generation is an engine with the analyzer that it was built by.
type generation struct {
	engine   index.Engine
	store    Store
	analyzer *analyzer.Analyzer
	users    sync.WaitGroup
}

// New returns a service on an engine that was built from the store with the analyzer.
func New(engine index.Engine, store Store, a *analyzer.Analyzer) *Service {
	return &Service{current: &generation{engine: engine, store: store, analyzer: a}}
}

// Use makes later calls use another engine or analyzer. It returns once the calls under way have ended.
func (s *Service) Use(engine index.Engine, a *analyzer.Analyzer) {
	s.mutex.Lock()
	old := s.current
	s.current = &generation{engine: engine, store: old.store, analyzer: a}
	s.mutex.Unlock()
	old.users.Wait()
}

// acquire returns the generation for one call, which tells its users when it is done.
func (s *Service) acquire() *generation {
	s.mutex.RLock()
	defer s.mutex.RUnlock()
	s.current.users.Add(1)
	return s.current
}

// Record returns what the audience may see of a record, or ErrNotFound.
func (s *Service) Record(ctx context.Context, id string, audience catalog.Audience) (*catalog.Record, error) {
	if !utf8.ValidString(id) {
		return nil, ErrNotFound
	}
	g := s.acquire()
	defer g.users.Done()
	views, err := g.views(ctx, &index.Result{IDs: []string{id}}, audience)
	if err != nil {
		return nil, err
	}
	if len(views) == 0 {
		return nil, ErrNotFound
	}
	return views[0], nil
}

// views returns the records of a result in order, with what the index derived from them if the result has that. The
// store has the last word: a record that was hidden a moment ago is left out, though the index still finds it.
func (g *generation) views(ctx context.Context, result *index.Result, audience catalog.Audience) ([]*catalog.Record, error) {
	if len(result.IDs) == 0 {
		return nil, nil
	}
	records, err := g.records(ctx, result)
	if err != nil {
		return nil, err
	}
	views := make([]*catalog.Record, 0, len(result.IDs))
	for i, id := range result.IDs {
		if records[id] == nil {
			continue
		}
		switch view := records[id].View(audience); {
		case view == nil:
		case i < len(result.Derived):
			views = append(views, derive.Unpack(view, result.Derived[i], g.analyzer.Local()))
		default:
			views = append(views, derive.Of(view, g.analyzer.Local()))
		}
	}
	return views, nil
}

func (g *generation) records(ctx context.Context, result *index.Result) (map[string]*catalog.Record, error) {
	if store, ok := g.store.(sequencedStore); ok && len(result.Sequences) == len(result.IDs) {
		return store.RecordsAt(ctx, result.IDs, result.Sequences)
	}
	return g.store.Records(ctx, result.IDs)
}

// Each calls use with every record that a request finds, in order, as its
// audience sees it, until use returns an error. It ignores pages, facets and Collapse.
func (s *Service) Each(ctx context.Context, request Request, use func(*catalog.Record) error) error {
	request, err := request.settled()
	if err != nil {
		return err
	}
	g := s.acquire()
	var result found
	if request, err = g.withFacetValues(ctx, request); err == nil {
		result, err = g.find(ctx, request, index.Request{Limit: math.MaxInt})
	}
	if g.users.Done(); err != nil { // the rest needs only the store
		return err
	}
	for ids := range slices.Chunk(result.IDs, maxSize) {
		views, err := g.views(ctx, &index.Result{IDs: ids}, request.Audience)
		for i := 0; err == nil && i < len(views); i++ {
			err = use(views[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Records returns up to limit of the records that a request finds, from its Skip on, and the first page's answer.
func (s *Service) Records(ctx context.Context, request Request, limit int) (records []*catalog.Record, first *Response, err error) {
	for first == nil || (request.Cursor != "" && len(records) < limit) {
		request.Size = min(max(limit-len(records), 1), maxSize)
		page, err := s.Search(ctx, request)
		if err != nil {
			return nil, nil, err
		}
		for _, hit := range page.Hits {
			records = append(records, hit.Record)
		}
		first, request.Cursor, request.Page, request.Facets = cmp.Or(first, page), page.NextCursor, 0, []string{}
	}
	return records[:min(len(records), limit)], first, nil
}

// Search answers a request. A fault in the request is a *RequestError.
func (s *Service) Search(ctx context.Context, request Request) (*Response, error) {
	request, err := request.settled()
	if err != nil {
		return nil, err
	}
	search, err := request.page()
	if err != nil {
		return nil, err
	}
	for _, name := range request.Facets {
		if search.Facets[name] = request.FacetSize; name == facet.Category || name == facet.Region {
			search.Facets[name] = 0 // the tree is cut branch by branch
		}
	}
	g := s.acquire()
	defer g.users.Done()
	spelled := request // a cursor is for the request as it was made
	if request, err = g.withFacetValues(ctx, request); err != nil {
		return nil, err
	}
	result, err := g.find(ctx, request, search)
	if err != nil {
		return nil, err
	}
	views, err := g.views(ctx, result.Result, request.Audience)
	if err != nil {
		return nil, err
	}

	response := &Response{
		Total: result.Total, Series: result.Series, Relaxed: result.relaxed, Correction: result.correction,
		Interpretation: result.interpretation, Page: request.Page, Size: request.Size,
		Hits: make([]Hit, len(views)), Facets: facetValues(request, result.Facets),
		NextCursor: spelled.cursor(result.Next, search.Offset+search.Limit),
	}
	marker := newHighlighter(g.analyzer, result.match)
	for i, r := range views {
		response.Hits[i] = hitOf(r)
		hit, at := &response.Hits[i], slices.Index(result.IDs, r.ID)
		if hit.Highlights = marker.record(r); request.Explain {
			hit.Explanation = explanationOf(result.Explanations[at])
		}
		if search.Collapse {
			hit.SeriesSize = result.SeriesSizes[at]
		}
	}
	return response, nil
}
