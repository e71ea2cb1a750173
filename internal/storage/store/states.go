package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"searchd/catalog"
)

// Reader answers questions about ids, sources and loads, inside a transaction or outside any.
// A function that it calls back must not use the store.
type Reader interface {
	// State returns what an id has now. Its Source is "" if it was never used.
	State(id string) (State, error)
	// States returns all that an id has had, the earliest first.
	States(id string) ([]State, error)
	// EachOf calls use with the ids of a source that have a record or layers, without their original texts.
	EachOf(source string, use func(State) error) error
	// EachLayered is EachOf for only those with layers.
	EachLayered(source string, use func(State) error) error
	// Exceeds reports whether a source has more than a number of records.
	Exceeds(source string, records int) (bool, error)

	// Placement returns where a source lies. It is zero for an unknown one.
	Placement(source string) (Placement, error)
	// Settings are zero for an unknown source.
	Settings(source string) (Settings, error)
	// Aliased reports whether Aliases has any for a source.
	Aliased(source string) (bool, error)
	// Aliases returns the ids that a source's rows with a hash have been stored under, other than those made from it.
	Aliases(source, hash string) ([]string, error)
	// Marked returns the sources that have any of some marks.
	Marked(marks []Mark) ([]Overlap, error)

	// Load returns one by its number, or nil.
	Load(number int64) (*Load, error)
	// Loads returns up to limit, the latest first. Source may be "" for all, and before 0 for no bound on their numbers.
	Loads(source string, before int64, limit int) ([]Load, error)
	// Touched returns the ids that a load changed, in order.
	Touched(load *Load) ([]string, error)
}

// State is an id at one time.
type State struct {
	ID string
	// Source is "" in an earlier version.
	Source string
	// Record is as the catalog shows it. It is nil in a tombstone.
	Record   *catalog.Record
	Digest   Digest
	Original string
	// Layers has what lies under and over the record, such as corrections. The store keeps it unread, and erases it with the record.
	Layers []byte
	// Load made this state. It is 0 for one from before loads were recorded.
	Load int64
	At   time.Time
	// ErasedSeq is the change that last erased the id's history. It is 0 if none did, and in an earlier version.
	ErasedSeq int64

	json []byte
}

// Peek is what can be told of an id without reading its record.
type Peek struct {
	Source        string
	Digest        Digest
	Used, Layered bool
}

// Next is the state that an id is to have. Without Content it is a tombstone, which stays in its source unless Source is set.
type Next struct {
	Content          Content
	Original, Source string
	Layers           []byte
}

// reads is the Reader. Without a db it is that of an empty store.
type reads struct {
	ctx context.Context
	db  reader
}

// Look is that of Writer.
func (s *Store) Look(ctx context.Context) Reader { return reads{ctx, s.readers} }

func (r reads) one(query string, args []any, into ...any) (found bool, err error) {
	if r.db == nil {
		return false, nil
	}
	if err = r.db.QueryRowContext(r.ctx, query, args...).Scan(into...); errors.Is(err, sql.ErrNoRows) {
		return false, nil
	}
	return err == nil, err
}

func (r reads) each(use func(*sql.Rows) error, query string, args ...any) error {
	if r.db == nil {
		return nil
	}
	rows, err := r.db.QueryContext(r.ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := use(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

func (r reads) texts(query string, args ...any) (all []string, err error) {
	err = r.each(func(rows *sql.Rows) error {
		all = append(all, "")
		return rows.Scan(&all[len(all)-1])
	}, query, args...)
	return all, err
}

const (
	stateColumns = "id, source, digest, record, layers, load_number, changed_at, erased_seq"
	stateByID    = "SELECT " + stateColumns + ", coalesce(original, '') FROM records WHERE id = ?"
)

func scanState(scan func(...any) error) (s State, err error) {
	var digest, data []byte
	if err = scan(&s.ID, &s.Source, &digest, &data, &s.Layers, &s.Load, (*moment)(&s.At), &s.ErasedSeq, &s.Original); err == nil && len(data) > 0 {
		s.Record, err = decode(s.ID, data)
	}
	copy(s.Digest[:], digest)
	return s, err
}

func (r reads) states(use func(State) error, query string, args ...any) error {
	return r.each(func(rows *sql.Rows) error {
		s, err := scanState(rows.Scan)
		if err != nil {
			return err
		}
		return use(s)
	}, query, args...)
}

func (r reads) State(id string) (State, error) {
	found := State{ID: id}
	err := r.states(func(s State) error { found = s; return nil }, stateByID, id)
	return found, err
}

func (t *writeTx) State(id string) (State, error) {
	s, err := scanState(func(into ...any) error {
		_, err := t.scan(stateByID, id, into...)
		return err
	})
	s.ID, t.lastRecord = id, s.Record
	return s, err
}

func (t *writeTx) Peek(id string) (Peek, error) {
	s, err := t.stateOf(id)
	return Peek{Source: s.source, Digest: s.digest, Used: s.used, Layered: s.layered}, err
}

func (r reads) States(id string) (all []State, err error) {
	keep := func(s State) error { all = append(all, s); return nil }
	if err = r.states(keep, "SELECT id, '', NULL, record, layers, load_number, changed_at, 0, original FROM versions WHERE id = ? ORDER BY seq", id); err == nil {
		err = r.states(keep, stateByID, id)
	}
	return all, err
}

func (r reads) EachOf(source string, use func(State) error) error {
	if err := r.states(use, "SELECT "+stateColumns+", '' FROM records WHERE source = ? AND digest IS NOT NULL", source); err != nil {
		return err
	}
	return r.states(use, "SELECT "+stateColumns+", '' FROM records WHERE source = ? AND layers IS NOT NULL AND digest IS NULL", source)
}

func (r reads) EachLayered(source string, use func(State) error) error {
	return r.states(use, "SELECT "+stateColumns+", '' FROM records WHERE source = ? AND layers IS NOT NULL", source)
}

func (r reads) Exceeds(source string, records int) (more bool, err error) {
	_, err = r.one("SELECT EXISTS (SELECT 1 FROM records WHERE source = ? AND digest IS NOT NULL LIMIT 1 OFFSET ?)", []any{source, records}, &more)
	return more, err
}
