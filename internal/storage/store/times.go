package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"fmt"
	"math"
	"time"

	"searchd/catalog"
)

// Name tells this catalog from all others, until a restore. It gives nothing of the epoch away.
func (s *Store) Name() string {
	sum := sha256.Sum256([]byte("name " + s.epoch))
	return fmt.Sprintf("%s%x", catalog.NamePrefix, sum[:8])
}

// Times has, by id, when records last changed in a way that an audience could notice. They are those of its feed.
type Times map[string]time.Time

// TimesOf leaves out the ids of which the audience has no record.
func (s *Store) TimesOf(ctx context.Context, audience catalog.Audience, ids []string) (Times, error) {
	return s.times(ctx, audience, "id "+s.inList(), s.listOf(ids))
}

// TimesWithin has all the audience's records within inclusive bounds, each of which may be zero. It reads no record.
func (s *Store) TimesWithin(ctx context.Context, audience catalog.Audience, from, until time.Time) (Times, error) {
	first, last, some := s.secondsOf(from, until)
	if !some {
		return Times{}, nil
	}
	return s.times(ctx, audience, "at BETWEEN ? AND ?", first, last)
}

// secondsOf returns bounds on stored times. Every change counts as being no earlier than the last restore.
func (s *Store) secondsOf(from, until time.Time) (first, last int64, some bool) {
	if first, last = from.Unix(), int64(math.MaxInt64); !until.IsZero() {
		last = until.Unix()
	}
	if first <= s.restoredAt {
		first = 0
	}
	return first, last, last >= s.restoredAt
}

func (s *Store) times(ctx context.Context, audience catalog.Audience, condition string, args ...any) (Times, error) {
	seen := "SELECT id, public_at AS at FROM records WHERE public = 1"
	if audience == catalog.Internal {
		seen = "SELECT id, changed_at AS at FROM records WHERE digest IS NOT NULL"
	}
	times := Times{}
	_, err := list(ctx, s, func(rows *sql.Rows, _ *struct{}) error {
		var id string
		var at int64
		err := rows.Scan(&id, &at)
		times[id] = time.Unix(max(at, s.restoredAt), 0).UTC()
		return err
	}, "SELECT id, at FROM ("+seen+") AS seen WHERE "+condition, args...)
	return times, err
}
