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
	// Source returns that of an id's record, or of its last one. It is "" if the id was never used.
	Source(id string) (string, error)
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

func (t *sqliteTx) Source(id string) (source string, err error) {
	_, err = t.scan("SELECT source FROM records WHERE id = ?", id, &source)
	return source, err
}

func (t *sqliteTx) Put(id string, content Content, original string) error {
	if content.record.Classified() {
		return errors.New("a record marked 秘密 or above cannot be stored")
	}
	next, used, err := t.next(id, content.record)
	if err == nil && used {
		err = t.exec(keepVersion, id)
	}
	if err != nil {
		return err
	}
	return t.replace(id, next, content.Digest[:], string(content.json), original)
}

func (t *sqliteTx) Delete(id string) error {
	next, _, err := t.next(id, nil)
	if err == nil {
		err = t.exec(keepVersion, id)
	}
	if err != nil {
		return err
	}
	return t.replace(id, next, nil, nil, nil)
}

func (t *sqliteTx) Erase(id string) error {
	next, _, err := t.next(id, nil)
	if err == nil {
		err = t.exec("DELETE FROM versions WHERE id = ?", id)
	}
	if err != nil {
		return err
	}
	t.erased, next.erasedSeq = true, t.head
	return t.replace(id, next, nil, nil, nil)
}

const keepVersion = "INSERT INTO versions SELECT seq, id, changed_at, record, original FROM records WHERE id = ? AND record IS NOT NULL"

// state is what an id carries from version to version.
type state struct {
	source                                    string
	public                                    bool
	changedAt, publicSeq, publicAt, erasedSeq int64
}

// next takes the next sequence number for a change of an id to a record, or to none.
func (t *sqliteTx) next(id string, record *catalog.Record) (s state, used bool, err error) {
	t.head++
	used, err = t.scan("SELECT source, public, public_seq, public_at, erased_seq FROM records WHERE id = ?", id,
		&s.source, &s.public, &s.publicSeq, &s.publicAt, &s.erasedSeq)
	wasPublic := s.public
	if s.changedAt, s.public = time.Now().Unix(), false; record != nil {
		s.source, s.public = record.Source, record.HiddenReason() == ""
	}
	noticed := s.public != wasPublic
	if err == nil && s.public && wasPublic {
		noticed, err = t.differsInPublic(id, record)
	}
	if noticed {
		s.publicSeq, s.publicAt = t.head, s.changedAt
	}
	return s, used, err
}

// differsInPublic is false for a new phone number, which must not show in the public's feed.
func (t *sqliteTx) differsInPublic(id string, record *catalog.Record) (bool, error) {
	stored, _, err := t.Get(id)
	if err != nil || stored.HiddenReason() != "" {
		return true, err
	}
	before, err := Encode(stored.View(catalog.Public))
	after, failure := Encode(record.View(catalog.Public))
	return before.Digest != after.Digest, errors.Join(err, failure)
}

func (t *sqliteTx) replace(id string, s state, digest, record, original any) error {
	return t.exec("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
		t.head, id, s.source, s.changedAt, s.public, s.publicSeq, s.publicAt, s.erasedSeq, digest, record, original)
}
