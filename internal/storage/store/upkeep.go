package store

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"database/sql"
	"fmt"
	"time"
)

// StartEpoch ends all cursors and sign-ins, makes any index stale, and dates every record anew for those who
// harvest by date. Of keys, those that are revoked become so here too. The store must be opened again after it.
func (s *Store) StartEpoch(ctx context.Context, keys []Key) error {
	return s.run(ctx, func(statements *script) {
		statements.exec("UPDATE meta SET epoch = ?, restored_at = ?", rand.Text(), time.Now().Unix())
		statements.exec("DELETE FROM sign_ins")
		for _, k := range keys {
			if !k.Revoked.IsZero() {
				statements.exec("UPDATE keys SET revoked_at = ? WHERE name = ? AND created_at = ?", k.Revoked.Unix(), k.Name, k.Created.Unix())
			}
		}
	})
}

// Verify reads the whole store, and returns what is damaged in it. It tells use of the state of each sound id.
func (s *Store) Verify(ctx context.Context, use func(Change)) (faults []string, err error) {
	const mostFaults = 100
	if faults, err = s.damage(ctx, s); err != nil || len(faults) > 0 {
		return faults, err
	}
	rows, err := s.readers.QueryContext(ctx, `SELECT seq, id, digest, record, 1 FROM records UNION ALL SELECT seq, id, NULL, record, 0 FROM versions WHERE record <> ''`)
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
