package store

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Format is the version of the store's format that this release writes.
func Format() int { return len(migrations) }

// CopyTo writes the store as it is at one moment into a new file. Writes go on meanwhile.
func (s *Store) CopyTo(ctx context.Context, path string) error {
	// The readers cannot write even another file, and the writer must not be kept waiting.
	db, err := sql.Open("sqlite", s.address)
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, "VACUUM INTO ?", path)
	return errors.Join(err, db.Close())
}

// StartEpoch ends all cursors and sign-ins, makes any index stale, and dates every record anew for those who
// harvest by date. Of keys, those that are revoked become so here too. The store must be opened again after it.
func (s *Store) StartEpoch(ctx context.Context, keys []Key) error {
	return s.transact(ctx, func(tx *sql.Tx) (err error) {
		exec := func(query string, args ...any) {
			if err == nil {
				_, err = tx.ExecContext(ctx, query, args...)
			}
		}
		exec("UPDATE meta SET value = ? WHERE key = 'epoch'", rand.Text())
		exec("INSERT OR REPLACE INTO meta VALUES ('restored_at', ?)", strconv.FormatInt(time.Now().Unix(), 10))
		exec("DELETE FROM sign_ins")
		for _, k := range keys {
			if !k.Revoked.IsZero() {
				exec("UPDATE keys SET revoked_at = ? WHERE name = ? AND created_at = ?", k.Revoked.Unix(), k.Name, k.Created.Unix())
			}
		}
		return err
	})
}

// Verify reads the whole store, and returns what is damaged in it. It tells use of the state of each sound id.
func (s *Store) Verify(ctx context.Context, use func(Change)) (faults []string, err error) {
	const mostFaults = 100
	faults, err = list(ctx, s, func(rows *sql.Rows, line *string) error { return rows.Scan(line) }, "PRAGMA integrity_check")
	if err != nil || strings.Join(faults, "") != "ok" {
		return faults, err
	}
	rows, err := s.readers.QueryContext(ctx, `SELECT seq, id, digest, record, 1 FROM records UNION ALL SELECT seq, id, NULL, record, 0 FROM versions`)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for faults = nil; len(faults) < mostFaults && rows.Next(); {
		var c Change
		var digest, data sql.RawBytes
		var current bool
		if err := rows.Scan(&c.Seq, &c.ID, &digest, &data, &current); err != nil {
			return nil, err
		}
		sum := sha256.Sum256(data)
		switch c.Record, err = decode(c.ID, data); {
		case err != nil:
			faults = append(faults, err.Error())
		case current && data != nil && string(digest) != string(sum[:len(Digest{})]):
			faults = append(faults, fmt.Sprintf("stored record %q does not match its digest", c.ID))
		case current:
			use(c)
		}
	}
	return faults, rows.Err()
}
