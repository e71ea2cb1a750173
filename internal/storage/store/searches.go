package store

import (
	"cmp"
	"context"
	"database/sql"
	"slices"
	"time"
)

// keptSearches bounds the table. The rarest go first, and of those the oldest.
const keptSearches = 20_000

// SearchCount says how often a text was searched for. Nothing says by whom, or at what time of day.
type SearchCount struct {
	Text  string `json:"text"`
	Count int    `json:"count"`
	Empty int    `json:"empty"`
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
		addToDay(statements, time.Now(), counts)
	})
}

// addToDay keeps the commonest searches of each day, for a little over a year.
func addToDay(statements *script, now time.Time, counts []SearchCount) {
	const keptOfADay, keptDays = 2000, 400
	day, kept := now.Format(time.DateOnly), 0
	for _, c := range counts {
		statements.exec(`INSERT INTO search_days VALUES (?, ?, ?, ?) ON CONFLICT (day, text)
			DO UPDATE SET count = search_days.count + excluded.count, empty = search_days.empty + excluded.empty`, day, c.Text, c.Count, c.Empty)
	}
	if statements.err == nil {
		statements.err = statements.tx.QueryRowContext(statements.ctx, "SELECT count(*) FROM search_days WHERE day = ?", day).Scan(&kept)
	}
	statements.exec("DELETE FROM search_days WHERE day = ? AND text IN (SELECT text FROM search_days WHERE day = ? ORDER BY count LIMIT ?)", day, day, max(0, kept-keptOfADay))
	statements.exec("DELETE FROM search_days WHERE day < ?", now.AddDate(0, 0, -keptDays).Format(time.DateOnly))
}

// Days are the first and the last day of a report, as YYYY-MM-DD. Either may be "".
type Days struct{ From, To string }

// Searches returns the most common searches of some days, and those that most often found nothing.
func (s *Store) Searches(ctx context.Context, days Days, limit int) (common, empty []SearchCount, err error) {
	from, args := "searches", []any{limit}
	if days != (Days{}) {
		from = "(SELECT text, CAST(sum(count) AS BIGINT) AS count, CAST(sum(empty) AS BIGINT) AS empty FROM search_days WHERE day BETWEEN ? AND ? GROUP BY text) AS summed"
		args = []any{days.From, cmp.Or(days.To, "9999"), limit}
	}
	scan := func(rows *sql.Rows, c *SearchCount) error { return rows.Scan(&c.Text, &c.Count, &c.Empty) }
	if common, err = list(ctx, s, scan, "SELECT text, count, empty FROM "+from+" ORDER BY count DESC, text LIMIT ?", args...); err == nil {
		empty, err = list(ctx, s, scan, "SELECT text, count, empty FROM "+from+" WHERE empty > 0 ORDER BY empty DESC, text LIMIT ?", args...)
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
