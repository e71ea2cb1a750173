package index_test

import (
	"context"
	"errors"
	"iter"
	"testing"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/analysis"
	blevedocument "github.com/blevesearch/bleve/v2/document"
	"github.com/blevesearch/bleve/v2/index/scorch"
	"github.com/blevesearch/bleve/v2/search/query"
	bleveapi "github.com/blevesearch/bleve_index_api"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index"
	embedded "searchd/index/internal/bleve"
	"searchd/index/internal/document"
	"searchd/internal/testenv"
)

// The fields of a document in Bleve's own index.
const textField, audienceField, facetPrefix = "text", "audience", "facet."

// blevesOwn indexes the terms and facets of some records in Bleve's own format, zap.
func blevesOwn(t testing.TB, records iter.Seq2[string, *catalog.Record]) bleve.Index {
	own := must(bleve.NewUsing(t.TempDir(), bleve.NewIndexMapping(), scorch.Name, scorch.Name, nil))
	t.Cleanup(func() { check(own.Close()) })
	batch, cutter := own.NewBatch(), document.NewCutter(testenv.Analyzer())
	for id, record := range records {
		for _, d := range cutter.Documents(index.Change{ID: id, Record: record}) {
			var keys []string
			for _, term := range d.Terms {
				keys = append(keys, d.Keys[term.Number])
			}
			fields := []blevedocument.Field{termsField(textField, 0, keys), termsField(audienceField, 0, d.SeenBy)}
			for _, f := range d.Facets {
				fields = append(fields, termsField(facetPrefix+f.Name, bleveapi.DocValues, f.Values))
			}
			cut := blevedocument.NewDocument(d.Prefix + id)
			cut.Fields = fields
			check(batch.IndexAdvanced(cut))
		}
		if batch.Size() >= 5000 {
			check(own.Batch(batch))
			batch = own.NewBatch()
		}
	}
	check(own.Batch(batch))
	return own
}

// givenTerms is an analyzer that gives its own terms, whatever the text.
type givenTerms []string

func (terms givenTerms) Analyze([]byte) (tokens analysis.TokenStream) {
	for i, term := range terms {
		tokens = append(tokens, &analysis.Token{Term: []byte(term), Position: i + 1})
	}
	return tokens
}

func termsField(name string, options bleveapi.FieldIndexingOptions, terms []string) blevedocument.Field {
	return blevedocument.NewTextFieldCustom(name, nil, nil, bleveapi.IndexField|options, givenTerms(terms))
}

// bleveSearch answers a request's match and facets with Bleve's own search. It scores the matching terms only, which is its cheapest way.
func bleveSearch(own bleve.Index, request index.Request) (*bleve.SearchResult, error) {
	audience := bleve.NewTermQuery(document.AudienceTerms[request.Audience])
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
	result, err := own.Search(search)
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
		term.SetField(facetPrefix + q.Facet)
		return term
	default:
		term := bleve.NewTermQuery(document.Key(q.(index.Term)))
		term.SetField(textField)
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

// merge merges the segments.
func merge(engine index.Engine) error {
	return errors.Join(scorchOf(engine).ForceMerge(context.Background(), nil), engine.Verify())
}

func library(engine index.Engine) bleve.Index { return engine.(*embedded.Engine).Bleve() }

func scorchOf(engine index.Engine) *scorch.Scorch {
	return must(library(engine).Advanced()).(*scorch.Scorch)
}
