package store

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"slices"
)

var errReadersInTheWay = errors.New("the store's log cannot be emptied yet, since a backup or another program is reading from it")

// purge zeroes what secure_delete leaves, and then empties the log, which has the pages as they were.
func (f *sqliteFile) purge(ctx context.Context, s *Store, upTo int64) error {
	if err := s.Writable(ctx); err != nil {
		return err
	}
	if f.scrubbed < upTo {
		if err := scrub(ctx, s); err != nil {
			return err
		}
		f.scrubbed = upTo
	}
	// Writers wait while TRUNCATE waits for readers, so it has a connection with little patience, and PASSIVE does most of the work.
	db, err := sql.Open("sqlite", f.address()+"&_pragma=synchronous(FULL)")
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }() // it is in no transaction
	db.SetMaxOpenConns(1)
	if _, err := db.ExecContext(ctx, "PRAGMA busy_timeout = 200"); err != nil {
		return err
	}
	for _, mode := range []string{"PASSIVE", "TRUNCATE"} {
		var busy, pages, moved int // being busy is no error to SQLite
		if err := db.QueryRowContext(ctx, "PRAGMA wal_checkpoint("+mode+")").Scan(&busy, &pages, &moved); err != nil {
			return err
		}
		if mode == "TRUNCATE" && busy != 0 {
			return errReadersInTheWay
		}
	}
	return nil
}

// scrub zeroes the unused middle of each page of rows. When SQLite moves rows between pages it leaves
// their old bytes there, and secure_delete later zeroes a row only where it then is.
func scrub(ctx context.Context, s *Store) error {
	const pagesAtOnce = 256
	var dirty []int64
	_, err := list(ctx, s, func(rows *sql.Rows, _ *struct{}) error {
		var number int64
		var page sql.RawBytes
		err := rows.Scan(&number, &page)
		if slices.ContainsFunc(unusedPart(page), func(b byte) bool { return b != 0 }) {
			dirty = append(dirty, number)
		}
		return err
	}, "SELECT pgno, data FROM sqlite_dbpage")
	for numbers := range slices.Chunk(dirty, pagesAtOnce) {
		if err != nil {
			break
		}
		err = s.run(ctx, func(statements *script) {
			for i := 0; i < len(numbers) && statements.err == nil; i++ {
				var page []byte // as it is now
				statements.err = statements.tx.QueryRowContext(ctx, "SELECT data FROM sqlite_dbpage WHERE pgno = ?", numbers[i]).Scan(&page)
				clear(unusedPart(page))
				statements.exec("UPDATE sqlite_dbpage SET data = ? WHERE pgno = ?", page, numbers[i])
			}
		})
	}
	return err
}

// unusedPart returns what lies between the pointers and the cells of a table's leaf, by "B-tree Pages" in SQLite's file
// format, and nil for any other page. A page without a header starts with a page's number, whose first byte is less below 800 GiB.
func unusedPart(page []byte) []byte {
	const tableLeaf, headerSize, countAt, contentAt = 0x0d, 8, 3, 5
	if len(page) < headerSize || page[0] != tableLeaf {
		return nil
	}
	from, to := headerSize+2*int(binary.BigEndian.Uint16(page[countAt:])), int(binary.BigEndian.Uint16(page[contentAt:]))
	if from > to || to > len(page) {
		return nil
	}
	return page[from:to]
}
