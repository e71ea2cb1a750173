package store

import (
	"context"
	"database/sql"
	"slices"

	"searchd/catalog"
	"searchd/internal/derive"
)

// RegionBy says how a source came by its region.
type RegionBy string

// The ways. A source that has never been loaded or set has none.
const (
	ByOperator RegionBy = "operator"
	ByGuess    RegionBy = "guess"
	// ByEarlyGuess is from the first records of a load that has not ended.
	ByEarlyGuess RegionBy = "early-guess"
)

// Placement is where a source lies.
type Placement struct {
	// Region is a code of GB/T 2260, or "" for none.
	Region string   `json:"region"`
	By     RegionBy `json:"region_by"`
}

// Source is a delivery that has records, or settings.
type Source struct {
	Name string `json:"name"`
	Placement
	Records int `json:"records"`
	// Hidden counts those of them that the public cannot see.
	Hidden int `json:"hidden"`
}

// sourceRegion is a column for a query on records.
const sourceRegion = "coalesce((SELECT region FROM sources WHERE name = records.source), '')"

const placementOf = "SELECT region, region_by FROM sources WHERE name = ?"

// Sources lists them by name.
func (s *Store) Sources(ctx context.Context) ([]Source, error) {
	return list(ctx, s, func(rows *sql.Rows, s *Source) error {
		return rows.Scan(&s.Name, &s.Region, (*string)(&s.By), &s.Records, &s.Hidden)
	}, `
		SELECT name, region, region_by, coalesce(held, 0), coalesce(held - shown, 0) FROM sources
		LEFT JOIN (SELECT source, count(*) AS held, count(nullif(public, 0)) AS shown FROM records WHERE digest IS NOT NULL GROUP BY source) AS counts
		ON source = name WHERE held > 0 OR region_by = ? ORDER BY name`, string(ByOperator))
}

func (r reads) Placement(source string) (p Placement, err error) {
	_, err = r.one(placementOf, []any{source}, &p.Region, (*string)(&p.By))
	return p, err
}

func (t *writeTx) Placement(source string) (p Placement, err error) {
	_, err = t.scan(placementOf, source, &p.Region, (*string)(&p.By))
	return p, err
}

func (t *writeTx) Place(source string, p Placement) error {
	before, err := t.Placement(source)
	if err == nil && before != p {
		err = t.exec("INSERT INTO sources (name, region, region_by) VALUES (?, ?, ?) ON CONFLICT (name) DO UPDATE SET region = excluded.region, region_by = excluded.region_by",
			source, p.Region, string(p.By))
	}
	if err != nil || before.Region == p.Region {
		return err
	}
	// Its records get new sequence numbers, so that the index and mirrors take them again. Nothing stated has changed, so their times stay.
	moved, err := t.tx.ExecContext(t.ctx, `
		UPDATE records SET seq = moved.next, public_seq = CASE WHEN public = 1 THEN moved.next ELSE public_seq END
		FROM (SELECT id AS moved_id, CAST(? AS BIGINT) + row_number() OVER (ORDER BY seq) AS next FROM records WHERE source = ? AND digest IS NOT NULL) AS moved
		WHERE id = moved.moved_id`, t.head, source)
	if err != nil {
		return err
	}
	count, err := moved.RowsAffected()
	t.head, t.last = t.head+count, nil
	return err
}

func (t *writeTx) Guess(source string) (string, error) {
	return guess(t.ctx, t.tx, source, func(*catalog.Record) {})
}

type reader interface {
	rowReader
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

func guess(ctx context.Context, db reader, source string, see func(*catalog.Record)) (region string, err error) {
	rows, err := db.QueryContext(ctx, "SELECT id, record, '' FROM records WHERE source = ? AND digest IS NOT NULL", source)
	if err != nil {
		return "", err
	}
	var vote derive.Vote
	err = eachRecord(rows, func(r *catalog.Record) error {
		vote.Add(r)
		see(r)
		return nil
	})
	return vote.Region(source), err
}

// placeSources gives a region and marks to each source of a store of format 1.
func placeSources(statements *script) {
	var sources []string
	for last := ""; statements.err == nil; {
		var next sql.NullString
		statements.err = statements.tx.QueryRowContext(statements.ctx,
			"SELECT (SELECT source FROM records WHERE source > ? AND digest IS NOT NULL ORDER BY source LIMIT 1)", last).Scan(&next)
		if last = next.String; !next.Valid {
			break
		}
		sources = append(sources, last)
	}
	for _, source := range sources {
		// A damaged record must not keep the store from opening. Verify reports it, and the next load guesses again.
		var marks []Mark
		region, err := guess(statements.ctx, statements.tx, source, func(r *catalog.Record) { marks = append(marks, MarkOf(r.Title)) })
		for batch := range slices.Chunk(marks, 2000) {
			query, args := insertMarks(source, batch)
			statements.exec(query, args...)
		}
		by := ByGuess
		if err != nil {
			by = ByEarlyGuess
		}
		statements.exec("INSERT INTO sources (name, region, region_by) VALUES (?, ?, ?)", source, region, string(by))
	}
}
