package query

import (
	"context"
	"errors"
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
				views = append(views, view)
			}
		}
	}
	return views, nil
}

// Search answers a request. A fault in the request is a *RequestError.
func (s *Service) Search(ctx context.Context, request Request) (*Response, error) {
	request, err := request.settled()
	if err != nil {
		return nil, err
	}
	search := index.Request{
		Audience: request.Audience, Filters: request.Filters, Facets: map[string]int{},
		PublishedFrom: request.PublishedFrom, PublishedTo: request.PublishedTo,
		Offset: (request.Page - 1) * request.Size, Limit: request.Size,
	}
	for _, name := range request.Facets {
		if search.Facets[name] = request.FacetSize; name == facet.Category {
			search.Facets[name] = 0 // the tree is cut branch by branch
		}
	}
	var p *plan
	if strings.TrimSpace(request.Text) != "" {
		p = newPlan(s.analyzer, request.Text)
		search.Match = p.match(request.Match == "any")
		if request.Sort == "relevance" {
			search.Ranking = p.ranking()
		}
	}

	result, err := s.engine.Search(ctx, search)
	relaxed := false
	if err == nil && result.Matched == 0 && request.Match == "auto" && p != nil && p.relax() {
		search.Match = p.match(true)
		result, err = s.engine.Search(ctx, search)
		relaxed = err == nil && result.Matched > 0
	}
	if err != nil {
		return nil, err
	}
	views, err := s.views(ctx, result.IDs, request.Audience)
	if err != nil {
		return nil, err
	}

	response := &Response{
		Total: result.Total, Relaxed: relaxed, Page: request.Page, Size: request.Size,
		Hits: make([]Hit, len(views)), Facets: facetValues(request, result.Facets),
	}
	marker := newHighlighter(p)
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
