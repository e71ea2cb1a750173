package query

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index"
	"searchd/internal/facet"
)

// ErrNotFound is the answer for an unknown id, and alike for a hidden record.
var ErrNotFound = errors.New("there is no such record")

// Store is where the records are kept whole.
type Store interface {
	// Records returns those of ids that exist.
	Records(ctx context.Context, ids []string) (map[string]*catalog.Record, error)
}

// Service answers searches. It is safe for concurrent use.
type Service struct {
	engine   index.Engine
	store    Store
	analyzer *analyzer.Analyzer
}

// New returns a service on an engine that was built from the store with the analyzer.
func New(engine index.Engine, store Store, a *analyzer.Analyzer) *Service {
	return &Service{engine: engine, store: store, analyzer: a}
}

// Record returns what the audience may see of a record, or ErrNotFound.
func (s *Service) Record(ctx context.Context, id string, audience catalog.Audience) (*catalog.Record, error) {
	if !utf8.ValidString(id) {
		return nil, ErrNotFound
	}
	views, err := s.views(ctx, []string{id}, audience)
	if err != nil {
		return nil, err
	}
	if len(views) == 0 {
		return nil, ErrNotFound
	}
	return views[0], nil
}

// views returns the records in order. The store has the last word: a record
// that was hidden a moment ago is left out, though the index still finds it.
func (s *Service) views(ctx context.Context, ids []string, audience catalog.Audience) ([]*catalog.Record, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	records, err := s.store.Records(ctx, ids)
	if err != nil {
		return nil, err
	}
	views := make([]*catalog.Record, 0, len(ids))
	for _, id := range ids {
		if record := records[id]; record != nil {
			if view := record.View(audience); view != nil {
				views = append(views, view.WithDerived(s.analyzer.Local()))
			}
		}
	}
	return views, nil
}

// found is what the engine has for a request.
type found struct {
	*index.Result
	plan    *plan // nil without a query
	relaxed bool
}

// find runs a settled request, for the hits and facets that search already names.
func (s *Service) find(ctx context.Context, request Request, search index.Request) (f found, err error) {
	search.Audience, search.Filters = request.Audience, maps.Clone(request.Filters)
	if names := slices.Clone(search.Filters[facet.Provider]); names != nil {
		for i, name := range names {
			names[i] = s.analyzer.Local().Provider(name) // a record's own spelling selects it too
		}
		search.Filters[facet.Provider] = names
	}
	search.PublishedFrom, search.PublishedTo = request.PublishedFrom, request.PublishedTo
	if strings.TrimSpace(request.Text) != "" {
		f.plan = newPlan(s.analyzer, request.Text)
		search.Match = f.plan.match(request.Match == "any")
		if request.Sort == "relevance" {
			search.Ranking = f.plan.ranking()
		}
	}
	f.Result, err = s.engine.Search(ctx, search)
	if err == nil && f.Matched == 0 && request.Match == "auto" && f.plan != nil && f.plan.relax() {
		search.Match = f.plan.match(true)
		f.Result, err = s.engine.Search(ctx, search)
		f.relaxed = err == nil && f.Matched > 0
	}
	return f, err
}

// Each calls use with every record that a request finds, in order, as its
// audience sees it, until use returns an error. It ignores pages and facets.
func (s *Service) Each(ctx context.Context, request Request, use func(*catalog.Record) error) error {
	request, err := request.settled()
	if err != nil {
		return err
	}
	result, err := s.find(ctx, request, index.Request{Limit: math.MaxInt})
	if err != nil {
		return err
	}
	for ids := range slices.Chunk(result.IDs, maxSize) {
		views, err := s.views(ctx, ids, request.Audience)
		for i := 0; err == nil && i < len(views); i++ {
			err = use(views[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Search answers a request. A fault in the request is a *RequestError.
func (s *Service) Search(ctx context.Context, request Request) (*Response, error) {
	request, err := request.settled()
	if err != nil {
		return nil, err
	}
	search := index.Request{Facets: map[string]int{}, Offset: (request.Page - 1) * request.Size, Limit: request.Size}
	for _, name := range request.Facets {
		if search.Facets[name] = request.FacetSize; name == facet.Category {
			search.Facets[name] = 0 // the tree is cut branch by branch
		}
	}
	result, err := s.find(ctx, request, search)
	if err != nil {
		return nil, err
	}
	views, err := s.views(ctx, result.IDs, request.Audience)
	if err != nil {
		return nil, err
	}

	response := &Response{
		Total: result.Total, Relaxed: result.relaxed, Page: request.Page, Size: request.Size,
		Hits: make([]Hit, len(views)), Facets: facetValues(request, result.Facets),
	}
	marker := newHighlighter(result.plan)
	for i, r := range views {
		response.Hits[i] = Hit{
			ID: r.ID, Standard: r.Standard, Source: r.Source, Title: r.Title, Abstract: r.Abstract,
			Keywords: r.Keywords, Providers: r.Providers, Categories: r.Categories,
			Sharing: r.Sharing, Opening: r.Opening, Formats: r.Formats, Frequency: r.Frequency,
			Published: r.Published, Updated: r.Updated, Highlights: marker.record(r),
		}
	}
	return response, nil
}
