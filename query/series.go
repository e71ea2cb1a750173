package query

import (
	"context"
	"slices"

	"searchd/catalog"
	"searchd/index"
	"searchd/internal/derive"
	"searchd/internal/metadata/facet"
)

// Series returns up to size other records of a record's series, the latest period first, and the number of all the others.
func (s *Service) Series(ctx context.Context, record *catalog.Record, size int, audience catalog.Audience) (hits []Hit, others int, err error) {
	const mostSorted = 200 // of a longer series, those that were last published
	if err := upTo("size", size, maxSize); err != nil {
		return nil, 0, err
	}
	g := s.acquire()
	defer g.users.Done()
	result, err := g.engine.Search(ctx, index.Request{
		Audience: audience, Match: index.Has{Facet: facet.Series, Value: record.Derived.Series}, Limit: mostSorted, Derived: true,
	})
	if err != nil || result.Total < 2 {
		return nil, 0, err
	}
	views, err := g.views(ctx, result, audience)
	views = slices.DeleteFunc(views, func(r *catalog.Record) bool { return r.ID == record.ID })
	slices.SortStableFunc(views, func(a, b *catalog.Record) int { return derive.CompareIssues(b, a) })
	for _, r := range views[:min(len(views), size)] {
		hits = append(hits, hitOf(r))
	}
	return hits, result.Total - 1, err
}
