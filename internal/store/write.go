package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"searchd/catalog"
)

// Writer is a store to change, or a rehearsal of one.
type Writer interface {
	// Update runs work in one transaction. When it returns nil, all of the work is
	// durable; otherwise none of it happened.
	Update(ctx context.Context, work func(Tx) error) error
	// Digests returns the digest of each record of a source, by id.
	Digests(ctx context.Context, source string) (map[string]Digest, error)
}

// Tx is a write transaction. It is for one goroutine, inside Update.
type Tx interface {
	// Digest returns the digest of an id's record, and whether the id was ever used.
	Digest(id string) (digest Digest, used bool, err error)
	// Get returns an id's record and its original text. The record is nil if there is none.
	Get(id string) (record *catalog.Record, original string, err error)
	// Put stores content under an id, and keeps what it replaces as an earlier version.
	Put(id string, content Content, original string) error
	// Delete leaves a tombstone, and keeps the record as an earlier version.
	Delete(id string) error
	// Erase removes an id's record with all its earlier versions, and leaves a tombstone.
	Erase(id string) error
}

type sqliteTx struct {
	ctx        context.Context
	tx         *sql.Tx
	statements map[string]*sql.Stmt
	head       int64
	erased     bool
}

// Update is that of Writer.
func (s *Store) Update(ctx context.Context, work func(Tx) error) error {
	t := &sqliteTx{ctx: ctx, statements: map[string]*sql.Stmt{}}
	err := s.transact(ctx, func(tx *sql.Tx) error {
		t.tx = tx
		if err := tx.QueryRowContext(ctx, "SELECT coalesce(max(seq), 0) FROM records").Scan(&t.head); err != nil {
			return err
		}
		return work(t)
	})
	if err == nil && t.erased {
		// The log still holds the erased text. If this fails, later writes overwrite it.
		_, _ = s.writer.ExecContext(context.WithoutCancel(ctx), "PRAGMA wal_checkpoint(TRUNCATE)")
	}
	return err
}

// prepared compiles each statement once for the transaction, which closes them.
func (t *sqliteTx) prepared(query string) (*sql.Stmt, error) {
	if statement := t.statements[query]; statement != nil {
		return statement, nil
	}
	statement, err := t.tx.PrepareContext(t.ctx, query)
	if err == nil {
		t.statements[query] = statement
	}
	return statement, err
}

// Statements run without the context: watching it costs a goroutine each, and
// the transaction is rolled back anyway when it ends.
func (t *sqliteTx) exec(query string, args ...any) error {
	statement, err := t.prepared(query)
	if err == nil {
		_, err = statement.Exec(args...)
	}
	return err
}

func (t *sqliteTx) scan(query, id string, into ...any) (found bool, err error) {
	statement, err := t.prepared(query)
	if err == nil {
		err = statement.QueryRow(id).Scan(into...)
	}
	if errors.Is(err, sql.ErrNoRows) {
		return false, nil
	}
	return err == nil, err
}

func (t *sqliteTx) Digest(id string) (digest Digest, used bool, err error) {
	var stored []byte
	used, err = t.scan("SELECT digest FROM records WHERE id = ?", id, &stored)
	copy(digest[:], stored)
	return digest, used, err
}

func (t *sqliteTx) Get(id string) (record *catalog.Record, original string, err error) {
	var data []byte
	if _, err := t.scan("SELECT record, coalesce(original, '') FROM records WHERE id = ?", id, &data, &original); err != nil {
		return nil, "", err
	}
	record, err = decode(id, data)
	return record, original, err
}

func (t *sqliteTx) Put(id string, content Content, original string) error {
	if content.record.Classified() {
		return errors.New("a record marked 秘密 or above cannot be stored")
	}
	public := content.record.HiddenReason() == ""
	marks, used, err := t.nextMarks(id, public)
	if err != nil {
		return err
	}
	if used {
		if err := t.exec(keepVersion, id); err != nil {
			return err
		}
	}
	return t.exec(replace, t.head, id, content.record.Source, time.Now().Unix(), public, marks.hidden, marks.erased,
		content.Digest[:], string(content.json), original)
}

func (t *sqliteTx) Delete(id string) error {
	marks, _, err := t.nextMarks(id, false)
	if err != nil {
		return err
	}
	if err := t.exec(keepVersion, id); err != nil {
		return err
	}
	return t.exec(replace, t.head, id, "", time.Now().Unix(), false, marks.hidden, marks.erased, nil, nil, nil)
}

func (t *sqliteTx) Erase(id string) error {
	marks, _, err := t.nextMarks(id, false)
	if err != nil {
		return err
	}
	if err := t.exec("DELETE FROM versions WHERE id = ?", id); err != nil {
		return err
	}
	t.erased = true
	return t.exec(replace, t.head, id, "", time.Now().Unix(), false, marks.hidden, t.head, nil, nil, nil)
}

const (
	replace     = "INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
	keepVersion = "INSERT INTO versions SELECT seq, id, changed_at, record, original FROM records WHERE id = ? AND record IS NOT NULL"
)

// marks are the sequence numbers that an id carries from version to version.
type marks struct{ hidden, erased int64 }

// nextMarks takes the next sequence number for a change to an id.
func (t *sqliteTx) nextMarks(id string, public bool) (m marks, used bool, err error) {
	t.head++
	var wasPublic bool
	used, err = t.scan("SELECT public, hidden_seq, erased_seq FROM records WHERE id = ?", id, &wasPublic, &m.hidden, &m.erased)
	if wasPublic && !public {
		m.hidden = t.head
	}
	return m, used, err
}
