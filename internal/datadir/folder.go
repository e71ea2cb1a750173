// Package datadir is a data folder: the store, the index that follows it, and
// the locks that let several searchd processes share them. Any number may write
// the store, while one at a time keeps the index.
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
	"searchd/internal/store"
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
	useLock       = "use.lock" // shared by all that have the folder open, and held alone by a restore
)

// pollInterval is how often a process looks for what another one has done.
const pollInterval = 50 * time.Millisecond

// Folder is an open data folder.
type Folder struct {
	Store *store.Store

	path           string
	analyzer       *analyzer.Analyzer
	logger         *slog.Logger
	serving, using *flock.Flock
}

// Exists reports whether path is a data folder already.
func Exists(path string) bool {
	_, err := os.Stat(filepath.Join(path, storeFile))
	return !errors.Is(err, fs.ErrNotExist)
}

// Open opens a data folder, or creates one that only its owner can read.
func Open(ctx context.Context, path string, a *analyzer.Analyzer, logger *slog.Logger) (*Folder, error) {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, fmt.Errorf("creating the data folder: %w", err)
	}
	f := &Folder{path: path, analyzer: a, logger: logger}
	f.serving, f.using = f.lock(serveLock), f.lock(useLock)
	if _, err := f.using.TryRLockContext(ctx, pollInterval); err != nil {
		return nil, fmt.Errorf("opening the data folder: %w", err)
	}
	opening, err := f.lockOpening(ctx)
	if err == nil {
		defer opening.Close()
		f.Store, err = store.Open(ctx, filepath.Join(path, storeFile))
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

// ClaimServing makes this process the folder's one server, until Close.
func (f *Folder) ClaimServing() error {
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
