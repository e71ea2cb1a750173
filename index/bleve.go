package index

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strconv"
	"sync"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"
	"github.com/blevesearch/bleve/v2/index/scorch/mergeplan"
	bleveapi "github.com/blevesearch/bleve_index_api"

	"searchd/analyzer"
	"searchd/dictionaries"
)

// layout must change whenever the same record would be indexed differently.
const layout = 1

// Keys of what the index notes about itself.
const (
	fingerprintKey = "searchd.fingerprint"
	sequenceKey    = "searchd.sequence"
	erasingKey     = "searchd.erasing"
)

var errClosed = errors.New("the index is closed")

// BleveOptions configure OpenBleve.
type BleveOptions struct {
	// Path is the index's folder. It holds nothing else, since it may be emptied.
	Path string
	// Analyzer must be the one that queries are cut with.
	Analyzer *analyzer.Analyzer
	// Epoch names the sequence that the index follows.
	Epoch string
	// Seed, if set, is the folder of an index that another process has open.
	// Path then starts as a snapshot of it.
	Seed string
	// Logger is told when an index is discarded. Nil means slog's default.
	Logger *slog.Logger
}

type bleveEngine struct {
	analyzer *analyzer.Analyzer
	index    bleve.Index
	scorch   *scorch.Scorch

	open    sync.RWMutex // read-held by every call, so that Close can wait for them
	closed  bool
	writing sync.Mutex

	views    views
	postings postingsCache
}

// OpenBleve opens or creates an index on disk, for this process alone. One that
// is damaged, or was built for another epoch, analyzer or set of dictionaries,
// is replaced by an empty one, whose Sequence is 0.
func OpenBleve(options BleveOptions) (Engine, error) {
	if options.Path == "" || options.Analyzer == nil {
		return nil, errors.New("an index needs a path and an analyzer")
	}
	logger := options.Logger
	if logger == nil {
		logger = slog.Default()
	}
	if options.Seed != "" {
		if err := snapshotFolder(options.Seed, options.Path); err != nil {
			logger.Warn("the index in use could not be copied", "cause", err)
		}
	}
	fingerprint := fmt.Sprintf("%d %s %s %s", layout, options.Analyzer.Fingerprint(), dictionaries.Fingerprint(), options.Epoch)
	opened, err := openExisting(options.Path, fingerprint)
	if err != nil {
		if entries, _ := os.ReadDir(options.Path); len(entries) > 0 {
			logger.Warn("the index is discarded and will be rebuilt", "cause", err)
		}
		if opened, err = create(options.Path, fingerprint); err != nil {
			return nil, fmt.Errorf("creating the index: %w", err)
		}
	}
	advanced, err := opened.Advanced()
	if err != nil {
		return nil, errors.Join(err, opened.Close())
	}
	e := &bleveEngine{analyzer: options.Analyzer, index: opened, scorch: advanced.(*scorch.Scorch)}
	if err := e.finishErasing(context.Background()); err != nil {
		return nil, errors.Join(err, opened.Close())
	}
	return e, nil
}

func scorchConfig() map[string]any {
	return map[string]any{"bolt_timeout": "5s"}
}

func openExisting(path, fingerprint string) (opened bleve.Index, err error) {
	defer func() {
		// Bleve and Bolt panic on some damaged files.
		if cause := recover(); cause != nil {
			opened, err = nil, fmt.Errorf("it is damaged: %v", cause)
		}
	}()
	if opened, err = bleve.OpenUsing(path, scorchConfig()); err != nil {
		return nil, err
	}
	// An index whose segments do not load opens without error, and with no notes.
	noted, err := opened.GetInternal([]byte(fingerprintKey))
	switch {
	case err != nil:
	case noted == nil:
		err = errors.New("it is damaged: its segments do not load")
	case string(noted) != fingerprint:
		err = errors.New("it was built for another store, analyzer or set of dictionaries")
	default:
		return opened, nil
	}
	return nil, errors.Join(err, opened.Close())
}

func create(path, fingerprint string) (bleve.Index, error) {
	if err := os.RemoveAll(path); err != nil {
		return nil, err
	}
	created, err := bleve.NewUsing(path, bleve.NewIndexMapping(), scorch.Name, scorch.Name, scorchConfig())
	if err != nil {
		return nil, err
	}
	if err := created.SetInternal([]byte(fingerprintKey), []byte(fingerprint)); err != nil {
		return nil, errors.Join(err, created.Close())
	}
	return created, nil
}

func (*bleveEngine) sealed() {}

func (e *bleveEngine) Close() error {
	e.open.Lock()
	defer e.open.Unlock()
	if e.closed {
		return nil
	}
	e.closed = true
	return e.index.Close()
}

func (e *bleveEngine) Sequence() (int64, error) {
	noted, err := e.index.GetInternal([]byte(sequenceKey))
	if err != nil || noted == nil {
		return 0, err
	}
	return strconv.ParseInt(string(noted), 10, 64)
}

func (e *bleveEngine) Apply(ctx context.Context, batch Batch) error {
	e.open.RLock()
	defer e.open.RUnlock()
	if e.closed {
		return errClosed
	}
	e.writing.Lock()
	defer e.writing.Unlock()

	operations := bleveapi.NewBatch()
	for _, change := range batch.Changes {
		operations.Delete(recordPrefix + change.ID)
		operations.Delete(publicPrefix + change.ID)
		for _, d := range documents(change, e.analyzer) {
			operations.Update(d)
		}
		if change.Erase {
			// Noted in the batch itself, so that the erasure is finished after a crash.
			operations.SetInternal([]byte(erasingKey), []byte("yes"))
		}
	}
	operations.SetInternal([]byte(sequenceKey), strconv.AppendInt(nil, batch.Sequence, 10))
	if err := e.scorch.Batch(operations); err != nil {
		return fmt.Errorf("writing the index: %w", err)
	}
	return e.finishErasing(ctx)
}

// finishErasing rewrites the segments if an erasure is noted: Bleve only flags
// a deleted document, and its terms stay in the file until a merge.
func (e *bleveEngine) finishErasing(ctx context.Context) error {
	if noted, err := e.index.GetInternal([]byte(erasingKey)); err != nil || noted == nil {
		return err
	}
	plan := mergeplan.SingleSegmentMergePlanOptions
	plan.SegmentsPerMergeTask = 1000
	const attempts = 5 // a merge that is already under way can take the segments first
	for range attempts {
		dirty, err := e.hasDeletions()
		if err != nil {
			return err
		}
		if !dirty {
			return e.index.DeleteInternal([]byte(erasingKey))
		}
		// Bleve never merges a lone segment, so it is given a second one.
		if err := e.scorch.Update(fillerDocument()); err != nil {
			return err
		}
		if err := errors.Join(e.scorch.ForceMerge(ctx, &plan), ctx.Err()); err != nil {
			return err
		}
	}
	return errors.New("erased text could not be merged out of the index")
}

func (e *bleveEngine) hasDeletions() (bool, error) {
	snapshot, err := e.snapshot()
	if err != nil {
		return false, err
	}
	defer snapshot.Close()
	for _, s := range snapshot.Segments() {
		if s.LiveSize() < s.FullSize() {
			return true, nil
		}
	}
	return false, nil
}

// snapshot returns the current segments, which stay readable until it is closed.
func (e *bleveEngine) snapshot() (*scorch.IndexSnapshot, error) {
	reader, err := e.scorch.Reader()
	if err != nil {
		return nil, err
	}
	return reader.(*scorch.IndexSnapshot), nil
}
