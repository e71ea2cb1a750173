package store

import (
	"context"
	"database/sql"
	"time"

	"searchd/catalog"
)

// Event is the last change to an id that an audience could notice.
type Event struct {
	Seq int64
	At  time.Time
	ID  string
	// Record is the audience's view. It is nil if the record was deleted, or has been hidden from it.
	Record *catalog.Record
}

// FeedRange selects events.
type FeedRange struct {
	Audience catalog.Audience
	// After is a Seq, or 0 for the start.
	After int64
	// From and Until are inclusive bounds on At, unless they are zero.
	From, Until time.Time
	Limit       int
}

// Feed returns events in order. An id that the audience could never see has none.
func (s *Store) Feed(ctx context.Context, r FeedRange) ([]Event, error) {
	from, until, some := s.secondsOf(r.From, r.Until)
	if !some {
		return nil, nil
	}
	return s.events(ctx, r.Audience, "position > ? AND at BETWEEN ? AND ? ORDER BY position LIMIT ?", r.After, from, until, r.Limit)
}

// Now returns the time by the clock that dates the events.
func (s *Store) Now(ctx context.Context) (now time.Time, err error) {
	err = s.readers.QueryRowContext(ctx, "SELECT "+s.clock()).Scan((*moment)(&now))
	return now, err
}

// Settle returns once any write that is under way has ended, so that every event with an earlier At can be read.
func (s *Store) Settle(ctx context.Context) error {
	return s.transact(ctx, func(*sql.Tx) error { return nil })
}

// Event returns the event of one id, or nil.
func (s *Store) Event(ctx context.Context, id string, audience catalog.Audience) (*Event, error) {
	found, err := s.events(ctx, audience, "position > 0 AND id = ?", id)
	if len(found) == 0 {
		return nil, err
	}
	return &found[0], nil
}

func (s *Store) events(ctx context.Context, audience catalog.Audience, condition string, args ...any) ([]Event, error) {
	// A record that was stored as hidden stays so here, even if a later release reads its markings more loosely.
	columns := "public_seq AS position, public_at AS at, id, CASE WHEN public = 1 THEN record END AS record"
	if audience == catalog.Internal {
		columns = "seq AS position, changed_at AS at, id, record"
	}
	return list(ctx, s, func(rows *sql.Rows, e *Event) (err error) {
		var data sql.RawBytes
		var at int64
		var region string
		if err = rows.Scan(&e.Seq, &at, &e.ID, &data, &region); err == nil {
			e.At = time.Unix(max(at, s.restoredAt), 0).UTC()
			e.Record, err = decodeIn(region, e.ID, data)
		}
		if e.Record != nil {
			e.Record = e.Record.View(audience)
		}
		return err
	}, "SELECT position, at, id, record, region FROM (SELECT "+columns+", "+sourceRegion+" AS region FROM records) AS events WHERE "+condition, args...)
}
