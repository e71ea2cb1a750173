package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"fmt"
)

// migrations[i] takes a store from format i to format i+1. Never edit one that was released.
// They are for both databases, so they keep to the types INTEGER, TEXT and BLOB, and have no question mark.
var migrations = []string{`
	-- It has one row.
	CREATE TABLE meta (
		format        INTEGER NOT NULL,
		epoch         TEXT NOT NULL,
		restored_at   INTEGER NOT NULL, -- the time of the last restore, which may have changed any record, or 0
		files_version INTEGER NOT NULL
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
		empty INTEGER NOT NULL, -- how many of them found nothing
		round INTEGER NOT NULL  -- of saving, in which it was added
	) STRICT;

	-- The operator's dictionaries and profiles, where several machines share the store.
	CREATE TABLE files (
		path    TEXT PRIMARY KEY,
		content BLOB NOT NULL
	) STRICT;

	-- Uploads that wait to be confirmed, there too.
	CREATE TABLE held (
		sign_in    BLOB PRIMARY KEY,
		expires_at INTEGER NOT NULL,
		content    BLOB NOT NULL -- encrypted
	) STRICT;
`, `
	CREATE INDEX records_by_public_time ON records (public_at, id) WHERE public = 1;

	CREATE TABLE harvests (
		source   TEXT PRIMARY KEY,
		account  TEXT NOT NULL, -- Harvest as JSON
		progress TEXT NOT NULL
	) STRICT;

	-- The ids that the origins of harvests have listed.
	CREATE TABLE sightings (
		id     TEXT PRIMARY KEY,
		source TEXT NOT NULL,
		stamp  TEXT NOT NULL,
		pass   INTEGER NOT NULL
	) STRICT;

	-- Each source that has had a record.
	CREATE TABLE sources (
		name      TEXT PRIMARY KEY,
		region    TEXT NOT NULL, -- a code of GB/T 2260, or ''
		region_by TEXT NOT NULL  -- see RegionBy
	) STRICT;
	CREATE INDEX records_by_source ON records (source, public) WHERE digest IS NOT NULL;

	-- The erasures whose text may still be in a file. Format 1 did not know which were finished.
	CREATE TABLE erasures (seq INTEGER PRIMARY KEY) STRICT;
	INSERT INTO erasures SELECT erased_seq FROM records WHERE erased_seq > 0;

	-- What is remembered for a source's later files.
	CREATE TABLE source_settings (
		name     TEXT PRIMARY KEY,
		settings TEXT NOT NULL -- Settings as JSON
	) STRICT;

	-- From here on, versions has the tombstones that were replaced too, with an empty record.
	ALTER TABLE records ADD COLUMN load_number INTEGER NOT NULL DEFAULT 0; -- the load that made it, or 0
	ALTER TABLE records ADD COLUMN layers TEXT;                            -- see State.Layers
	ALTER TABLE versions ADD COLUMN load_number INTEGER NOT NULL DEFAULT 0;
	ALTER TABLE versions ADD COLUMN layers TEXT;
	CREATE INDEX records_with_layers ON records (source) WHERE layers IS NOT NULL;

	CREATE TABLE loads (
		number    INTEGER PRIMARY KEY,
		at        INTEGER NOT NULL,
		after_seq INTEGER NOT NULL, -- all of its changes come after this one
		undone_by INTEGER NOT NULL, -- a later load, or 0
		account   TEXT NOT NULL     -- Account as JSON, which has no text of any record
	) STRICT;
	CREATE TABLE load_sources (
		source      TEXT NOT NULL,
		load_number INTEGER NOT NULL,
		PRIMARY KEY (source, load_number)
	) STRICT;
	CREATE INDEX load_sources_by_load ON load_sources (load_number);

	-- The ids of records whose rows now have another hash than the one that the id was made from.
	CREATE TABLE aliases (
		source TEXT NOT NULL,
		hash   TEXT NOT NULL,
		id     TEXT NOT NULL,
		PRIMARY KEY (source, hash, id)
	) STRICT;

	-- Short hashes of some titles of each source, by which another edition of it is found.
	CREATE TABLE marks (
		mark   INTEGER NOT NULL,
		source TEXT NOT NULL,
		PRIMARY KEY (mark, source)
	) STRICT;
	CREATE INDEX marks_by_source ON marks (source);

	CREATE TABLE search_days (
		day   TEXT NOT NULL, -- YYYY-MM-DD
		text  TEXT NOT NULL,
		count INTEGER NOT NULL,
		empty INTEGER NOT NULL,
		PRIMARY KEY (day, text)
	) STRICT;
`}

// Format is the version of the store's format that this release writes.
func Format() int { return len(migrations) }

type rowReader interface {
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

func (s *Store) format(ctx context.Context, db rowReader) (format int, err error) {
	if err = db.QueryRowContext(ctx, s.hasTables()).Scan(&format); err == nil && format > 0 {
		err = db.QueryRowContext(ctx, "SELECT format FROM meta").Scan(&format)
	}
	if format > Format() {
		return 0, fmt.Errorf("its format is %d, and this searchd knows formats up to %d; use a newer searchd", format, Format())
	}
	return format, err
}

// migrate brings the store to the current format.
func (s *Store) migrate(ctx context.Context) error {
	format, err := s.format(ctx, s.readers)
	if err == nil && format < Format() {
		err = s.run(ctx, func(statements *script) {
			format, statements.err = s.format(ctx, statements.tx) // another process may have come first
			for _, migration := range migrations[format:] {
				statements.exec(s.spelled(migration))
			}
			if format == 0 {
				statements.exec("INSERT INTO meta (format, epoch, restored_at, files_version) VALUES (0, ?, 0, 0)", rand.Text())
			}
			if format == 1 {
				placeSources(statements)
			}
			statements.exec("UPDATE meta SET format = ?", Format())
		})
	}
	if err != nil {
		return err
	}
	return s.readers.QueryRowContext(ctx, "SELECT epoch, restored_at FROM meta").Scan(&s.epoch, &s.restoredAt)
}
