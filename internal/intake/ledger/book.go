package ledger

import (
	"errors"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"searchd/catalog"
	"searchd/internal/storage/store"
)

// ErrForeign is for a change beyond the source that a load is confined to.
var ErrForeign = errors.New("this key is bound to another source")

// Journal is one load while it is made, which may take many transactions.
type Journal struct {
	store.Load
	// Preview, if set, lists the changes.
	Preview *Preview
	// Only, if set, is the one source that the load may change. Any other is ErrForeign.
	Only  string
	named map[string]bool
}

// NewJournal begins a load of a kind, by the name of a key.
func NewJournal(kind, by string) *Journal {
	return &Journal{Load: store.Load{Account: store.Account{Kind: kind, By: by}}, named: map[string]bool{}}
}

// Name notes a source that the load is about.
func (j *Journal) Name(source string) {
	if !j.named[source] && source != "" {
		j.named[source], j.Sources = true, append(j.Sources, source)
	}
}

// Book makes the changes of one transaction.
type Book struct {
	Tx store.Tx
	*Journal
	// dry counts and lists changes, and makes none.
	dry bool
}

// Keep runs work in a transaction, and stores the account of the load with what it changes.
func (j *Journal) Keep(tx store.Tx, work func(*Book) error) error {
	err := tx.SaveLoad(&j.Load)
	book, before := &Book{Tx: tx, Journal: j}, j.Closed+j.Deleted+j.Erased
	if err == nil {
		err = work(book)
	}
	// A guessed region must not outlive the public records that gave it.
	if gone := j.Closed + j.Deleted + j.Erased - before; gone > 0 {
		for i := 0; err == nil && i < len(j.Sources); i++ {
			var p store.Placement
			if p, err = tx.Placement(j.Sources[i]); err == nil && p.By == store.ByGuess {
				err = book.guessAfter(j.Sources[i], gone)
			}
		}
	}
	if err != nil {
		return err
	}
	return tx.SaveLoad(&j.Load)
}

// Try is Keep for work that is only to be counted and listed. Work does not see its own changes.
func (j *Journal) Try(tx store.Tx, work func(*Book) error) error {
	return work(&Book{Tx: tx, Journal: j, dry: true})
}

// Create stores a record under an id that was never used.
func (b *Book) Create(id string, r *catalog.Record, content store.Content, original string) error {
	b.Created++
	if b.Name(r.Source); b.Preview != nil {
		b.Preview.add(id, nil, r)
	}
	return b.Tx.Put(id, content, original)
}

// Save replaces an entry as it was read by what it has become, if that is anything else.
func (b *Book) Save(before, after Entry) error {
	if before.same(&after) {
		return nil
	}
	return b.Replace(before, after, store.Content{})
}

// Replace is Save for an entry that is known to differ. Stated may be the encoding of what it states, or zero.
func (b *Book) Replace(before, after Entry, stated store.Content) (err error) {
	if !b.reaches(before.Source) || !b.reaches(after.Source) {
		return ErrForeign
	}
	was, now := before.Shown(), after.Shown()
	if r := after.Corrected(); r != nil && r.Classified() {
		return b.Erase(before)
	}
	b.Name(before.Source)
	b.Name(after.Source)
	if b.count(was, now); b.Preview != nil {
		b.Preview.add(after.ID, was, now)
	}
	if b.dry {
		return nil
	}
	next := store.Next{Content: stated, Original: after.Original, Source: after.Source}
	if !after.empty() {
		stored := storedLayers{Layers: after.Layers, Stated: after.Stated, StatedBy: after.StatedBy}
		if next.Content = (store.Content{}); now == nil {
			stored.Original = after.Original
		}
		next.Layers, err = json.Marshal(stored, json.Deterministic(true))
	}
	if err == nil && now != nil && next.Content.Digest == (store.Digest{}) {
		next.Content, err = store.Encode(now)
	}
	// A later file may have the row as it was stated, or with the corrections taken up.
	for _, r := range slices.Compact([]*catalog.Record{after.Stated, now}) {
		if err == nil && r != nil && IsHashID(after.ID) && !strings.HasPrefix(after.ID, HashID(r)) {
			err = b.Tx.Alias(after.Source, HashID(r), after.ID)
		}
	}
	if err != nil {
		return err
	}
	return b.Tx.Set(after.ID, next)
}

func (b *Book) reaches(source string) bool { return b.Only == "" || source == b.Only }

func (b *Book) count(was, now *catalog.Record) {
	switch {
	case was == nil && now != nil:
		b.Created++
	case was != nil && now == nil:
		b.Deleted++
	default:
		b.Updated++
	}
	if closed, opened := exposure(was, now); closed {
		b.Closed++
	} else if opened {
		b.Opened++
	}
}

// Erase removes a record with its layers and history, and so the copies that were merged into it.
func (b *Book) Erase(e Entry) error {
	if b.Name(e.Source); e.Stated != nil {
		b.Erased++
		if b.Preview != nil {
			b.Preview.erase(e.ID)
		}
	}
	if b.dry {
		return nil
	}
	likeness := e.Erased
	if e.Stated != nil {
		likeness = Likeness(e.Stated)
	}
	err := b.Tx.Erase(e.ID)
	if err == nil && likeness != "" {
		layers, _ := json.Marshal(storedLayers{Layers: Layers{Erased: likeness}}) // a string cannot fail
		err = b.Tx.Set(e.ID, store.Next{Layers: layers})
	}
	for _, absorbed := range e.Absorbed {
		var other Entry
		if err == nil {
			other, err = Read(b.Tx, absorbed)
		}
		if err == nil && other.Into == e.ID {
			err = b.Erase(other)
		}
	}
	return err
}

// Configure changes a source's settings so that undoing the load puts them back.
func (b *Book) Configure(source string, change func(*store.Settings)) error {
	s, err := b.Tx.Settings(source)
	if err != nil || b.dry {
		return err
	}
	before := s
	if change(&s); equal(before, s) {
		return nil
	}
	if _, noted := b.Settings[source]; !noted {
		if b.Settings == nil {
			b.Settings = map[string]store.Settings{}
		}
		b.Settings[source] = before
	}
	b.Name(source)
	return b.Tx.Configure(source, s)
}

// Resolve returns the source that takes the files of one that may have been merged or renamed.
func Resolve(from store.Reader, source string) (string, store.Settings, error) {
	const longestChain = 100
	s, err := from.Settings(source)
	for i := 0; err == nil && s.MergedInto != "" && i < longestChain; i++ {
		source = s.MergedInto
		s, err = from.Settings(source)
	}
	return source, s, err
}
