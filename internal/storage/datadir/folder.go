// Package datadir is a catalog's data: the store, the index that follows it, and the locks that let several
// searchd processes share them. Any number may write the store, while one at a time changes the index. Both are
// in a data folder, unless the store is in PostgreSQL or the index in OpenSearch.
package datadir

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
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
	openLock      = "open.lock"
	indexLock     = "index.lock"
	serveLock     = "serve.lock"
	useLock       = "use.lock" // shared by all that have the folder open, and held alone by a restore or a move
)

// pollInterval is how often a process looks for what another one has done.
const pollInterval = 50 * time.Millisecond

// Place says where a catalog is.
type Place struct {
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
	cluster        index.OpenSearchOptions
	analyzer       *analyzer.Analyzer
	logger         *slog.Logger
	serving, using *flock.Flock
}

// Exists reports whether path is a data folder already.
func Exists(path string) bool {
	_, err := os.Stat(filepath.Join(path, storeFile))
	return !errors.Is(err, fs.ErrNotExist)
}

// Open opens a catalog, or creates one. A data folder is created only if it is needed, and only its owner can read it.
func Open(ctx context.Context, place Place, a *analyzer.Analyzer, logger *slog.Logger) (f *Folder, err error) {
	f = &Folder{path: place.Folder, cluster: place.Cluster, analyzer: a, logger: logger}
	f.serving, f.using = f.lock(serveLock), f.lock(useLock)
	if place.Store == "" || !f.inCluster() {
		if err := os.MkdirAll(f.path, 0o700); err != nil {
			return nil, fmt.Errorf("creating the data folder: %w", err)
		}
	}
	if place.Store != "" {
		if f.Store, err = store.OpenPostgres(ctx, place.Store); err != nil {
			return nil, err
		}
		return f, nil
	}
	if _, err := f.using.TryRLockContext(ctx, pollInterval); err != nil {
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
	return f, nil
}

func (f *Folder) lock(name string) *flock.Flock {
	return flock.New(filepath.Join(f.path, name))
}

// lockOpening waits for the lock under which things in the folder are created and removed.
func (f *Folder) lockOpening(ctx context.Context) (*flock.Flock, error) {
	opening := f.lock(openLock)
	_, err := opening.TryLockContext(ctx, pollInterval)
	return opening, err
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
	if f.inCluster() && f.Store.Shared() {
		return nil
	}
	claimed, err := f.serving.TryLock()
	if err == nil && !claimed {
		err = fmt.Errorf("another searchd is already serving %s; stop it, or use another --data", f.path)
	}
	return err
}

// Close closes the store. Close any Index first.
func (f *Folder) Close() error {
	return errors.Join(f.Store.Close(), f.serving.Close(), f.using.Close())
}
