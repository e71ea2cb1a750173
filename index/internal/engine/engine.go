package engine

import (
	"context"
	"errors"
	"slices"

	"searchd/catalog"
)

// ErrUnavailable is the cause of a search that fails since the index is damaged or cannot be reached.
var ErrUnavailable = errors.New("the index is not available; try again in a moment")

// Why an engine's files are not as they should be yet.
var (
	ErrUnwritable = errors.New("the index's disk is full, or cannot be written")
	ErrInMemory   = errors.New("the index is kept in memory only")
	ErrErasing    = errors.New("the cluster is still merging erased text out of its files")
)

// ErrClosed is the answer to a call after Close.
var ErrClosed = errors.New("the index is closed")

// Engine is a searchable copy of a catalog. It is safe for concurrent use.
// Only package engine implements it, so that it can gain methods.
type Engine interface {
	// Apply makes a batch durable and searchable. After a failure a part of it may be so, and it is applied again.
	Apply(ctx context.Context, batch Batch) error
	// Sequence returns that of the last batch applied, or 0.
	Sequence() (int64, error)
	// Search answers exactly, or fails. The embedded engine answers from one consistent state of the index.
	Search(ctx context.Context, request Request) (*Result, error)
	// Contents returns the Sequence of the last change to each record that an audience finds.
	Contents(ctx context.Context, audience catalog.Audience) (map[string]int64, error)
	// Verify is cheap enough to call every second. An error means that the index must be
	// rebuilt. From a cluster it means that only with ErrStale, and otherwise that it cannot be used now.
	Verify() error
	// Unsaved says why changes that are searchable are not on the disk, or returns nil. It makes no call to a cluster.
	Unsaved() error
	// Purge removes what is left of erased text from the engine's files, beside any Apply, or says
	// why it cannot yet. An erasure stays noted, also after a crash, until this has succeeded.
	Purge(ctx context.Context) error
	// Compact makes searches faster after a load that made most of a large index, and otherwise does nothing.
	// It takes a while, and room for a copy. If it fails, the index is as it was.
	Compact(ctx context.Context) error
	// Close waits for the calls under way. Later calls fail.
	Close() error

	sealed()
}

// Sealed is embedded by each Engine.
type Sealed struct{}

func (Sealed) sealed() {} //nolint:unused // the engines' packages have it by embedding, which the linter does not see

// Batch is a run of changes, and the store's sequence number after them.
type Batch struct {
	Changes  []Change
	Sequence int64
}

// Erases reports whether any change of a batch is an erasure.
func Erases(batch Batch) bool {
	return slices.ContainsFunc(batch.Changes, func(c Change) bool { return c.Erase })
}

// Change is the new state of one id.
type Change struct {
	ID string
	// Sequence is the change's own number in the store. Contents gives it back.
	Sequence int64
	// Record is whole: the engine applies the audience rules. Nil deletes the id.
	Record *catalog.Record
	// Erase asks that the id's earlier text leave the engine's files too, which is slow.
	Erase bool
}
