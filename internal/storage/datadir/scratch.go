package datadir

import (
	"context"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
)

// newScratch makes a locked folder inside the data folder, where segments can be linked.
func (f *Folder) newScratch(ctx context.Context) (path string, lock *flock.Flock, err error) {
	opening, err := f.lockOpening(ctx) // so that it is not taken for abandoned before it is locked
	if err != nil {
		return "", nil, err
	}
	defer opening.Close()
	if path, err = os.MkdirTemp(f.path, scratchPrefix); err != nil {
		return "", nil, err
	}
	lock = flock.New(filepath.Join(path, indexLock))
	return path, lock, lock.Lock()
}

// removeAbandonedCopies clears up after killed processes. What it cannot remove waits for the next time.
func (f *Folder) removeAbandonedCopies(ctx context.Context) {
	opening, err := f.lockOpening(ctx)
	if err != nil {
		return
	}
	defer opening.Close()
	entries, _ := os.ReadDir(f.path)
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), scratchPrefix) {
			continue
		}
		lock := f.lock(filepath.Join(entry.Name(), indexLock))
		if abandoned, _ := lock.TryLock(); abandoned && lock.Close() == nil {
			_ = os.RemoveAll(filepath.Join(f.path, entry.Name()))
		}
	}
}
