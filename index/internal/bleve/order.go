package bleve

import (
	"path/filepath"
	"slices"

	"github.com/blevesearch/bleve/v2/index/scorch"
	bleveapi "github.com/blevesearch/bleve_index_api"
	segment "github.com/blevesearch/scorch_segment_api/v2"
	zap "github.com/blevesearch/zapx/v17"
)

// orderedZap is Bleve's own segment format, with documents in the order of their batch, which Bleve shuffles.
// Neighbours in a file share most of their terms, so the processor's cache then has what the next one needs.
type orderedZap struct{ *zap.ZapPlugin }

func init() { scorch.RegisterSegmentPlugin(orderedZap{&zap.ZapPlugin{}}, false) } // Bleve takes it only by name

func (orderedZap) Type() string { return "searchd-ordered-zap" }

func (z orderedZap) NewUsing(documents []bleveapi.Document, config map[string]any) (segment.Segment, uint64, error) {
	slices.SortFunc(documents, func(a, b bleveapi.Document) int { return a.(*bleveDocument).place - b.(*bleveDocument).place })
	return z.ZapPlugin.NewUsing(documents, config)
}

func (z orderedZap) OpenUsing(path string, config map[string]any) (segment.Segment, error) {
	if folder, elsewhere := config[segmentsKey].(string); elsewhere {
		path = filepath.Join(folder, filepath.Base(path))
	}
	return z.ZapPlugin.OpenUsing(path, config)
}
