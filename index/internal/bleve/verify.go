package bleve

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"
	"sync/atomic"

	segment "github.com/blevesearch/scorch_segment_api/v2"

	"searchd/index/internal/engine"
)

// watch notices what happens to the files of an open index.
type watch struct {
	mutex sync.Mutex
	// sound has the segments that passed their checksum, as they were then.
	sound    map[string]os.FileInfo
	listSize int64
	// corrupt is true once what is mapped into memory cannot be trusted. A file that was only deleted still can.
	corrupt atomic.Bool
}

// Verify is that of engine.Engine.
func (e *Engine) Verify() error {
	e.open.RLock()
	defer e.open.RUnlock()
	if e.closed {
		return engine.ErrClosed
	}
	if err := e.verifyFiles(); err != nil || !e.writing.TryLock() {
		return err
	}
	defer e.writing.Unlock()
	return errors.Join(e.releaseOldLists(), e.refresh()) // Bleve may have merged segments
}

func (e *Engine) verifyFiles() error {
	w := &e.watch
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.corrupt.Load() {
		return engine.ErrUnavailable
	}
	if err := e.disk.death(); err != nil {
		return err
	}
	snapshot, err := e.snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Close()
	sound := map[string]os.FileInfo{}
	for _, s := range snapshot.Segments() {
		file, onDisk := s.Segment().(segment.PersistedSegment)
		if !onDisk {
			continue
		}
		info, err := os.Stat(file.Path())
		if e.inMemory && (err != nil || !os.SameFile(info, w.sound[file.Path()])) {
			continue // its keeper has removed it, and it stays mapped
		}
		if known := w.sound[file.Path()]; err == nil && (known == nil || known.Size() != info.Size() || !known.ModTime().Equal(info.ModTime())) {
			err = verifyChecksum(file.Path())
			w.corrupt.Store(errors.Is(err, errChecksum))
		}
		// Bleve removes a file once a merge has replaced it, though a snapshot still has it open.
		if err != nil && (w.corrupt.Load() || e.uses(s.Id())) {
			return damage(err)
		}
		sound[file.Path()] = info
	}
	if w.sound = sound; e.inMemory {
		return nil
	}
	return damage(w.verifyList(e.path))
}

func (e *Engine) isCorrupt() bool { return e.verifyFiles() != nil && e.watch.corrupt.Load() }

func (e *Engine) uses(id uint64) bool {
	snapshot, err := e.snapshot()
	if err != nil {
		return true
	}
	defer snapshot.Close()
	for _, s := range snapshot.Segments() {
		if s.Id() == id {
			return true
		}
	}
	return false
}

// damage leaves out a failure that says nothing of the files, such as having too many open.
func damage(err error) error {
	if errors.Is(err, os.ErrNotExist) || errors.Is(err, errChecksum) {
		return err
	}
	return nil
}

// verifyList looks at the Bolt file that lists the segments. It never shrinks, and has a mark after its first page header.
func (w *watch) verifyList(path string) error {
	const markAt, mark = 16, 0xED0CDAED
	file, err := os.Open(filepath.Join(path, listFile))
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	info, err := file.Stat()
	if err != nil {
		return err
	}
	var found [4]byte
	if _, err := file.ReadAt(found[:], markAt); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if binary.NativeEndian.Uint32(found[:]) != mark || info.Size() < w.listSize {
		return fmt.Errorf("root.bolt %w", errChecksum)
	}
	w.listSize = info.Size()
	return nil
}

// guarded runs work that reads segments. One that was cut short under its
// mapping faults when it is read, and that must not end the process.
func (e *Engine) guarded(work func() error) (err error) {
	if e.watch.corrupt.Load() {
		return engine.ErrUnavailable
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		cause := recover()
		if (cause != nil || err != nil) && e.isCorrupt() {
			err = engine.ErrUnavailable
		} else if cause != nil {
			panic(cause)
		}
	}()
	return work()
}
