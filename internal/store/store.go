package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// Store is one SQLite file. It is safe for concurrent use, and several
// processes may have it open.
type Store struct {
	writer, readers *sql.DB
	address, epoch  string
	byID            *sql.Stmt
}

// Open opens the store in a file, creating or upgrading it as needed. Two
// processes must not do that at the same moment.
func Open(ctx context.Context, path string) (*Store, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// A Windows path gains a slash before its drive.
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}
	common := address.String() + "?_pragma=busy_timeout(60000)"

	s := &Store{address: common}
	// secure_delete zeroes freed pages, so that an erased record leaves no bytes behind.
	s.writer, err = sql.Open("sqlite", common+"&_txlock=immediate&_pragma=synchronous(FULL)&_pragma=secure_delete(ON)"+
		"&_pragma=cache_size(-16384)&_pragma=journal_size_limit(16777216)")
	if err != nil {
		return nil, err
	}
	s.writer.SetMaxOpenConns(1)
	// Hits are scattered, so a reader's cache is of use only for the upper pages of the trees.
	if s.readers, err = sql.Open("sqlite", common+"&_pragma=query_only(ON)&_pragma=cache_size(-800)"); err != nil {
		return nil, errors.Join(err, s.writer.Close())
	}
	s.readers.SetMaxOpenConns(2 * runtime.GOMAXPROCS(0))
	s.readers.SetMaxIdleConns(2 * runtime.GOMAXPROCS(0))

	if s.epoch, err = s.migrate(ctx); err == nil {
		s.byID, err = s.readers.PrepareContext(ctx,
			"SELECT id, record FROM records WHERE id IN (SELECT value FROM json_each(?)) AND record IS NOT NULL")
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, explained(err)), s.Close())
	}
	return s, nil
}

// Close closes the store.
func (s *Store) Close() error {
	return errors.Join(s.readers.Close(), s.writer.Close())
}

// Epoch names this store's sequence. Numbers from another epoch mean nothing here.
func (s *Store) Epoch() string { return s.epoch }

func (s *Store) transact(ctx context.Context, work func(*sql.Tx) error) error {
	tx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return explained(err)
	}
	defer func() { _ = tx.Rollback() }() // does nothing after a commit
	if err := work(tx); err != nil {
		return explained(err)
	}
	return explained(tx.Commit())
}

// exec runs one statement that writes, and returns the number of rows that it changed.
func (s *Store) exec(ctx context.Context, query string, args ...any) (int64, error) {
	result, err := s.writer.ExecContext(ctx, query, args...)
	if err != nil {
		return 0, explained(err)
	}
	return result.RowsAffected()
}

// list reads all rows of a query.
func list[T any](ctx context.Context, s *Store, scan func(*sql.Rows, *T) error, query string, args ...any) ([]T, error) {
	rows, err := s.readers.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	all := []T{}
	for rows.Next() {
		var one T
		if err := scan(rows, &one); err != nil {
			return nil, err
		}
		all = append(all, one)
	}
	return all, rows.Err()
}

// ErrFull is the cause of a write that the disk did not take. Nothing of that write is stored.
var ErrFull = errors.New("the disk of the data folder is full, or cannot be written; free some space and try again")

func explained(err error) error {
	failure, ok := errors.AsType[*sqlite.Error](err)
	if ok && slices.Contains([]int{codes.SQLITE_FULL, codes.SQLITE_IOERR_WRITE, codes.SQLITE_IOERR_SHMSIZE}, failure.Code()) {
		return fmt.Errorf("%w (%w)", ErrFull, err)
	}
	return err
}

// moment scans seconds since 1970 into a time, and NULL into the zero time.
type moment time.Time

func (m *moment) Scan(value any) error {
	if seconds, ok := value.(int64); ok {
		*m = moment(time.Unix(seconds, 0).UTC())
	}
	return nil
}
