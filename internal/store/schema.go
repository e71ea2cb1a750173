package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"fmt"
)

// migrations[i] takes a store from format i to format i+1. Never edit one that was released.
var migrations = []string{`
	CREATE TABLE meta (
		key   TEXT PRIMARY KEY,
		value TEXT NOT NULL
	) STRICT;

	-- The current state of each id. A change replaces the row, and no id is ever removed,
	-- so seq orders the changes and never goes back.
	CREATE TABLE records (
		seq        INTEGER PRIMARY KEY,
		id         TEXT NOT NULL UNIQUE,
		source     TEXT NOT NULL,    -- kept in a tombstone, so that the id stays its source's
		changed_at INTEGER NOT NULL, -- seconds since 1970
		public     INTEGER NOT NULL, -- whether the public could see this version when it was stored
		public_seq INTEGER NOT NULL, -- the last change that the public could notice, or 0
		public_at  INTEGER NOT NULL, -- and its time
		erased_seq INTEGER NOT NULL, -- the change that last erased its history, or 0
		digest     BLOB,             -- of record; NULL, like the two below, in a tombstone
		record     TEXT,             -- catalog.Record as JSON, with an empty id
		original   TEXT
	) STRICT;
	CREATE INDEX records_by_public_seq ON records (public_seq);

	CREATE TABLE versions (
		seq        INTEGER PRIMARY KEY,
		id         TEXT NOT NULL,
		changed_at INTEGER NOT NULL,
		record     TEXT NOT NULL,
		original   TEXT NOT NULL
	) STRICT;
	CREATE INDEX versions_by_id ON versions (id);

	-- A revoked key stays, so that its name in the audit log means one key.
	CREATE TABLE keys (
		name       TEXT PRIMARY KEY,
		hash       BLOB NOT NULL UNIQUE, -- SHA-256 of the key
		role       TEXT NOT NULL,
		source     TEXT NOT NULL,        -- the only one that it may write, or ''
		created_at INTEGER NOT NULL,
		revoked_at INTEGER
	) STRICT;

	CREATE TABLE sign_ins (
		hash       BLOB PRIMARY KEY, -- SHA-256 of the cookie
		key_name   TEXT NOT NULL,
		expires_at INTEGER NOT NULL
	) STRICT;

	CREATE TABLE audit (
		number     INTEGER PRIMARY KEY,
		at         INTEGER NOT NULL,
		key_name   TEXT NOT NULL,
		request_id TEXT NOT NULL,
		action     TEXT NOT NULL,
		subject    TEXT NOT NULL,
		outcome    TEXT NOT NULL
	) STRICT;

	CREATE TABLE searches (
		text  TEXT PRIMARY KEY,
		count INTEGER NOT NULL,
		empty INTEGER NOT NULL -- how many of them found nothing
	) STRICT;
`}

// migrate brings the store to the current format, and returns its epoch.
func (s *Store) migrate(ctx context.Context) (epoch string, err error) {
	var format int
	if err := s.readers.QueryRowContext(ctx, "PRAGMA user_version").Scan(&format); err != nil {
		return "", err
	}
	if format > len(migrations) {
		return "", fmt.Errorf("its format is %d, and this searchd knows formats up to %d; use a newer searchd", format, len(migrations))
	}
	// A new store and a restored one are not in this mode yet.
	if _, err := s.writer.ExecContext(ctx, "PRAGMA journal_mode = WAL"); err != nil {
		return "", err
	}
	if format < len(migrations) {
		if err := s.transact(ctx, func(tx *sql.Tx) error { return upgrade(ctx, tx, format) }); err != nil {
			return "", err
		}
	}
	err = s.readers.QueryRowContext(ctx, "SELECT value FROM meta WHERE key = 'epoch'").Scan(&epoch)
	return epoch, err
}

func upgrade(ctx context.Context, tx *sql.Tx, from int) error {
	for _, migration := range migrations[from:] {
		if _, err := tx.ExecContext(ctx, migration); err != nil {
			return err
		}
	}
	if _, err := tx.ExecContext(ctx, "INSERT OR IGNORE INTO meta VALUES ('epoch', ?)", rand.Text()); err != nil {
		return err
	}
	_, err := tx.ExecContext(ctx, fmt.Sprintf("PRAGMA user_version = %d", len(migrations)))
	return err
}
