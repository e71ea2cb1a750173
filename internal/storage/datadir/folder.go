package datadir

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"

	"searchd/analyzer"
	"searchd/index"
	"searchd/internal/storage/store"
)

// What a data folder holds. Only the store is worth keeping.
const (
	storeFile     = "catalog.db"
	indexFolder   = "index.bleve"
	progressFile  = "index.sequence"
	scratchPrefix = "index.scratch-"
	asidePrefix   = "before-restore-"
	openLock      = "open.lock"
	indexLock     = "index.lock"
	serveLock     = "serve.lock"
	useLock       = "use.lock" // shared by all that have the folder open, and held alone by a restore or a move
)

// pollInterval is how often a process looks for what another one has done.
const pollInterval = 50 * time.Millisecond

// Location says where a catalog is.
type Location struct {
	// Folder has whatever is not elsewhere.
	Folder string
	// Store is the address of a PostgreSQL database, or "".
	Store string
	// Cluster has no URLs if the index is in the folder. Its Analyzer and Epoch are not used.
	Cluster index.OpenSearchOptions
}

// Folder is an open catalog.
type Folder struct {
	Store *store.Store

	path           string
	backEnd        backEnd
	analyzer       *analyzer.Analyzer
	logger         *slog.Logger
	serving, using *flock.Flock
	// settled is true once this process has had its last try at the erasures.
	settled atomic.Bool
}

// Exists reports whether path is a data folder already.
func Exists(path string) bool {
	_, err := os.Stat(filepath.Join(path, storeFile))
	return !errors.Is(err, fs.ErrNotExist)
}

// Open opens a catalog, or creates one. A data folder is created only if it is needed, and only its owner can read it.
func Open(ctx context.Context, where Location, a *analyzer.Analyzer, logger *slog.Logger) (f *Folder, err error) {
	f = &Folder{path: where.Folder, analyzer: a, logger: logger}
	f.backEnd = local{f}
	if len(where.Cluster.URLs) > 0 {
		f.backEnd = cluster{f, where.Cluster}
	}
	f.serving, f.using = f.lock(serveLock), f.lock(useLock)
	if where.Store == "" || f.backEnd.inFolder() {
		if err := os.MkdirAll(f.path, 0o700); err != nil {
			return nil, fmt.Errorf("creating the data folder: %w", err)
		}
	}
	if where.Store != "" {
		if f.Store, err = store.OpenPostgres(ctx, where.Store); err != nil {
			return nil, err
		}
		return f, nil
	}
	if _, err := f.using.TryRLockContext(ctx, pollInterval); err != nil && !unmade(f.using) {
		return nil, fmt.Errorf("opening the data folder: %w", err)
	}
	opening, err := f.lockOpening(ctx)
	if err == nil {
		defer opening.Close()
		f.Store, err = store.Open(ctx, filepath.Join(f.path, storeFile))
	}
	if err != nil {
		return nil, errors.Join(err, f.using.Close())
	}
	if err := f.Store.Writable(ctx); err != nil {
		logger.Warn("the catalog can only be read for now", "cause", err)
	}
	return f, nil
}

// OpenExisting is Open for work that has no use for an empty catalog.
func OpenExisting(ctx context.Context, where Location, a *analyzer.Analyzer, logger *slog.Logger) (*Folder, error) {
	if where.Store == "" && !Exists(where.Folder) {
		return nil, fmt.Errorf("there is no catalog in %s; load one with 'searchd ingest', or name its folder with --data", where.Folder)
	}
	f, err := Open(ctx, where, a, logger)
	if err != nil || where.Store == "" {
		return f, err
	}
	// Or a backup of the wrong database would seem to succeed.
	if used, err := f.Store.Used(ctx); !used {
		none := errors.New("there is no catalog in that database and schema; load one with 'searchd ingest' or 'searchd move', or name another with --store")
		return nil, errors.Join(cmp.Or(err, none), f.Close())
	}
	return f, nil
}

func (f *Folder) lock(name string) *flock.Flock {
	return flock.New(filepath.Join(f.path, name))
}

// lockOpening waits for the lock under which the store is created and migrated.
func (f *Folder) lockOpening(ctx context.Context) (*flock.Flock, error) {
	opening := f.lock(openLock)
	if _, err := opening.TryLockContext(ctx, pollInterval); err != nil && !unmade(opening) {
		return nil, err
	}
	return opening, nil
}

// unmade reports whether a lock's file could not be created, as on a read-only disk. Then nobody else has the lock.
func unmade(lock *flock.Flock) bool {
	_, err := os.Lstat(lock.Path())
	return errors.Is(err, fs.ErrNotExist)
}

// lockAlone fails if any other process has the folder open.
func (f *Folder) lockAlone() (*flock.Flock, error) {
	alone := f.lock(useLock)
	if locked, err := alone.TryLock(); !locked {
		return nil, errors.Join(err, fmt.Errorf("another searchd is using %s; stop it first", f.path))
	}
	return alone, nil
}

// ClaimServing makes this process the folder's one server until Close, if the folder has anything.
func (f *Folder) ClaimServing() error {
	if !f.backEnd.inFolder() && f.Store.Shared() {
		return nil
	}
	claimed, err := f.serving.TryLock()
	if err != nil && unmade(f.serving) {
		return nil
	}
	if err == nil && !claimed {
		err = fmt.Errorf("another searchd is already serving %s; stop it, or use another --data", f.path)
	}
	return err
}

// Close closes the store. Close any Index first.
func (f *Folder) Close() error {
	return errors.Join(f.finishErasures(), f.Store.Close(), f.serving.Close(), f.using.Close())
}
