package store

import (
	"context"
	"database/sql"
	"time"

	"searchd/catalog"
)

// Version is a record as it was stored at one time, whole.
type Version struct {
	Stored time.Time       `json:"stored"`
	Record *catalog.Record `json:"record"`
	// Original is its text in the file that it came in.
	Original string `json:"original"`
}

// Versions returns up to limit earlier versions of an id, the latest first, after skipping some.
func (s *Store) Versions(ctx context.Context, id string, skip, limit int) ([]Version, error) {
	return s.versions(ctx, id, "versions WHERE id = ? AND record <> '' ORDER BY seq DESC LIMIT ? OFFSET ?", limit, skip)
}

// Current returns the version that an id has now, or nil.
func (s *Store) Current(ctx context.Context, id string) (*Version, error) {
	found, err := s.versions(ctx, id, "records WHERE id = ? AND record IS NOT NULL")
	if len(found) == 0 {
		return nil, err
	}
	return &found[0], nil
}

func (s *Store) versions(ctx context.Context, id, from string, args ...any) ([]Version, error) {
	return list(ctx, s, func(rows *sql.Rows, v *Version) (err error) {
		var data sql.RawBytes
		if err = rows.Scan((*moment)(&v.Stored), &data, &v.Original); err == nil {
			v.Record, err = decode(id, data)
		}
		return err
	}, "SELECT changed_at, record, original FROM "+from, append([]any{id}, args...)...)
}
