package bleve

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"
	bleveapi "github.com/blevesearch/bleve_index_api"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// Keys of what the index notes about itself.
const (
	fingerprintKey = "searchd.fingerprint"
	sequenceKey    = "searchd.sequence"
	erasingKey     = "searchd.erasing"
)

const (
	// segmentSize is the most records in a new segment. Building one is what takes the most memory in a load.
	segmentSize = 5000
)

// Options configure Open.
type Options struct {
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

// Engine is an open index.
type Engine struct {
	engine.Sealed
	path     string
	analyzer *analyzer.Analyzer
	index    bleve.Index
	scorch   *scorch.Scorch

	open    sync.RWMutex // read-held by every call, so that Close can wait for them
	closed  bool
	writing sync.Mutex

	watch    watch
	views    views
	postings postingsCache
}

// Open opens or creates an index on disk, for this process alone. One that
// is damaged, or was built for another epoch, analyzer or set of dictionaries,
// is replaced by an empty one, whose Sequence is 0.
func Open(options Options) (engine.Engine, error) {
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
	fingerprint := fmt.Sprintf("%d %s %s %s", document.Layout, options.Analyzer.Fingerprint(), dictionaries.Fingerprint(), options.Epoch)
	sound := map[string]os.FileInfo{}
	opened, err := openSound(options.Path, fingerprint, sound)
	if err != nil {
		clear(sound)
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
	e := &Engine{path: options.Path, analyzer: options.Analyzer, index: opened, scorch: advanced.(*scorch.Scorch), watch: watch{sound: sound}}
	if err := e.finishErasing(context.Background()); err != nil {
		return nil, errors.Join(err, opened.Close())
	}
	return e, nil
}

func (e *Engine) Close() error {
	e.open.Lock()
	defer e.open.Unlock()
	if e.closed {
		return nil
	}
	e.closed = true
	e.views.replace(nil)
	return e.index.Close()
}

func (e *Engine) Sequence() (int64, error) {
	return sequenceOf(e.index)
}

func sequenceOf(index bleve.Index) (int64, error) {
	noted, err := index.GetInternal([]byte(sequenceKey))
	if err != nil || noted == nil {
		return 0, err
	}
	return strconv.ParseInt(string(noted), 10, 64)
}

func (e *Engine) Apply(ctx context.Context, batch engine.Batch) error {
	e.open.RLock()
	defer e.open.RUnlock()
	if e.closed {
		return engine.ErrClosed
	}
	e.writing.Lock()
	defer e.writing.Unlock()
	if err := e.verifyFiles(); err != nil { // or Bleve would copy the damage into sound segments, or panic
		return fmt.Errorf("the index is damaged: %w", err)
	}

	// Searches stay on the view that they have until all parts are in. They are left a processor meanwhile.
	builders := min(runtime.GOMAXPROCS(0), document.MostBuilders)
	if e.views.inUse() {
		builders = min(max(1, runtime.GOMAXPROCS(0)-1), document.MostBuilders)
	}
	sequence := strconv.AppendInt(nil, batch.Sequence, 10)
	note := func(operations *bleveapi.Batch) *bleveapi.Batch {
		// An erasure is noted with the sequence, so that it is finished after a crash.
		if operations.SetInternal([]byte(sequenceKey), sequence); engine.Erases(batch) {
			operations.SetInternal([]byte(erasingKey), []byte("yes"))
		}
		return operations
	}
	last := batch.Changes
	var err error
	if len(last) > segmentSize {
		last, err = nil, document.InParts(ctx, batch.Changes, segmentSize, builders, func(part []engine.Change) error {
			return e.scorch.Batch(bleveBatch(part, e.analyzer))
		})
	}
	if err == nil {
		err = e.scorch.Batch(note(bleveBatch(last, e.analyzer)))
	}
	if err != nil {
		return fmt.Errorf("writing the index: %w", err)
	}
	return errors.Join(os.WriteFile(filepath.Join(e.path, reachedFile), sequence, 0o600), e.refresh(), e.finishErasing(ctx))
}

// Bleve returns the library's own handle, whose searches are what the tuned path is checked and timed against.
func (e *Engine) Bleve() bleve.Index { return e.index }

// ForgetPostings empties the cache of decoded postings, so that a cold search can be timed. No search may be under way.
func (e *Engine) ForgetPostings() { e.postings = postingsCache{} }

// snapshot returns the current segments, which stay readable until it is closed.
func (e *Engine) snapshot() (*scorch.IndexSnapshot, error) {
	reader, err := e.scorch.Reader()
	if err != nil {
		return nil, err
	}
	return reader.(*scorch.IndexSnapshot), nil
}
