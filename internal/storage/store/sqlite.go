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

// sqliteFile is the path of a store in SQLite.
type sqliteFile string

// Open opens the store in a file, creating or upgrading it as needed. Two
// processes must not do that at the same moment.
func Open(ctx context.Context, path string) (*Store, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	s, common := &Store{database: sqliteFile(absolute)}, sqliteFile(absolute).address()
	// secure_delete zeroes freed pages, so that an erased record leaves no bytes behind.
	s.writer, err = sql.Open("sqlite", common+"&_txlock=immediate&_pragma=synchronous(FULL)&_pragma=secure_delete(ON)"+
		"&_pragma=cache_size(-16384)&_pragma=journal_size_limit(16777216)")
	if err != nil {
		return nil, err
	}
	// Hits are scattered, so a reader's cache is of use only for the upper pages of the trees.
	if s.readers, err = sql.Open("sqlite", common+"&_pragma=query_only(ON)&_pragma=cache_size(-800)"); err != nil {
		return nil, errors.Join(err, s.writer.Close())
	}
	s.readers.SetMaxOpenConns(2 * runtime.GOMAXPROCS(0))
	s.readers.SetMaxIdleConns(2 * runtime.GOMAXPROCS(0))
	if _, err = s.writer.ExecContext(ctx, "PRAGMA journal_mode = WAL"); err != nil {
		err = errors.Join(explained(err), s.Close())
	} else {
		err = s.ready(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

func (f sqliteFile) address() string {
	// A Windows path gains a slash before its drive.
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(string(f)), "/")}
	return address.String() + "?_pragma=busy_timeout(60000)"
}

func (f sqliteFile) copyTo(ctx context.Context, _ *Store, path string) error {
	// The readers cannot write even another file, and the writer must not be kept waiting.
	db, err := sql.Open("sqlite", f.address())
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, "VACUUM INTO ?", path)
	return errors.Join(err, db.Close())
}

func (sqliteFile) Close() error { return nil }

func (sqliteFile) Shared() bool { return false }

func (f sqliteFile) TryLocked(ctx context.Context, name string, work func(context.Context) error) (ran bool, err error) {
	lock := flock.New(fmt.Sprintf("%s.%.4x.lock", f, sha256.Sum256([]byte(name))))
	if ran, err = lock.TryLock(); ran {
		defer lock.Close()
		err = work(ctx)
	}
	return ran, err
}

// begin has nothing to do, since the writer's transactions are immediate.
func (sqliteFile) begin(context.Context, *sql.Tx) error { return nil }

func (sqliteFile) clock() string { return "unixepoch()" }

func (sqliteFile) spelled(migration string) string { return migration }

func (sqliteFile) hasTables() string { return "SELECT count(*) FROM sqlite_schema WHERE name = 'meta'" }

func (sqliteFile) inList() string { return "IN (SELECT value FROM json_each(?))" }

func (sqliteFile) listOf(ids []string) any {
	list, _ := json.Marshal(ids) // strings cannot fail
	return string(list)
}

// purge empties the log. If that fails, later writes overwrite it.
func (sqliteFile) purge(ctx context.Context, writer *sql.DB) {
	_, _ = writer.ExecContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)")
}

func (sqliteFile) damage(ctx context.Context, s *Store) ([]string, error) {
	lines, err := list(ctx, s, func(rows *sql.Rows, line *string) error { return rows.Scan(line) }, "PRAGMA integrity_check")
	return slices.DeleteFunc(lines, func(line string) bool { return line == "ok" }), err
}

// explained adds the cause to an error of SQLite's. Those of PostgreSQL have it already.
func explained(err error) error {
	failure, ok := errors.AsType[*sqlite.Error](err)
	if ok && slices.Contains([]int{codes.SQLITE_FULL, codes.SQLITE_IOERR_WRITE, codes.SQLITE_IOERR_SHMSIZE}, failure.Code()) {
		return fmt.Errorf("%w (%w)", ErrFull, err)
	}
	return err
}
