package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"hash/crc32"
	"runtime"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

// postgres is a store in one schema of a PostgreSQL database.
type postgres struct {
	// locks makes a connection for each lock that is held, so that no reader waits for one.
	locks *sql.DB
}

// lease is how long a process may be silent before PostgreSQL takes its locks away, and gives them to another.
const lease = 20 * time.Second

// CheckAddress says what is wrong with the address of a PostgreSQL database, without repeating it.
func CheckAddress(address string) error {
	_, err := parseAddress(address)
	return err
}

func parseAddress(address string) (*pgx.ConnConfig, error) {
	config, err := pgx.ParseConfig(address)
	// The driver's own message can have the password in it. So can a host's or a database's name, after a sign that was not encoded.
	if scheme, _, _ := strings.Cut(address, "://"); err != nil || (scheme != "postgres" && scheme != "postgresql") || strings.Contains(config.Host+config.Database, "@") {
		return nil, errors.New("it must be like postgres://user:password@host:5432/database, with signs percent-encoded, and any certificate that it names readable")
	}
	config.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite // a standby lags, and has locks of its own
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, 5*time.Second)
	config.RuntimeParams["application_name"] = cmp.Or(config.RuntimeParams["application_name"], "searchd")
	return config, nil
}

// OpenPostgres opens the store in the current schema of a database, creating or upgrading its tables as needed.
func OpenPostgres(ctx context.Context, address string) (*Store, error) {
	config, err := parseAddress(address)
	if err != nil {
		return nil, err
	}
	if err := suitPooler(ctx, config); err != nil {
		return nil, fmt.Errorf("PostgreSQL: %w", err)
	}
	connector, readers := translating{stdlib.GetConnector(*config)}, min(max(2*runtime.GOMAXPROCS(0), 6), 16)
	locks := sql.OpenDB(connector)
	s := &Store{database: postgres{locks}, writer: sql.OpenDB(connector), readers: sql.OpenDB(connector)}
	s.readers.SetMaxOpenConns(readers)
	s.readers.SetMaxIdleConns(readers)
	if err = s.readers.QueryRowContext(ctx, "SELECT concat(' ', current_database(), '.', current_schema())").Scan(&s.place); err != nil {
		err = errors.Join(err, s.Close())
	} else {
		err = s.ready(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("PostgreSQL: %w", err)
	}
	return s, nil
}

func (p postgres) Close() error { return p.locks.Close() }

func (postgres) Shared() bool { return true }

// lockKey is the two numbers of an advisory lock. The schema is one, since a database can hold several catalogs.
func lockKey(name string) string {
	return fmt.Sprintf("(SELECT oid::int FROM pg_namespace WHERE nspname = current_schema()), %d", crc32.ChecksumIEEE([]byte("searchd "+name))>>1)
}

func silentFor(d time.Duration) string {
	return fmt.Sprintf("set_config('idle_in_transaction_session_timeout', '%d', true)", d.Milliseconds())
}

// begin takes a lock that lasts until the commit is visible. So sequence numbers are given out in the order
// of their commits, and whoever has seen one can never meet a lesser one later.
func (postgres) begin(ctx context.Context, tx *sql.Tx) error {
	//nolint:gosec // it is made of constants
	_, err := tx.ExecContext(ctx, "SELECT pg_advisory_xact_lock("+lockKey("write")+"), "+silentFor(lease)+
		", CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END")
	return err
}

// TryLocked holds the lock in a transaction, which ends if this process dies, hangs or is cut off.
func (p postgres) TryLocked(ctx context.Context, name string, work func(context.Context) error) (ran bool, err error) {
	tx, err := p.locks.BeginTx(context.WithoutCancel(ctx), nil) // it lasts until work has really ended
	if err != nil {
		return false, err
	}
	defer func() { _ = tx.Rollback() }() // it has written nothing
	if err := tx.QueryRowContext(ctx, "SELECT pg_try_advisory_xact_lock("+lockKey(name)+"), "+silentFor(lease)).Scan(&ran, new(string)); err != nil || !ran {
		return false, err
	}
	held, lose := context.WithCancelCause(ctx)
	defer lose(nil)
	go func() {
		for ticks := time.Tick(lease / 5); ; {
			select {
			case <-held.Done():
				return
			case <-ticks:
				renewing, cancel := context.WithTimeout(context.WithoutCancel(ctx), lease/2)
				if _, err := tx.ExecContext(renewing, "SELECT 1"); err != nil {
					lose(fmt.Errorf("%w (its lock was lost: %w)", ErrUnavailable, err))
				}
				cancel()
			}
		}
	}()
	if err = work(held); err != nil {
		err = cmp.Or(context.Cause(held), err)
	}
	return true, err
}

// clock is the server's, since those of several machines differ.
func (postgres) clock() string { return "floor(extract(epoch FROM clock_timestamp()))::bigint" }

// spelled keeps all text as bytes. So it may hold any character, and is ordered as in SQLite, whatever the database's encoding and locale.
func (postgres) spelled(migration string) string {
	return strings.NewReplacer(" STRICT", "", "TEXT", "BYTEA", "BLOB", "BYTEA", "INTEGER", "BIGINT").Replace(migration)
}

func (postgres) hasTables() string {
	return "SELECT count(*) FROM pg_tables WHERE schemaname = current_schema() AND tablename = 'meta'"
}

func (postgres) inList() string { return "= ANY(?)" }

func (postgres) listOf(ids []string) any {
	list := make([][]byte, len(ids))
	for i, id := range ids {
		list[i] = []byte(id)
	}
	return list
}

func (postgres) copyTo(ctx context.Context, s *Store, path string) error {
	copied, err := Open(ctx, path)
	if err != nil {
		return err
	}
	return errors.Join(copied.CopyFrom(ctx, s, nil), copied.Close())
}

// purge frees the erased rows for reuse.
func (p postgres) purge(ctx context.Context, _ *Store, _ int64) error {
	_, err := p.locks.ExecContext(ctx, "VACUUM (SKIP_LOCKED) records, versions")
	return err
}

func (postgres) writable(context.Context, *Store) error { return nil }

// damage leaves the files to the server's own checksums.
func (postgres) damage(context.Context, *Store) ([]string, error) { return nil, nil }
