// Package backoffice is a catalog while it is served: writes on behalf of a key, the change
// feed, and the figures that staff look at. It knows nothing of HTTP.
package backoffice

import (
	"context"

	"searchd/dictionaries"
	"searchd/ingest"
	"searchd/internal/metadata/profile"
	"searchd/internal/storage/store"
)

// Catalog is safe for concurrent use. Its fields are set once, before any call.
type Catalog struct {
	Store *store.Store
	// Reading says how uploads are read, and Profiles are the ones that it has.
	Reading  ingest.Options
	Profiles profile.Set
	// Local returns the operator's dictionaries as they are now.
	Local func() *dictionaries.Local
	// Await returns once all that is stored is searchable.
	Await func(context.Context) error
	// AwaitErased, if set, gives the erasures after a sequence number a moment to leave the files.
	AwaitErased func(ctx context.Context, after int64) (finished bool)
	// AppendSynonyms adds a line to the operator's list. It is nil where there is no such list.
	AppendSynonyms func(ctx context.Context, line string) error
	// Lag counts the changes that are stored and not yet searchable.
	Lag func(context.Context) (int64, error)

	previews   previews
	searches   tally
	quality    report[[]Quality]
	duplicates report[[][]Twin]
}
