package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"regexp"
	"slices"
	"strings"
)

// ErrNotEmpty is for a copy into a store that has a catalog.
var ErrNotEmpty = errors.New("the store already has records, keys or files; name an empty database or schema")

// tables lists those that the migrations make.
func tables() (names []string) {
	for _, match := range regexp.MustCompile(`CREATE TABLE (\w+)`).FindAllStringSubmatch(strings.Join(migrations, ""), -1) {
		names = append(names, match[1])
	}
	return names
}

// Used reports whether the store has ever had a record or a key, or has files.
func (s *Store) Used(ctx context.Context) (bool, error) { return used(ctx, s.readers) }

func used(ctx context.Context, db rowReader) (some bool, err error) {
	err = db.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM records) OR EXISTS (SELECT 1 FROM keys) OR EXISTS (SELECT 1 FROM files)").Scan(&some)
	return some, err
}

// CopyTo writes the store as it is at one moment into a new SQLite file. Writes go on meanwhile.
func (s *Store) CopyTo(ctx context.Context, path string) error { return s.copyTo(ctx, s, path) }

// CopyFrom makes an empty store what another is at one moment, all or nothing, but with the given files of the
// operator's. Writes to the other go on meanwhile. This one must be opened again after it.
func (s *Store) CopyFrom(ctx context.Context, other *Store, files map[string][]byte) error {
	from, err := other.readers.BeginTx(ctx, &sql.TxOptions{ReadOnly: true, Isolation: sql.LevelRepeatableRead})
	if err != nil {
		return err
	}
	defer func() { _ = from.Rollback() }() // it only read
	return s.run(ctx, func(to *script) {
		if inUse, err := used(ctx, to.tx); inUse || err != nil {
			to.err = cmp.Or(err, ErrNotEmpty)
		}
		for _, table := range tables() {
			if to.exec("DELETE FROM " + table); to.err == nil && table != "files" && table != "held" {
				to.err = copyTable(to, from, table)
			}
		}
		putFiles(to, files)
	})
}

func copyTable(to *script, from *sql.Tx, table string) error {
	const mostRows, mostBytes = 20, 4 << 20 // in one statement
	isText, err := textColumns(to, table)
	if err != nil {
		return err
	}
	rows, err := from.QueryContext(to.ctx, "SELECT * FROM "+table) //nolint:gosec // a name from the migrations
	if err != nil {
		return err
	}
	defer rows.Close()
	var values []any
	size, row := 0, "("+strings.Repeat("?, ", len(isText)-1)+"?)"
	flush := func() {
		if len(values) > 0 {
			to.exec("INSERT INTO "+table+" VALUES "+strings.Join(slices.Repeat([]string{row}, len(values)/len(isText)), ", "), values...)
		}
		values, size = nil, 0
	}
	scanned, into := make([]any, len(isText)), make([]any, len(isText))
	for i := range into {
		into[i] = &scanned[i]
	}
	for to.err == nil && rows.Next() {
		if err := rows.Scan(into...); err != nil {
			return err
		}
		for i, value := range scanned {
			if data, isBytes := value.([]byte); isBytes && isText[i] {
				value = string(data)
			}
			if text, isString := value.(string); isString {
				size += len(text)
			}
			values = append(values, value)
		}
		if len(values) == mostRows*len(isText) || size > mostBytes {
			flush()
		}
	}
	flush()
	return errors.Join(to.err, rows.Err())
}

// textColumns says of each column whether it takes only strings.
func textColumns(to *script, table string) (isText []bool, err error) {
	rows, err := to.tx.QueryContext(to.ctx, "SELECT * FROM "+table+" LIMIT 0") //nolint:gosec // a name from the migrations
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.ColumnTypes()
	for _, column := range columns {
		isText = append(isText, column.DatabaseTypeName() == "TEXT")
	}
	return isText, errors.Join(err, rows.Err())
}
