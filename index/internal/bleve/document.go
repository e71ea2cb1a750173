package bleve

import (
	bleveapi "github.com/blevesearch/bleve_index_api"

	"searchd/analyzer"
	"searchd/index/internal/document"
	"searchd/index/internal/engine"
	"searchd/index/internal/segment"
)

// fillerDocument is a segment of one document that no audience sees. The next batch with any document deletes it.
func fillerDocument() bleveapi.Document {
	var b segment.Builder
	b.Add(&document.Document{ID: segment.ParcelID})
	return segment.Parcel{Builder: &b}
}

// bleveBatch deletes the documents of some changes' ids, and brings a segment with the new ones.
func bleveBatch(changes []engine.Change, a *analyzer.Analyzer) *bleveapi.Batch {
	batch, cutter := bleveapi.NewBatch(), document.NewCutter(a)
	var b segment.Builder
	for _, change := range document.Latest(changes) {
		batch.Delete(change.ID)
		for _, d := range cutter.Documents(change) {
			b.Add(d)
		}
	}
	if b.Len() > 0 {
		batch.Update(segment.Parcel{Builder: &b})
	}
	return batch
}
