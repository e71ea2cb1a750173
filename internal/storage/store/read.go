package store

import (
	"context"
	"database/sql"
	"errors"
	"slices"

	"github.com/go-json-experiment/json"

	"searchd/catalog"
)

// Records returns the records that exist among ids, whole: the caller applies the audience.
func (s *Store) Records(ctx context.Context, ids []string) (map[string]*catalog.Record, error) {
	return s.readListed(ctx, s.byID, s.listOf(ids), len(ids))
}

// RecordsAt is Records for a caller that knows the sequence of each one's last change, which saves a lookup.
// A record that has changed since is returned as it is now.
func (s *Store) RecordsAt(ctx context.Context, ids []string, sequences []int64) (map[string]*catalog.Record, error) {
	if s.bySequence == nil {
		return s.Records(ctx, ids)
	}
	list, _ := json.Marshal(sequences) // numbers cannot fail
	records, err := s.readListed(ctx, s.bySequence, string(list), len(ids))
	if err != nil {
		return nil, err
	}
	if len(records) != len(ids) || slices.ContainsFunc(ids, func(id string) bool { return records[id] == nil }) {
		return s.Records(ctx, ids)
	}
	return records, nil
}

func (s *Store) readListed(ctx context.Context, statement *sql.Stmt, list any, length int) (map[string]*catalog.Record, error) {
	if !s.Shared() {
		ctx = context.WithoutCancel(ctx) // it takes less time than the goroutines that would watch the context
	}
	rows, err := statement.QueryContext(ctx, list)
	if err != nil {
		return nil, err
	}
	records := make(map[string]*catalog.Record, length)
	return records, eachRecord(rows, func(r *catalog.Record) error {
		records[r.ID] = r
		return nil
	})
}

// Each calls use with every record, whole, in order of id and as they all were at
// one moment, until use returns an error. After an erasure it may go on from a later moment.
func (s *Store) Each(ctx context.Context, use func(*catalog.Record) error) error {
	if !s.Shared() {
		return s.eachGivingWay(ctx, use)
	}
	rows, err := s.readers.QueryContext(ctx, "SELECT id, record, "+sourceRegion+" FROM records WHERE record IS NOT NULL ORDER BY id")
	if err != nil {
		return err
	}
	return eachRecord(rows, use)
}

func eachRecord(rows *sql.Rows, use func(*catalog.Record) error) error {
	defer rows.Close()
	for rows.Next() {
		var id, region string
		var data sql.RawBytes
		if err := rows.Scan(&id, &data, &region); err != nil {
			return err
		}
		record, err := decodeIn(region, id, data)
		if err == nil {
			err = use(record)
		}
		if err != nil {
			return err
		}
	}
	return rows.Err()
}

// Digests is that of Writer.
func (s *Store) Digests(ctx context.Context, source string) (map[string]Digest, error) {
	rows, err := s.readers.QueryContext(ctx, "SELECT id, digest FROM records WHERE source = ? AND digest IS NOT NULL", source)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	digests := map[string]Digest{}
	for rows.Next() {
		var id string
		var digest sql.RawBytes
		if err := rows.Scan(&id, &digest); err != nil {
			return nil, err
		}
		digests[id] = Digest(digest)
	}
	return digests, rows.Err()
}

// Head returns the sequence number of the latest change, or 0.
func (s *Store) Head(ctx context.Context) (seq int64, err error) {
	ctx, cancel := briefly(ctx)
	defer cancel()
	var epoch string
	err = s.readers.QueryRowContext(ctx, "SELECT (SELECT coalesce(max(seq), 0) FROM records), epoch FROM meta").Scan(&seq, &epoch)
	if err == nil && epoch != s.epoch {
		return 0, errors.New("another catalog has been put into the store since this process opened it; start it again")
	}
	return seq, err
}

// Change is the latest state of one id.
type Change struct {
	Seq int64
	ID  string
	// Record is nil for a tombstone.
	Record *catalog.Record
	// ErasedSeq is the change that last erased the id's history, or 0.
	ErasedSeq int64
}

// Changes returns up to limit changes after a sequence number, in order. It
// returns fewer where the records are large.
func (s *Store) Changes(ctx context.Context, after int64, limit int) ([]Change, error) {
	rows, err := s.readers.QueryContext(ctx,
		"SELECT seq, id, erased_seq, record, "+sourceRegion+" FROM records WHERE seq > ? ORDER BY seq LIMIT ?", after, limit)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	const maxBytes = 24 << 20
	var changes []Change
	for size := 0; size < maxBytes && rows.Next(); {
		var c Change
		var data sql.RawBytes
		var region string
		if err := rows.Scan(&c.Seq, &c.ID, &c.ErasedSeq, &data, &region); err != nil {
			return nil, err
		}
		if c.Record, err = decodeIn(region, c.ID, data); err != nil {
			return nil, err
		}
		changes = append(changes, c)
		size += len(data)
	}
	return changes, rows.Err()
}
