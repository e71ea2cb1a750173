package store

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"time"
)

// Store is one catalog's tables. It is safe for concurrent use, and several processes may have it open.
type Store struct {
	database
	// The writer has one connection, since writes take turns anyway.
	writer, readers *sql.DB
	// bySequence is nil in a shared store, where the round trip outweighs what it saves.
	byID, bySequence *sql.Stmt

	epoch, place string
	restoredAt   int64

	purging sync.Mutex
	// purged is the latest erasure that this process has purged the store of.
	purged int64
}

// database is what differs between SQLite and PostgreSQL. All other statements are the same for both.
type database interface {
	// Shared reports whether processes on other machines may have the store open.
	Shared() bool
	// TryLocked runs work if no process holds the lock of a name, and reports whether it did.
	// Work's context ends if the lock is lost.
	TryLocked(ctx context.Context, name string, work func(context.Context) error) (ran bool, err error)

	Close() error

	// begin makes a transaction the only one that writes, until it ends.
	begin(ctx context.Context, tx *sql.Tx) error
	// clock is an expression for the seconds since 1970.
	clock() string
	// spelled returns a migration with the database's own types.
	spelled(migration string) string
	// hasTables is a query that tells whether the first migration has run.
	hasTables() string
	// inList is a condition on a column, whose one argument is the list that listOf makes.
	inList() string
	listOf(ids []string) any
	copyTo(ctx context.Context, s *Store, path string) error
	// purge removes what it can of erased text from the files.
	purge(ctx context.Context, s *Store, upTo int64) error
	// writable is the store's Writable.
	writable(ctx context.Context, s *Store) error
	// damage returns what the database itself finds wrong with its files.
	damage(ctx context.Context, s *Store) ([]string, error)
}

// ready migrates a store that has its connections, or closes it.
func (s *Store) ready(ctx context.Context) error {
	s.writer.SetMaxOpenConns(1)
	err := s.migrate(ctx)
	if err == nil {
		s.byID, err = s.readers.PrepareContext(ctx, "SELECT id, record, "+sourceRegion+" FROM records WHERE id "+s.inList()+" AND record IS NOT NULL") //nolint:gosec // a constant of the dialect
	}
	if err == nil && !s.Shared() {
		s.bySequence, err = s.readers.PrepareContext(ctx, "SELECT records.id, CAST(record AS BLOB), "+sourceRegion+
			" FROM json_each(?) CROSS JOIN records ON seq = value WHERE record IS NOT NULL")
	}
	if err != nil {
		return errors.Join(explained(err), s.Close())
	}
	return nil
}

// Close closes the store.
func (s *Store) Close() error {
	return errors.Join(s.readers.Close(), s.writer.Close(), s.database.Close())
}

// briefly bounds a small query that no caller bounds, since a connection can die without a word.
func briefly(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, time.Minute)
}

// Epoch names this store's sequence. Numbers from another epoch mean nothing here.
func (s *Store) Epoch() string { return s.epoch }

// Identity is the Epoch, and tells a store from a copy of it in another database or schema too.
func (s *Store) Identity() string { return s.epoch + s.place }

// Writable returns ErrFull for a store that had to be opened for reading, unless it can now be opened for writing too.
// Each write asks. A process that only reads should ask every second, since it may not see others' writes until then.
func (s *Store) Writable(ctx context.Context) error { return s.writable(ctx, s) }

func (s *Store) transact(ctx context.Context, work func(*sql.Tx) error) error {
	if err := s.Writable(ctx); err != nil {
		return err
	}
	tx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return explained(err)
	}
	defer func() { _ = tx.Rollback() }() // does nothing after a commit
	if err = s.begin(ctx, tx); err == nil {
		err = work(tx)
	}
	if err == nil {
		err = tx.Commit()
	}
	return explained(err)
}

// exec runs one statement that writes, and returns the number of rows that it changed.
func (s *Store) exec(ctx context.Context, query string, args ...any) (changed int64, err error) {
	err = s.transact(ctx, func(tx *sql.Tx) error {
		result, err := tx.ExecContext(ctx, query, args...)
		if err == nil {
			changed, err = result.RowsAffected()
		}
		return err
	})
	return changed, err
}

// script runs statements of a transaction until one fails.
type script struct {
	ctx context.Context
	tx  *sql.Tx
	err error
}

func (s *script) exec(query string, args ...any) {
	if s.err == nil {
		_, s.err = s.tx.ExecContext(s.ctx, query, args...)
	}
}

func (s *Store) run(ctx context.Context, write func(*script)) error {
	return s.transact(ctx, func(tx *sql.Tx) error {
		statements := &script{ctx: ctx, tx: tx}
		write(statements)
		return statements.err
	})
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

var (
	// ErrFull is the cause of a write that the disk did not take. Nothing of that write is stored.
	ErrFull = errors.New("the store's disk is full, or cannot be written; free some space and try again")
	// ErrUnavailable is the cause of a failure to reach the store. A write may have been stored all the same.
	ErrUnavailable = errors.New("the store cannot be reached; try again in a moment")
)

// moment scans seconds since 1970 into a time, and NULL into the zero time.
type moment time.Time

func (m *moment) Scan(value any) error {
	if seconds, ok := value.(int64); ok {
		*m = moment(time.Unix(seconds, 0).UTC())
	}
	return nil
}
