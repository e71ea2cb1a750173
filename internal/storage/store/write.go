package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"

	"searchd/catalog"
)

// Writer is a store to change, or a rehearsal of one.
type Writer interface {
	// Update runs work in one transaction. When it returns nil, all of the work is
	// durable; otherwise none of it happened.
	Update(ctx context.Context, work func(Tx) error) error
	// Digests returns the digest of each record of a source, by id.
	Digests(ctx context.Context, source string) (map[string]Digest, error)
	// Look reads what is committed, and keeps no write waiting.
	Look(ctx context.Context) Reader
}

// Tx is a write transaction. It is for one goroutine, inside Update.
type Tx interface {
	Reader
	Journal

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
	// Erase removes an id's record with all its earlier versions, and leaves a tombstone and a Debt.
	Erase(id string) error

	// Place says where a source lies. If the region is another, each of the source's records counts as changed.
	Place(source string, p Placement) error
	// Guess reads all records of a source, and returns the region that they speak for, or "".
	Guess(source string) (region string, err error)
}

type writeTx struct {
	reads
	load       int64
	tx         *sql.Tx
	statements map[string]*sql.Stmt
	head, now  int64
	// last is the id that was last looked up, which is nearly always the next one written.
	last *state
	// lastRecord is the record that was last read, for the same reason.
	lastRecord *catalog.Record
}

// Update is that of Writer.
func (s *Store) Update(ctx context.Context, work func(Tx) error) error {
	t := &writeTx{reads: reads{ctx: ctx}, statements: map[string]*sql.Stmt{}}
	if !s.Shared() {
		// Watching it costs a goroutine for each statement, and the transaction is rolled back anyway when it ends.
		t.ctx = context.WithoutCancel(ctx)
	}
	return s.transact(ctx, func(tx *sql.Tx) error {
		t.tx, t.db = tx, tx
		if err := tx.QueryRowContext(ctx, "SELECT coalesce(max(seq), 0), "+s.clock()+" FROM records").Scan(&t.head, &t.now); err != nil {
			return err
		}
		return work(t)
	})
}

// prepared compiles each statement once for the transaction, which closes them.
func (t *writeTx) prepared(query string) (*sql.Stmt, error) {
	if statement := t.statements[query]; statement != nil {
		return statement, nil
	}
	statement, err := t.tx.PrepareContext(t.ctx, query)
	if err == nil {
		t.statements[query] = statement
	}
	return statement, err
}

func (t *writeTx) exec(query string, args ...any) error {
	statement, err := t.prepared(query)
	if err == nil {
		_, err = statement.ExecContext(t.ctx, args...)
	}
	return err
}

func (t *writeTx) scan(query, id string, into ...any) (found bool, err error) {
	statement, err := t.prepared(query)
	if err == nil {
		err = statement.QueryRowContext(t.ctx, id).Scan(into...)
	}
	if errors.Is(err, sql.ErrNoRows) {
		return false, nil
	}
	return err == nil, err
}

func (t *writeTx) Digest(id string) (digest Digest, used bool, err error) {
	s, err := t.stateOf(id)
	return s.digest, s.used, err
}

func (t *writeTx) Get(id string) (record *catalog.Record, original string, err error) {
	var data []byte
	var region string
	if _, err := t.scan("SELECT record, coalesce(original, ''), "+sourceRegion+" FROM records WHERE id = ?", id, &data, &original, &region); err != nil {
		return nil, "", err
	}
	record, err = decodeIn(region, id, data)
	return record, original, err
}

func (t *writeTx) Source(id string) (source string, err error) {
	s, err := t.stateOf(id)
	return s.source, err
}

func (t *writeTx) Put(id string, content Content, original string) error {
	return t.Set(id, Next{Content: content, Original: original})
}

func (t *writeTx) put(id string, content Content, original string, layers any) error {
	if content.record.Classified() {
		return errors.New("a record marked 秘密 or above cannot be stored")
	}
	next, err := t.next(id, content.record)
	if err == nil && next.used {
		err = t.exec(keepVersion, id)
	}
	if err != nil {
		return err
	}
	return t.replace(next, content.Digest[:], string(content.json), original, layers)
}

