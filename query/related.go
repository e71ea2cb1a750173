package query

import (
	"context"
	"slices"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index"
	"searchd/query/internal/intent"
)

// Related returns up to size records that share the most words with one, or ErrNotFound.
func (s *Service) Related(ctx context.Context, id string, size int, audience catalog.Audience) ([]Hit, error) {
	const mostWords = 24
	if err := upTo("size", size, maxSize); err != nil {
		return nil, err
	}
	record, err := s.Record(ctx, id, audience)
	if err != nil {
		return nil, err
	}
	g := s.acquire()
	defer g.users.Done()
	p := &planner{ranked: map[index.Term]int{}}
	var shared index.Or
	for _, field := range []index.Field{index.Title, index.Keywords} {
		for _, text := range field.Texts(record) {
			for _, term := range g.analyzer.Terms(text) {
				if word := foldedText(text, term); len(shared) < mostWords && !intent.IsFiller(word) && (term[0].Kind == analyzer.Bigram || isLetters(term[0])) {
					shared = append(shared, allTokens(term))
					for _, token := range term {
						p.rank(termOf(token), 1/float64(len(term)), false)
					}
				}
			}
		}
	}
	p.ranking.Fields = fieldWeights
	// More than are wanted, since many places publish under one title.
	result, err := g.engine.Search(ctx, index.Request{Audience: audience, Match: shared, Ranking: p.ranking, Limit: 3*size + 1, Derived: true})
	if err != nil {
		return nil, err
	}
	views, err := g.views(ctx, result, audience)
	views = slices.DeleteFunc(views, func(r *catalog.Record) bool { return r.ID == id })
	met, hits, repeats := map[string]bool{record.Title: true, record.Derived.Series: true}, []Hit{}, []Hit{}
	for _, r := range views {
		if met[r.Title] || met[r.Derived.Series] {
			repeats = append(repeats, hitOf(r))
		} else {
			met[r.Title], met[r.Derived.Series], hits = true, true, append(hits, hitOf(r))
		}
	}
	hits = append(hits, repeats...)
	return hits[:min(len(hits), size)], err
}
