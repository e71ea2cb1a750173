package store

import (
	"cmp"
	"database/sql"
	"math"
	"time"

	"github.com/go-json-experiment/json"
)

// Journal is the part of a transaction that keeps layers, loads and what later loads need.
type Journal interface {
	Peek(id string) (Peek, error)
	// Set gives an id its next state, and keeps the one that it had as an earlier version.
	Set(id string, next Next) error

	// SaveLoad stores a load, and numbers it if it is new. The transaction's later changes are that load's.
	SaveLoad(load *Load) error
	// MarkUndone says which load undid another. By is 0 if that was itself undone.
	MarkUndone(number, by int64) error

	Configure(source string, s Settings) error
	Alias(source, hash, id string) error
	// AddMarks keeps a sample of the marks of a batch of a source's records.
	AddMarks(source string, marks []Mark) error
	// Rebind binds the keys of one source to another.
	Rebind(from, to string) error
}

// Load is one change to the catalog that can be undone as a whole: a run of files, an edit, a merge.
type Load struct {
	Number int64     `json:"number"`
	At     time.Time `json:"at"`
	// UndoneBy is the load that undid this one, or 0.
	UndoneBy int64 `json:"undone_by"`
	Account
	// Sources are those that it read into or changed. Saving only adds to them.
	Sources []string `json:"sources"`

	// AfterSeq is a change that all of its own come after.
	AfterSeq int64 `json:"-"`
	// saved counts the Sources that are stored.
	saved int
}

// Account says what a load was. It has no text of any record, so that an erasure need not look here.
type Account struct {
	// Kind is load, harvest, replace, delete, withdraw, edit, reset, merge, remove, columns or undo.
	Kind string `json:"kind"`
	// By is the name of a key, and "" for the command line.
	By string `json:"by"`
	// Files has the names of the first few.
	Files []string `json:"files"`
	// Undoes is the load that an undo undid.
	Undoes int64 `json:"undoes,omitzero"`
	// Finished is false while the load runs, and stays so if it was cut short.
	Finished bool `json:"finished"`
	Counts
	Rejected int `json:"rejected"`
	// Settings has those that the load changed, as they were, by source.
	Settings map[string]Settings `json:"settings_before,omitempty"`
	// Rebound has the source whose keys the load bound to another, and that other.
	Rebound []string `json:"rebound,omitempty"`
}

// Counts says what became of records. Closed and Opened count those of Updated that the public sees less or more of.
type Counts struct {
	Created int `json:"created"`
	Updated int `json:"updated"`
	Deleted int `json:"deleted"`
	Erased  int `json:"erased"`
	Closed  int `json:"closed"`
	Opened  int `json:"opened"`
}

func (t *writeTx) SaveLoad(l *Load) error {
	account, err := json.Marshal(l.Account, json.Deterministic(true))
	switch {
	case err != nil:
	case l.Number == 0:
		l.At, l.AfterSeq, l.saved = time.Unix(t.now, 0).UTC(), t.head, 0
		_, err = t.one("INSERT INTO loads VALUES ((SELECT coalesce(max(number), 0) + 1 FROM loads), ?, ?, 0, ?) RETURNING number",
			[]any{t.now, t.head, string(account)}, &l.Number)
	default:
		err = t.exec("UPDATE loads SET account = ? WHERE number = ?", string(account), l.Number)
	}
	for ; err == nil && l.saved < len(l.Sources); l.saved++ {
		err = t.exec("INSERT INTO load_sources VALUES (?, ?) ON CONFLICT DO NOTHING", l.Sources[l.saved], l.Number)
	}
	t.load = l.Number
	return err
}

func (t *writeTx) MarkUndone(number, by int64) error {
	return t.exec("UPDATE loads SET undone_by = ? WHERE number = ?", by, number)
}

func (r reads) Load(number int64) (*Load, error) {
	found, err := r.loads("number = ?", number)
	if len(found) == 0 {
		return nil, err
	}
	return &found[0], err
}

func (r reads) Loads(source string, before int64, limit int) ([]Load, error) {
	before = cmp.Or(before, math.MaxInt64)
	if source == "" {
		return r.loads("number < ? ORDER BY number DESC LIMIT ?", before, limit)
	}
	return r.loads("number IN (SELECT load_number FROM load_sources WHERE source = ? AND load_number < ? ORDER BY load_number DESC LIMIT ?) ORDER BY number DESC",
		source, before, limit)
}

func (r reads) loads(condition string, args ...any) ([]Load, error) {
	all := []Load{}
	err := r.each(func(rows *sql.Rows) error {
		var l Load
		var account []byte
		err := rows.Scan(&l.Number, (*moment)(&l.At), &l.AfterSeq, &l.UndoneBy, &account)
		if err == nil {
			err = json.Unmarshal(account, &l.Account)
		}
		all = append(all, l)
		return err
	}, "SELECT number, at, after_seq, undone_by, account FROM loads WHERE "+condition, args...)
	for i := 0; err == nil && i < len(all); i++ {
		all[i].Sources, err = r.texts("SELECT source FROM load_sources WHERE load_number = ? ORDER BY source", all[i].Number)
	}
	return all, err
}

// Touched needs no index on the load, which would slow each write, since sequence numbers bound the search.
func (r reads) Touched(l *Load) ([]string, error) {
	return r.texts("SELECT id FROM records WHERE seq > ? AND load_number = ? UNION SELECT id FROM versions WHERE seq > ? AND load_number = ? ORDER BY id",
		l.AfterSeq, l.Number, l.AfterSeq, l.Number)
}
