package query

import (
	"context"

	"searchd/catalog"
	"searchd/index"
)

// IDs returns those of up to limit records that a request finds, in order, from its Skip on. It reads no
// record, so one that was hidden a moment ago may be among them: ask the store before showing one.
func (s *Service) IDs(ctx context.Context, request Request, limit int) ([]string, error) {
	request, err := request.settled()
	if err != nil {
		return nil, err
	}
	g := s.acquire()
	defer g.users.Done()
	if request, err = g.withFacetValues(ctx, request); err != nil {
		return nil, err
	}
	result, err := g.find(ctx, request, index.Request{Offset: request.Skip, Limit: limit})
	if err != nil {
		return nil, err
	}
	return result.IDs, nil
}

// RecordsOf returns what an audience may see of the records with some ids, in their order.
func (s *Service) RecordsOf(ctx context.Context, audience catalog.Audience, ids []string) ([]*catalog.Record, error) {
	g := s.acquire()
	defer g.users.Done()
	return g.views(ctx, &index.Result{IDs: ids}, audience)
}
