package staff

import (
	"context"
	"time"

	"searchd/internal/storage/store"
)

// harvestRow has "" for a time that there is none of.
type harvestRow struct {
	store.Harvest
	Ran, Good, Next string
}

// harvestRows also has the sources that a harvest has yet to bring a record into.
func (p pages) harvestRows(ctx context.Context) (rows []harvestRow, err error) {
	all, err := p.Catalog.Store.Harvests(ctx)
	shown := func(t time.Time) string {
		if t.IsZero() {
			return ""
		}
		return minuteOf(t)
	}
	for _, h := range all {
		row := harvestRow{Harvest: h, Ran: shown(h.Last.At), Good: shown(h.Succeeded)}
		if h.Every > 0 {
			row.Next = shown(h.Due)
		}
		rows = append(rows, row)
	}
	return rows, err
}
