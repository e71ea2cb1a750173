package datadir

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"
)

// workPrefix starts the name of a Scratch outside a data folder.
const workPrefix = ".searchd-work-"

// Scratch is a private folder for files that may have records' text. Its process has it locked,
// so that another can tell when that one was killed, and remove it.
type Scratch struct {
	Path string
	lock *flock.Flock
}

// NewScratch makes one within a folder, after clearing any that were abandoned there.
func NewScratch(within string) (*Scratch, error) { return newScratch(within, workPrefix) }

func newScratch(within, prefix string) (*Scratch, error) {
	sweep(within)
	path, err := os.MkdirTemp(within, prefix)
	if err != nil {
		return nil, err
	}
	s := &Scratch{Path: path, lock: flock.New(filepath.Join(path, indexLock))}
	if err := s.lock.Lock(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Close removes the folder. What cannot be removed, as on Windows while a virus scanner has it open, waits for the next sweep.
func (s *Scratch) Close() error {
	err := s.lock.Close()
	_ = os.RemoveAll(s.Path)
	return err
}

// sweep removes the abandoned scratch folders within a folder, and reports whether any is left.
func sweep(within string) (left bool) {
	entries, _ := os.ReadDir(within) // a folder that cannot be read has none of this user's
	for _, entry := range entries {
		if name := entry.Name(); entry.IsDir() && (strings.HasPrefix(name, scratchPrefix) || strings.HasPrefix(name, workPrefix)) {
			path := filepath.Join(within, name)
			left = !abandoned(path) || os.RemoveAll(path) != nil || left
		}
	}
	return left
}

func abandoned(path string) bool {
	const toLock = 10 * time.Second // is more than enough between making a folder and locking it
	entries, _ := os.ReadDir(path)
	if info, err := os.Lstat(path); err != nil || (len(entries) <= 1 && time.Since(info.ModTime()) < toLock) {
		return false
	}
	if info, err := os.Lstat(filepath.Join(path, indexLock)); err != nil || !info.Mode().IsRegular() {
		return true
	}
	lock := flock.New(filepath.Join(path, indexLock), flock.SetFlag(os.O_RDONLY))
	locked, _ := lock.TryLock()
	return locked && lock.Close() == nil
}
