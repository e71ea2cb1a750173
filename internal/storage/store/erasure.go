package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"searchd/catalog"
)

// Debt is the erasures whose text may still be in a file, of the store or of the index.
// Each is noted in the transaction that makes it, and stays so until it is Paid.
type Debt struct {
	Count int
	// Latest is the sequence number of the last of them.
	Latest int64
}

// Debt returns the erasures that are not finished.
func (s *Store) Debt(ctx context.Context) (d Debt, err error) {
	ctx, cancel := briefly(ctx)
	defer cancel()
	err = s.readers.QueryRowContext(ctx, "SELECT count(*), coalesce(max(seq), 0) FROM erasures").Scan(&d.Count, &d.Latest)
	return d, err
}

// Purge removes what it can of a debt's text from the store's own files, or says why it cannot yet. Writes go on meanwhile.
func (s *Store) Purge(ctx context.Context, d Debt) error {
	s.purging.Lock()
	defer s.purging.Unlock()
	if d.Latest <= s.purged {
		return nil
	}
	err := s.purge(ctx, s, d.Latest)
	if err == nil {
		s.purged = d.Latest
	}
	return explained(err)
}

// Paid notes that the text of a debt is in no file any more.
func (s *Store) Paid(ctx context.Context, d Debt) error {
	_, err := s.exec(ctx, "DELETE FROM erasures WHERE seq <= ?", d.Latest)
	return err
}

// eachGivingWay is Each for SQLite, which keeps old pages for as long as anyone reads from before they
// changed. Use may be held up for hours by a pipe, so its moment is given up while there is a debt.
func (s *Store) eachGivingWay(ctx context.Context, use func(*catalog.Record) error) error {
	for from := ""; ; {
		if err := s.eachFrom(ctx, &from, use); !errors.Is(err, errGaveWay) {
			return err
		}
	}
}

var errGaveWay = errors.New("the reader gave way to an erasure")

// eachFrom reads in one transaction, and moves from past each id that it has used.
func (s *Store) eachFrom(ctx context.Context, from *string, use func(*catalog.Record) error) error {
	const pageSize = 200
	reading, end := context.WithCancelCause(ctx) // which rolls the transaction back
	defer end(nil)
	tx, err := s.readers.BeginTx(reading, &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // it only read
	go func() {
		for ticks := time.Tick(250 * time.Millisecond); reading.Err() == nil; {
			<-ticks
			if d, _ := s.Debt(reading); d.Count > 0 {
				end(errGaveWay)
			}
		}
	}()
	for {
		var page []*catalog.Record
		rows, err := tx.QueryContext(context.WithoutCancel(ctx), "SELECT id, record, "+sourceRegion+" FROM records WHERE id >= ? AND record IS NOT NULL ORDER BY id LIMIT ?", *from, pageSize)
		if err == nil {
			err = eachRecord(rows, func(r *catalog.Record) error { page = append(page, r); return nil })
		}
		if err != nil && reading.Err() == nil {
			return err
		}
		for _, r := range page {
			*from = r.ID + "\x00"
			if err := use(r); err != nil {
				return err
			}
			if reading.Err() != nil { // the rest of the page may have the erased record
				break
			}
		}
		if reading.Err() != nil || len(page) < pageSize {
			return context.Cause(reading)
		}
	}
}
