package store

import (
	"context"
	"database/sql"
	"slices"
)

// keptSearches bounds the table. The rarest go first, and of those the oldest.
const keptSearches = 20_000

// SearchCount says how often a text was searched for. Nothing says by whom, or when.
type SearchCount struct {
	Text         string
	Count, Empty int
}

// AddSearches adds to the counts.
func (s *Store) AddSearches(ctx context.Context, counts []SearchCount) error {
	return s.run(ctx, func(statements *script) {
		var round, kept int
		statements.err = statements.tx.QueryRowContext(ctx, "SELECT coalesce(max(round), 0) + 1 FROM searches").Scan(&round)
		for _, c := range counts {
			statements.exec(`INSERT INTO searches VALUES (?, ?, ?, ?) ON CONFLICT (text)
				DO UPDATE SET count = searches.count + excluded.count, empty = searches.empty + excluded.empty`, c.Text, c.Count, c.Empty, round)
		}
		if statements.err == nil {
			statements.err = statements.tx.QueryRowContext(ctx, "SELECT count(*) FROM searches").Scan(&kept)
		}
		statements.exec("DELETE FROM searches WHERE text IN (SELECT text FROM searches ORDER BY count, round LIMIT ?)", max(0, kept-keptSearches))
	})
}

// Searches returns the most common searches, and those that most often found nothing.
func (s *Store) Searches(ctx context.Context, limit int) (common, empty []SearchCount, err error) {
	scan := func(rows *sql.Rows, c *SearchCount) error { return rows.Scan(&c.Text, &c.Count, &c.Empty) }
	if common, err = list(ctx, s, scan, "SELECT text, count, empty FROM searches ORDER BY count DESC, text LIMIT ?", limit); err == nil {
		empty, err = list(ctx, s, scan, "SELECT text, count, empty FROM searches WHERE empty > 0 ORDER BY empty DESC, text LIMIT ?", limit)
	}
	return common, empty, err
}

// ForgetSearches removes the counts of the texts that must not be kept.
func (s *Store) ForgetSearches(ctx context.Context, private func(text string) bool) error {
	texts, err := list(ctx, s, func(rows *sql.Rows, text *string) error { return rows.Scan(text) }, "SELECT text FROM searches")
	if texts = slices.DeleteFunc(texts, func(text string) bool { return !private(text) }); err != nil || len(texts) == 0 {
		return err
	}
	return s.run(ctx, func(statements *script) {
		for _, text := range texts {
			statements.exec("DELETE FROM searches WHERE text = ?", text)
		}
	})
}