func (t *writeTx) Delete(id string) error { return t.Set(id, Next{}) }

func (t *writeTx) Set(id string, n Next) error {
	var layers any
	if n.Layers != nil {
		layers = string(n.Layers)
	}
	if n.Content.record != nil {
		return t.put(id, n.Content, n.Original, layers)
	}
	next, err := t.next(id, nil)
	if err == nil {
		err = t.exec(keepVersion, id)
	}
	if err != nil {
		return err
	}
	next.source = cmp.Or(n.Source, next.source)
	return t.replace(next, nil, nil, nil, layers)
}

func (t *writeTx) Erase(id string) error {
	next, err := t.next(id, nil)
	if err == nil {
		err = t.exec(keepErased, id)
	}
	if err == nil {
		err = t.exec("UPDATE versions SET record = '', original = '', layers = NULL WHERE id = ?", id)
	}
	if err == nil && next.used {
		err = t.exec("INSERT INTO erasures VALUES (?)", t.head)
	}
	if err != nil {
		return err
	}
	next.erasedSeq = t.head
	return t.replace(next, nil, nil, nil, nil)
}

const (
	keepVersion = "INSERT INTO versions SELECT seq, id, changed_at, coalesce(record, ''), coalesce(original, ''), load_number, layers FROM records WHERE id = ?"
	// keepErased keeps only which load touched the id, so that undoing it can say what does not come back.
	keepErased = "INSERT INTO versions SELECT seq, id, changed_at, '', '', load_number, NULL FROM records WHERE id = ?"
)

// state is what an id carries from version to version.
type state struct {
	id, source                                string
	digest                                    Digest
	used, public, layered                     bool
	changedAt, publicSeq, publicAt, erasedSeq int64
}

func (t *writeTx) stateOf(id string) (s state, err error) {
	if t.last != nil && t.last.id == id {
		return *t.last, nil
	}
	var digest []byte
	s.id = id
	s.used, err = t.scan("SELECT source, digest, public, public_seq, public_at, erased_seq, layers IS NOT NULL FROM records WHERE id = ?", id,
		&s.source, &digest, &s.public, &s.publicSeq, &s.publicAt, &s.erasedSeq, &s.layered)
	if copy(s.digest[:], digest); err == nil {
		t.last = new(s)
	}
	return s, err
}

// next takes the next sequence number for a change of an id to a record, or to none.
func (t *writeTx) next(id string, record *catalog.Record) (state, error) {
	t.head++
	s, err := t.stateOf(id)
	wasPublic := s.public
	if s.changedAt, s.public = t.now, false; record != nil {
		s.source, s.public = record.Source, record.HiddenReason() == ""
	}
	noticed := s.public != wasPublic
	if err == nil && s.public && wasPublic {
		noticed, err = t.differsInPublic(id, record)
	}
	if noticed {
		s.publicSeq, s.publicAt = t.head, s.changedAt
	}
	return s, err
}

// differsInPublic is false for a new phone number, which must not show in the public's feed.
func (t *writeTx) differsInPublic(id string, record *catalog.Record) (bool, error) {
	var err error
	stored := t.lastRecord
	if stored == nil || stored.ID != id {
		stored, _, err = t.Get(id)
	}
	if err != nil || stored.HiddenReason() != "" {
		return true, err
	}
	before, err := Encode(stored.View(catalog.Public))
	after, failure := Encode(record.View(catalog.Public))
	return before.Digest != after.Digest, errors.Join(err, failure)
}

func (t *writeTx) replace(s state, digest, record, original, layers any) error {
	if t.last, t.lastRecord = nil, nil; s.used {
		if err := t.exec("DELETE FROM records WHERE id = ?", s.id); err != nil {
			return err
		}
	}
	return t.exec("INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
		t.head, s.id, s.source, s.changedAt, s.public, s.publicSeq, s.publicAt, s.erasedSeq, digest, record, original, t.load, layers)
}
