package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"modernc.org/sqlite"
)

// fallback is how a store is read whose disk is full or read-only. Even to read, SQLite wants to write
// an index of its log, and this release may want to migrate it.
type fallback struct {
	// file is an address that reads the file without writing, and readers is that or the memory's.
	file, readers string
	// memory keeps a migrated copy alive, or is nil.
	memory *sql.DB
}

// unwritable is a store's state from such an opening until its disk takes writes again.
type unwritable struct {
	// fallback is nil for a store that can be written.
	fallback atomic.Pointer[fallback]

	recovering sync.Mutex
	nextTry    time.Time
}

// readingAddresses lists the ways to read without writing, the safest first.
func (f *sqliteFile) readingAddresses() []string {
	for _, ending := range []string{"-wal", "-shm"} { // the first way needs them, and an empty file needs no room
		if file, err := os.OpenFile(f.path+ending, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); err == nil {
			_ = file.Close()
		}
	}
	// It keeps the index of the log in memory, and takes SQLite's locks, so that others may write as soon as they can.
	locking := f.address() + "&mode=ro&readonly_shm=1"
	// The others are for a folder in which nobody can make those files, and so nobody can write.
	if log, err := os.Stat(f.path + "-wal"); err != nil || log.Size() == 0 {
		return []string{locking, f.address() + "&immutable=1"}
	}
	unlocked := "unix-none"
	if runtime.GOOS == "windows" {
		unlocked = "win32-none"
	}
	return []string{locking, f.address() + "&mode=ro&_pragma=locking_mode(EXCLUSIVE)&vfs=" + unlocked}
}

// fallBack finds a way to read a store. One of an earlier format is migrated in memory.
func (f *sqliteFile) fallBack(ctx context.Context, s *Store) (err error) {
	for _, address := range f.readingAddresses() {
		var format int
		if err = withConnection(address, func(db *sql.DB) (err error) { format, err = s.format(ctx, db); return err }); err != nil {
			continue
		}
		if format == 0 {
			return ErrFull
		}
		way := &fallback{file: address, readers: address}
		if f.fallback.Store(way); format == Format() {
			return nil
		}
		way.readers = "file:/searchd-" + rand.Text() + "?vfs=memdb&_pragma=temp_store(MEMORY)"
		if way.memory, err = sql.Open("sqlite", way.readers); err != nil {
			return err
		}
		way.memory.SetMaxOpenConns(1)
		if err = way.memory.PingContext(ctx); err == nil {
			err = f.copyTo(ctx, s, way.readers)
		}
		if err == nil {
			err = f.through(way.memory).migrate(ctx)
		}
		return err
	}
	return err
}

func withConnection(address string, use func(*sql.DB) error) error {
	db, err := sql.Open("sqlite", address)
	if err != nil {
		return err
	}
	return errors.Join(use(db), db.Close())
}

// through returns a store that reads and writes by one connection, whatever the state of this one is.
func (f *sqliteFile) through(db *sql.DB) *Store {
	return &Store{database: &sqliteFile{path: f.path}, writer: db, readers: db}
}

// Connect opens a reader.
func (f *sqliteFile) Connect(context.Context) (driver.Conn, error) {
	if way := f.fallback.Load(); way != nil {
		return f.Driver().Open(way.readers + "&_pragma=query_only(ON)")
	}
	// Hits are scattered, so a reader's cache is of use only for the upper pages of the trees.
	return f.Driver().Open(f.address() + "&_pragma=query_only(ON)&_pragma=cache_size(-800)")
}

func (*sqliteFile) Driver() driver.Driver { return &sqlite.Driver{} }

func (f *sqliteFile) writable(ctx context.Context, s *Store) error {
	if f.fallback.Load() == nil {
		return nil
	}
	f.recovering.Lock()
	defer f.recovering.Unlock()
	way := f.fallback.Load()
	if way == nil {
		return nil
	}
	if time.Now().Before(f.nextTry) {
		return ErrFull
	}
	if err := HasRoom(filepath.Dir(f.path)); err != nil {
		return err
	}
	began := time.Now()
	err := f.recover(ctx, s, way)
	if err != nil {
		f.nextTry = time.Now().Add(5 * time.Since(began))
		return fmt.Errorf("%w (%w)", ErrFull, err)
	}
	return nil
}

// recover opens the writer, and moves the readers to the file as it is usually read.
func (f *sqliteFile) recover(ctx context.Context, s *Store, way *fallback) error {
	if way.memory != nil { // a migration takes a while, and readers of the copy are not in its way
		if err := f.openWriter(ctx, s.writer); err != nil {
			return err
		}
	}
	// The connections of a process share their index of the log, so none can write until all of the readers are closed.
	defer sizeReaders(s.readers)
	s.readers.SetMaxIdleConns(0)
	s.readers.SetMaxOpenConns(1)
	waiting, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	last, err := s.readers.Conn(waiting)
	if err != nil {
		return err
	}
	_ = last.Raw(func(connection any) error {
		if err = errors.Join(connection.(driver.Conn).Close(), f.openWriter(ctx, s.writer)); err == nil {
			f.fallback.Store(nil)
		}
		return driver.ErrBadConn // which drops it from the pool
	})
	if err == nil && way.memory != nil {
		return way.memory.Close()
	}
	return err
}

// HasRoom returns ErrFull unless a small file can be written in a folder.
func HasRoom(folder string) error {
	probe, err := os.CreateTemp(folder, "index.probe-")
	if err == nil {
		noise := make([]byte, 256<<10) // which no file system can compress
		_, _ = rand.Read(noise)
		_, err = probe.Write(noise)
		err = errors.Join(err, probe.Close(), os.Remove(probe.Name()))
	}
	if err != nil {
		return fmt.Errorf("%w (%w)", ErrFull, err)
	}
	return nil
}
