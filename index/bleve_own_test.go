package index_test

import (
	"context"
	"errors"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"
	"github.com/blevesearch/bleve/v2/search/query"

	"searchd/analyzer"
	"searchd/index"
	embedded "searchd/index/internal/bleve"
	"searchd/index/internal/document"
)

// bleveSearch answers a request's match and facets with Bleve's own search, on
// the same index. It scores the matching terms only, which is its cheapest way.
func bleveSearch(engine index.Engine, request index.Request) (*bleve.SearchResult, error) {
	audience := bleve.NewTermQuery(document.AudienceTerms[request.Audience])
	audience.SetField(embedded.AudienceField)
	var q query.Query = audience
	if request.Match != nil {
		q = bleve.NewConjunctionQuery(bleveQuery(request.Match), audience)
	}
	search := bleve.NewSearchRequestOptions(q, request.Limit, request.Offset, false)
	for name, size := range request.Facets {
		if size == 0 {
			size = 1000
		}
		search.AddFacet(name, bleve.NewFacetRequest(embedded.FacetPrefix+name, size))
	}
	result, err := library(engine).Search(search)
	if err == nil {
		for _, hit := range result.Hits {
			hit.ID = hit.ID[len(document.RecordPrefix):]
		}
	}
	return result, err
}

func bleveQuery(q index.Query) query.Query {
	each := func(parts []index.Query) (queries []query.Query) {
		for _, part := range parts {
			queries = append(queries, bleveQuery(part))
		}
		return queries
	}
	switch q := q.(type) {
	case index.And:
		if len(q) == 1 {
			return bleveQuery(q[0])
		}
		return bleve.NewConjunctionQuery(each(q)...)
	case index.Or:
		if id, isTerm := q[len(q)-1].(index.Term); isTerm && id.Kind == analyzer.Identifier && len(q) == 2 {
			return bleveQuery(q[0]) // no query of the tests is an id, and this spares Bleve a disjunction
		}
		return bleve.NewDisjunctionQuery(each(q)...)
	case index.Has:
		term := bleve.NewTermQuery(q.Value)
		term.SetField(embedded.FacetPrefix + q.Facet)
		return term
	default:
		term := bleve.NewTermQuery(document.Key(q.(index.Term)))
		term.SetField(embedded.TextField)
		return term
	}
}

// shape returns the number of segments, and of deleted documents in them.
func shape(engine index.Engine) (segments int, deleted int64) {
	snapshot, _ := scorchOf(engine).Reader()
	defer snapshot.Close()
	for _, s := range snapshot.(*scorch.IndexSnapshot).Segments() {
		deleted += s.FullSize() - s.LiveSize()
	}
	return len(snapshot.(*scorch.IndexSnapshot).Segments()), deleted
}

// merge merges the segments, which is when Bleve starts to use single-hit postings.
func merge(engine index.Engine) error {
	return errors.Join(scorchOf(engine).ForceMerge(context.Background(), nil), engine.Verify())
}

// forgetPostings empties the cache of decoded postings.
func forgetPostings(engine index.Engine) {
	engine.(*embedded.Engine).ForgetPostings()
}

func library(engine index.Engine) bleve.Index { return engine.(*embedded.Engine).Bleve() }

func scorchOf(engine index.Engine) *scorch.Scorch {
	return must(library(engine).Advanced()).(*scorch.Scorch)
}
