package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/gofrs/flock"
	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// sqliteFile is a store in SQLite.
type sqliteFile struct {
	path string
	unwritable
	// scrubbed is the latest erasure that the pages were scrubbed after. The store's purging guards it.
	scrubbed int64
}

// Open opens the store in a file, creating or upgrading it as needed. Two processes must not do that at the
// same moment. On a disk that is full or read-only it is opened for reading, until it is Writable.
func Open(ctx context.Context, path string) (*Store, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	f := &sqliteFile{path: absolute}
	s := &Store{database: f, readers: sql.OpenDB(f)}
	// secure_delete zeroes freed pages, so that an erased record leaves no bytes in them.
	s.writer, err = sql.Open("sqlite", f.address()+"&_txlock=immediate&_pragma=synchronous(FULL)&_pragma=secure_delete(ON)"+
		"&_pragma=cache_size(-16384)&_pragma=journal_size_limit(16777216)")
	if err != nil {
		return nil, err
	}
	s.writer.SetMaxOpenConns(1)
	sizeReaders(s.readers)
	if err = f.openWriter(ctx, s.writer); errors.Is(err, ErrFull) {
		if failure := f.fallBack(ctx, s); failure == nil {
			err = nil
		} else if !errors.Is(explained(failure), ErrFull) {
			err = failure
		}
	}
	if err != nil {
		err = errors.Join(err, s.Close())
	} else {
		err = s.ready(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

func sizeReaders(readers *sql.DB) {
	readers.SetMaxOpenConns(2 * runtime.GOMAXPROCS(0))
	readers.SetMaxIdleConns(2 * runtime.GOMAXPROCS(0))
}

// openWriter connects the writer and migrates the store, or leaves the writer without a connection.
func (f *sqliteFile) openWriter(ctx context.Context, writer *sql.DB) error {
	connection, err := writer.Conn(ctx)
	if err != nil {
		return explained(err)
	}
	err = connection.Raw(func(raw any) error {
		// Where SQLite cannot open a file for writing, it opens it for reading and says nothing.
		if readOnly, err := raw.(interface{ IsReadOnly(string) (bool, error) }).IsReadOnly("main"); err != nil || !readOnly {
			return err
		}
		return ErrFull
	})
	if err = errors.Join(err, connection.Close()); err == nil {
		_, err = writer.ExecContext(ctx, "PRAGMA journal_mode = WAL")
	}
	if err == nil {
		err = f.through(writer).migrate(ctx)
	}
	if err != nil {
		writer.SetMaxIdleConns(0)
		writer.SetMaxIdleConns(1)
	}
	return explained(err)
}

func (f *sqliteFile) address() string {
	// A Windows path gains a slash before its drive.
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(f.path), "/")}
	return address.String() + "?_pragma=busy_timeout(60000)&_pragma=temp_store(MEMORY)" // so that no text reaches the temporary folder
}

func (f *sqliteFile) copyTo(ctx context.Context, _ *Store, path string) error {
	// The readers cannot write even another file, and the writer must not be kept waiting.
	address := f.address()
	if way := f.fallback.Load(); way != nil {
		address = way.file
	}
	return withConnection(address, func(db *sql.DB) error {
		_, err := db.ExecContext(ctx, "VACUUM INTO ?", path)
		return err
	})
}

// Close is also called by the readers, whose connector this is.
func (f *sqliteFile) Close() error {
	if way := f.fallback.Load(); way != nil && way.memory != nil {
		return way.memory.Close()
	}
	return nil
}

func (*sqliteFile) Shared() bool { return false }

func (f *sqliteFile) TryLocked(ctx context.Context, name string, work func(context.Context) error) (ran bool, err error) {
	lock := flock.New(fmt.Sprintf("%s.%.4x.lock", f.path, sha256.Sum256([]byte(name))))
	if ran, err = lock.TryLock(); ran {
		defer lock.Close()
		err = work(ctx)
	}
	return ran, err
}

// begin has nothing to do, since the writer's transactions are immediate.
func (*sqliteFile) begin(context.Context, *sql.Tx) error { return nil }

func (*sqliteFile) clock() string { return "unixepoch()" }

func (*sqliteFile) spelled(migration string) string { return migration }

func (*sqliteFile) hasTables() string {
	return "SELECT count(*) FROM sqlite_schema WHERE name = 'meta'"
}

func (*sqliteFile) inList() string { return "IN (SELECT value FROM json_each(?))" }

func (*sqliteFile) listOf(ids []string) any {
	list, _ := json.Marshal(ids) // strings cannot fail
	return string(list)
}

func (*sqliteFile) damage(ctx context.Context, s *Store) ([]string, error) {
	lines, err := list(ctx, s, func(rows *sql.Rows, line *string) error { return rows.Scan(line) }, "PRAGMA integrity_check")
	return slices.DeleteFunc(lines, func(line string) bool { return line == "ok" }), err
}

// explained adds the cause to an error of SQLite's. Those of PostgreSQL have it already.
func explained(err error) error {
	failure, ok := errors.AsType[*sqlite.Error](err)
	if !ok || errors.Is(err, ErrFull) {
		return err
	}
	const primary = 0xff // the bits of a code that its kinds share
	if slices.Contains([]int{codes.SQLITE_FULL, codes.SQLITE_READONLY, codes.SQLITE_CANTOPEN}, failure.Code()&primary) ||
		slices.Contains([]int{codes.SQLITE_IOERR_WRITE, codes.SQLITE_IOERR_SHMSIZE, codes.SQLITE_IOERR_SHMOPEN, codes.SQLITE_IOERR_TRUNCATE}, failure.Code()) {
		return fmt.Errorf("%w (%w)", ErrFull, err)
	}
	return err
}
