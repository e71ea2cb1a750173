package bleve

import (
	"path/filepath"

	"github.com/blevesearch/bleve/v2/index/scorch"
	api "github.com/blevesearch/scorch_segment_api/v2"

	"searchd/index/internal/segment"
)

// plugin can read segments from another folder than that of their list.
type plugin struct{ segment.Plugin }

func init() { scorch.RegisterSegmentPlugin(plugin{}, false) } // Bleve takes it only by name

func (p plugin) OpenUsing(path string, config map[string]any) (api.Segment, error) {
	if folder, elsewhere := config[segmentsKey].(string); elsewhere {
		path = filepath.Join(folder, filepath.Base(path))
	}
	return p.Open(path)
}
