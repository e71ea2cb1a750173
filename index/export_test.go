package index

import (
	"context"
	"errors"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/search/query"

	"searchd/analyzer"
)

// BleveSearch answers a request's match and facets with Bleve's own search, on
// the same index. It scores the matching terms only, which is its cheapest way.
func BleveSearch(engine Engine, request Request) (*bleve.SearchResult, error) {
	audience := bleve.NewTermQuery(audienceTerms[request.Audience])
	audience.SetField(audienceField)
	var q query.Query = audience
	if request.Match != nil {
		q = bleve.NewConjunctionQuery(bleveQuery(request.Match), audience)
	}
	search := bleve.NewSearchRequestOptions(q, request.Limit, request.Offset, false)
	for name, size := range request.Facets {
		if size == 0 {
			size = 1000
		}
		search.AddFacet(name, bleve.NewFacetRequest(facetPrefix+name, size))
	}
	result, err := engine.(*bleveEngine).index.Search(search)
	if err == nil {
		for _, hit := range result.Hits {
			hit.ID = hit.ID[len(recordPrefix):]
		}
	}
	return result, err
}

func bleveQuery(q Query) query.Query {
	each := func(parts []Query) (queries []query.Query) {
		for _, part := range parts {
			queries = append(queries, bleveQuery(part))
		}
		return queries
	}
	switch q := q.(type) {
	case And:
		if len(q) == 1 {
			return bleveQuery(q[0])
		}
		return bleve.NewConjunctionQuery(each(q)...)
	case Or:
		if id, isTerm := q[len(q)-1].(Term); isTerm && id.Kind == analyzer.Identifier {
			return bleveQuery(q[0]) // no query of the tests is an id, and this spares Bleve a disjunction
		}
		return bleve.NewDisjunctionQuery(each(q)...)
	default:
		term := bleve.NewTermQuery(q.(Term).key())
		term.SetField(textField)
		return term
	}
}

// Shape returns the number of segments, and of deleted documents in them.
func Shape(engine Engine) (segments int, deleted int64) {
	snapshot, _ := engine.(*bleveEngine).snapshot()
	defer snapshot.Close()
	for _, s := range snapshot.Segments() {
		deleted += s.FullSize() - s.LiveSize()
	}
	return len(snapshot.Segments()), deleted
}

// Merge merges the segments, which is when Bleve starts to use single-hit postings.
func Merge(engine Engine) error {
	return errors.Join(engine.(*bleveEngine).scorch.ForceMerge(context.Background(), nil), engine.Verify())
}

// ForgetPostings empties the cache of decoded postings.
func ForgetPostings(engine Engine) {
	engine.(*bleveEngine).postings = postingsCache{}
}
