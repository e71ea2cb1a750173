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
	"sync/atomic"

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
	// InMemory leaves the files at Path as they are, which another process may have open, or the disk
	// may not let be changed. The engine starts from them if it can, and keeps all changes in memory.
	InMemory bool
	// Attended says that the caller asks Unsaved and calls Purge. Apply then succeeds
	// once a batch is searchable, even if the disk is full, and does not wait for an erasure.
	Attended bool
	// Logger is told when an index is discarded. Nil means slog's default.
	Logger *slog.Logger
}

// Engine is an open index.
type Engine struct {
	engine.Sealed
	path               string
	analyzer           *analyzer.Analyzer
	index              bleve.Index
	scorch             *scorch.Scorch
	inMemory, attended bool
	// list is a folder to remove after closing, or "".
	list string

	open      sync.RWMutex // read-held by every call, so that Close can wait for them
	closed    bool
	writing   sync.Mutex
	interrupt sync.Once

	// loaded counts the changes since the last Compact.
	loaded atomic.Uint64

	disk   *disk
	eraser eraser
	watch  watch
	views  views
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
	e := &Engine{
		path: filepath.Clean(options.Path), analyzer: options.Analyzer, inMemory: options.InMemory, attended: options.Attended,
		disk: newDisk(logger), watch: watch{sound: map[string]os.FileInfo{}}, eraser: eraser{noted: 1},
	}
	open := e.openOnDisk
	if e.inMemory {
		open = e.openInMemory
	} else if options.Seed != "" {
		if err := snapshotFolder(options.Seed, e.path, linkSegments); err != nil {
			logger.Warn("the index in use could not be copied", "cause", err)
		}
	}
	fingerprint := fmt.Sprintf("%d %s %s %s", document.Layout, options.Analyzer.Fingerprint(), dictionaries.Fingerprint(), options.Epoch)
	err := open(fingerprint)
	if err == nil {
		err = e.finish(context.Background())
	}
	if err != nil {
		return nil, errors.Join(err, e.Close())
	}
	return e, nil
}

// finish does what an attended engine leaves to its caller.
func (e *Engine) finish(ctx context.Context) error {
	if e.attended || e.inMemory {
		return nil
	}
	if err := e.Unsaved(); err != nil {
		return err
	}
	if err := e.purge(ctx); !errors.Is(err, errOldFiles) { // the next batch tries again
		return err
	}
	return nil
}

// Close is that of engine.Engine.
func (e *Engine) Close() (err error) {
	e.interrupt.Do(func() { close(e.disk.closing) })
	e.open.Lock()
	defer e.open.Unlock()
	if e.closed {
		return nil
	}
	e.closed = true
	if e.views.replace(nil); e.index != nil {
		err = e.index.Close()
	}
	disks.Delete(e.scorch)
	disks.CompareAndDelete(filepath.Join(e.path, storeFolder), e.disk)
	_ = os.RemoveAll(e.list) // it has no record's text
	return err
}

// Sequence is that of engine.Engine.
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

// Apply is that of engine.Engine.
func (e *Engine) Apply(ctx context.Context, batch engine.Batch) error {
	e.open.RLock()
	defer e.open.RUnlock()
	if e.closed {
		return engine.ErrClosed
	}
	if err := e.apply(ctx, batch); err != nil {
		return err
	}
	return e.finish(ctx)
}

func (e *Engine) apply(ctx context.Context, batch engine.Batch) error {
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
			e.eraser.noted++
		}
		return operations
	}
	last := batch.Changes
	var err error
	if len(last) > segmentSize {
		last, err = nil, document.InParts(ctx, batch.Changes, segmentSize, builders, func(part []engine.Change) error {
			return e.write(bleveBatch(part, e.analyzer))
		})
	}
	if err == nil {
		err = e.write(note(bleveBatch(last, e.analyzer)))
	}
	if err != nil {
		return fmt.Errorf("writing the index: %w", err)
	}
	if e.loaded.Add(uint64(len(batch.Changes))); e.Unsaved() == nil {
		_ = os.WriteFile(filepath.Join(e.path, reachedFile), sequence, 0o600) // without it, one check at the next start is lost
	}
	return e.refresh()
}

// Bleve returns the library's own handle, through which tests see and merge the segments.
func (e *Engine) Bleve() bleve.Index { return e.index }

// snapshot returns the current segments, which stay readable until it is closed.
func (e *Engine) snapshot() (*scorch.IndexSnapshot, error) {
	reader, err := e.scorch.Reader()
	if err != nil {
		return nil, err
	}
	return reader.(*scorch.IndexSnapshot), nil
}
