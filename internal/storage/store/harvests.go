package store

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
)

// ErrNoHarvest is for a source that is not harvested, or no longer.
var ErrNoHarvest = errors.New("that source is not harvested")

// Harvest is how a source is filled from another catalog, and how that last went. It never holds a key.
type Harvest struct {
	Source string `json:"source"`
	URL    string `json:"url"`
	// Protocol and Format are those in use, be they chosen or found out.
	Protocol string `json:"protocol"`
	Format   string `json:"format,omitempty"`
	KeyFile  string `json:"key_file,omitempty"`
	// Every is the time between a server's runs, or 0 for none. Timeout is that of one request. Both are in seconds.
	Every     int64 `json:"every_seconds"`
	Timeout   int64 `json:"timeout_seconds"`
	MaxAnswer int64 `json:"max_answer_bytes"`

	// Due is the earliest time of a server's next run.
	Due  time.Time     `json:"due,omitzero"`
	Last HarvestResult `json:"last,omitzero"`
	// Succeeded is when a run last ended without failing.
	Succeeded time.Time `json:"succeeded,omitzero"`
	// Progress is the harvester's own.
	Progress string `json:"-"`
}

// Address is the URL without its query string, where the operator may have put a secret.
func (h Harvest) Address() string {
	address, _, _ := strings.Cut(h.URL, "?")
	return address
}

// HarvestResult is how one run ended.
type HarvestResult struct {
	At time.Time `json:"at"`
	// Failure is "" if it reached its end, and left no deletion undone.
	Failure  string `json:"failure"`
	Created  int    `json:"created"`
	Updated  int    `json:"updated"`
	Deleted  int    `json:"deleted"`
	Rejected int    `json:"rejected"`
}

// Sighting is the last time that an origin listed a record.
type Sighting struct {
	// Stamp is the origin's date of the version that was fetched, and Pass counts the harvest's walks through lists.
	Stamp string
	Pass  int64
}

// Harvests lists them by source.
func (s *Store) Harvests(ctx context.Context) ([]Harvest, error) {
	return list(ctx, s, func(rows *sql.Rows, h *Harvest) error {
		var account []byte
		if err := rows.Scan(&account, &h.Progress); err != nil {
			return err
		}
		return json.Unmarshal(account, h)
	}, "SELECT account, progress FROM harvests ORDER BY source")
}

// Harvest returns that of a source, or ErrNoHarvest.
func (s *Store) Harvest(ctx context.Context, source string) (Harvest, error) {
	all, err := s.Harvests(ctx)
	if i := slices.IndexFunc(all, func(h Harvest) bool { return h.Source == source }); i >= 0 {
		return all[i], nil
	}
	if err == nil {
		err = ErrNoHarvest
	}
	return Harvest{}, err
}

// AddHarvest stores one in place of any that its source has.
func (s *Store) AddHarvest(ctx context.Context, h Harvest) error {
	account, err := json.Marshal(h)
	if err == nil {
		_, err = s.exec(ctx, "INSERT INTO harvests VALUES (?, ?, ?) ON CONFLICT (source) DO UPDATE SET account = excluded.account, progress = excluded.progress",
			h.Source, string(account), h.Progress)
	}
	return err
}

// SaveHarvest stores how far one has come, with what it has sighted on the way. It returns ErrNoHarvest if it was forgotten meanwhile.
func (s *Store) SaveHarvest(ctx context.Context, h Harvest, sighted map[string]Sighting) error {
	account, err := json.Marshal(h)
	if err != nil {
		return err
	}
	var values []any
	for id, sighting := range sighted {
		values = append(values, id, h.Source, sighting.Stamp, sighting.Pass)
	}
	return s.run(ctx, func(statements *script) {
		const columns, rowsAtOnce = 4, 20
		err := statements.tx.QueryRowContext(ctx, "UPDATE harvests SET account = ?, progress = ? WHERE source = ? RETURNING source",
			string(account), h.Progress, h.Source).Scan(new(string))
		if statements.err = err; errors.Is(err, sql.ErrNoRows) {
			statements.err = ErrNoHarvest
		}
		for some := range slices.Chunk(values, columns*rowsAtOnce) {
			statements.exec("INSERT INTO sightings VALUES (?, ?, ?, ?)"+strings.Repeat(", (?, ?, ?, ?)", len(some)/columns-1)+
				" ON CONFLICT (id) DO UPDATE SET stamp = excluded.stamp, pass = excluded.pass", some...)
		}
	})
}

// ForgetHarvest ends the harvesting of a source, if there is any. Its records stay.
func (s *Store) ForgetHarvest(ctx context.Context, source string) error {
	return s.run(ctx, func(statements *script) {
		statements.exec("DELETE FROM harvests WHERE source = ?", source)
		statements.exec("DELETE FROM sightings WHERE source = ?", source)
	})
}

// Sightings returns those that some ids have.
func (s *Store) Sightings(ctx context.Context, ids []string) (map[string]Sighting, error) {
	found := map[string]Sighting{}
	_, err := list(ctx, s, func(rows *sql.Rows, _ *struct{}) error {
		var id string
		var one Sighting
		err := rows.Scan(&id, &one.Stamp, &one.Pass)
		found[id] = one
		return err
	}, "SELECT id, stamp, pass FROM sightings WHERE id "+s.inList(), s.listOf(ids))
	return found, err
}

// Sighted counts the ids that a source's harvest has sighted in or after a pass.
func (s *Store) Sighted(ctx context.Context, source string, pass int64) (count int, err error) {
	err = s.readers.QueryRowContext(ctx, "SELECT count(*) FROM sightings WHERE source = ? AND pass >= ?", source, pass).Scan(&count)
	return count, err
}

// ForgetSightings drops a source's from before a pass.
func (s *Store) ForgetSightings(ctx context.Context, source string, pass int64) error {
	_, err := s.exec(ctx, "DELETE FROM sightings WHERE source = ? AND pass < ?", source, pass)
	return err
}

// Unsighted selects the records of a source whose ids lie strictly between two, and were not sighted in or after a pass.
type Unsighted struct {
	Source, After, Before string
	Pass                  int64
}

const unsighted = ` FROM records WHERE id > ? AND id < ? AND source = ? AND digest IS NOT NULL
	AND NOT EXISTS (SELECT 1 FROM sightings WHERE sightings.id = records.id AND pass >= ?)`

// CountUnsighted counts them.
func (s *Store) CountUnsighted(ctx context.Context, u Unsighted) (count int, err error) {
	err = s.readers.QueryRowContext(ctx, "SELECT count(*)"+unsighted, u.After, u.Before, u.Source, u.Pass).Scan(&count)
	return count, err
}

// ListUnsighted returns the first of their ids.
func (s *Store) ListUnsighted(ctx context.Context, u Unsighted, limit int) ([]string, error) {
	return list(ctx, s, func(rows *sql.Rows, id *string) error { return rows.Scan(id) },
		"SELECT id"+unsighted+" ORDER BY id LIMIT ?", u.After, u.Before, u.Source, u.Pass, limit)
}
