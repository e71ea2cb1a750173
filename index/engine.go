package index

import (
	"context"

	"searchd/index/internal/bleve"
	"searchd/index/internal/engine"
	"searchd/index/internal/opensearch"
)

type (
	// Engine is a searchable copy of a catalog. It is safe for concurrent use.
	// Only this package implements it, so that it can gain methods.
	Engine = engine.Engine
	// Batch is a run of changes, and the store's sequence number after them.
	Batch = engine.Batch
	// Change is the new state of one id.
	Change = engine.Change
	// BleveOptions configure OpenBleve.
	BleveOptions = bleve.Options
	// OpenSearchOptions configure OpenOpenSearch and RebuildOpenSearch.
	OpenSearchOptions = opensearch.Options
)

// ErrUnavailable is the cause of a search that fails since the index is damaged or cannot be reached.
var ErrUnavailable = engine.ErrUnavailable

// ErrUnwritable is the cause of a failure to save or merge the embedded index.
var ErrUnwritable = engine.ErrUnwritable

// ErrInMemory is what Unsaved gives for an index that was opened with InMemory.
var ErrInMemory = engine.ErrInMemory

// ErrErasing is what Purge gives for the minutes in which a cluster needs only its batch each minute.
var ErrErasing = engine.ErrErasing

// ErrStale is the cause that an OpenSearch index gives when it is missing, or was built by another release or with
// other dictionaries. RebuildOpenSearch mends that. Searches fail meanwhile only if ErrUnavailable is a cause too.
var ErrStale = opensearch.ErrStale

// OpenBleve opens or creates an index on disk, for this process alone. One that
// is damaged, or was built for another epoch, analyzer or set of dictionaries,
// is replaced by an empty one, whose Sequence is 0.
func OpenBleve(options BleveOptions) (Engine, error) { return bleve.Open(options) }

// OpenOpenSearch returns an engine on a cluster, which it does not call yet. Any number of
// processes may search it. They must take turns to Apply, and a Change's Sequence must be its own.
// One should Apply a batch, even an empty one, every minute: that finishes erasures, and shows that the index is in use.
func OpenOpenSearch(options OpenSearchOptions) (Engine, error) { return opensearch.Open(options) }

// RebuildOpenSearch makes a new index beside any that is in use, and calls fill with it. When fill calls swap, the
// new one takes the name of the old at one stroke, and the old is deleted. One process at a time may rebuild an index.
func RebuildOpenSearch(ctx context.Context, options OpenSearchOptions, fill func(next Engine, swap func(context.Context) error) error) error {
	return opensearch.Rebuild(ctx, options, fill)
}
