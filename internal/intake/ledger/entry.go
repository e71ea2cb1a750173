package ledger

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/storage/store"
)

// Absence says why a record that a file stated is not in the catalog.
type Absence string

const (
	// Withdrawn is by staff, and holds whatever later files say.
	Withdrawn Absence = "withdrawn"
	// Deleted holds until a file says something new of the record.
	Deleted Absence = "deleted"
)

// Layers is all that an id has besides what was stated. Most ids have none.
type Layers struct {
	Corrections map[string]Correction `json:"corrections,omitempty"`
	Absence     Absence               `json:"absence,omitempty"`
	// Floor has only markings. They came from elsewhere than the record's own file, and hold until that file has them too.
	Floor *catalog.Record `json:"floor,omitempty"`
	// Stale has the Fingerprint of each content that was put aside on purpose, and that an old file must not bring back.
	Stale []string `json:"stale,omitempty"`
	// Erased is the Likeness of a record that was erased.
	Erased string `json:"erased,omitempty"`
	// Absorbed has the copies that a merge deleted in favour of this record, and each of those has its id as Into.
	Absorbed []string `json:"absorbed,omitempty"`
	Into     string   `json:"into,omitempty"`
}

func (l *Layers) empty() bool {
	return len(l.Corrections)+len(l.Stale)+len(l.Absorbed) == 0 && l.Absence == "" && l.Floor == nil && l.Erased+l.Into == ""
}

// storedLayers is store.State.Layers. The store's own record is the one that is shown, so that reading needs no layers.
type storedLayers struct {
	Layers
	Stated   *catalog.Record `json:"stated,omitempty"`
	StatedBy int64           `json:"stated_by,omitzero"`
	Original string          `json:"original,omitempty"` // while there is no record to keep it with
}

// Entry is an id with its layers. Methods that change one leave its copies as they were.
type Entry struct {
	ID, Source string
	// Stated is nil if no file states the record now. StatedBy is the load that brought it.
	Stated   *catalog.Record
	StatedBy int64
	Original string
	Layers
}

// EntryOf takes a state of the store apart.
func EntryOf(s store.State) (Entry, error) {
	e := Entry{ID: s.ID, Source: s.Source, Stated: s.Record, StatedBy: s.Load, Original: s.Original}
	if s.Layers != nil {
		var stored storedLayers
		if err := json.Unmarshal(s.Layers, &stored); err != nil {
			return e, fmt.Errorf("stored record %q is damaged: %w", s.ID, err)
		}
		e.Layers, e.Stated, e.StatedBy, e.Original = stored.Layers, stored.Stated, stored.StatedBy, cmp.Or(stored.Original, s.Original)
	}
	if e.Stated != nil {
		e.Stated.ID, e.Source = s.ID, e.Stated.Source
	}
	return e, nil
}

// Read returns the entry of an id. Its Source is "" if the id was never used.
func Read(from store.Reader, id string) (Entry, error) {
	s, err := from.State(id)
	if err != nil {
		return Entry{}, err
	}
	return EntryOf(s)
}

// Shown returns the record as the catalog has it, or nil. It can share memory with Stated.
func (e *Entry) Shown() *catalog.Record {
	if e.Absence != "" {
		return nil
	}
	return e.Corrected()
}

// Corrected is Shown, whether or not the record is withdrawn or deleted.
func (e *Entry) Corrected() *catalog.Record {
	if e.Stated == nil || (len(e.Corrections) == 0 && e.Floor == nil) {
		return e.Stated
	}
	r := *e.Stated
	for _, f := range fields {
		if c, corrected := e.Corrections[f.name]; corrected {
			f.set(&r, c.Value)
		}
	}
	if e.Floor != nil {
		return cmp.Or(r.Tightened(e.Floor), &r)
	}
	return &r
}

// MoveTo puts the entry into another source.
func (e *Entry) MoveTo(source string) {
	if e.Source = source; e.Stated != nil {
		moved := *e.Stated
		moved.Source, e.Stated = source, &moved
	}
}

// Restate takes what a file now says. It returns the corrected fields that the file has changed: those where
// the correction still holds, and those where the file's stricter marking has ended it.
func (e *Entry) Restate(r *catalog.Record, original string, load int64) (disputed, overruled []string) {
	stated := *r
	stated.ID = e.ID
	e.Stated, e.Source, e.Original, e.StatedBy, e.Erased, e.Into = &stated, r.Source, original, load, "", ""
	if e.Absence == Deleted {
		e.Absence = ""
	}
	disputed, overruled = e.reconcile()
	if floor := e.Floor; floor != nil && r.Tightened(floor) == nil {
		if e.Floor = nil; e.Corrected().Tightened(floor) != nil { // a correction would open it
			e.Floor = floor
		}
	}
	return disputed, overruled
}

// Restrict makes the markings of another record hold for this one too, and reports whether that hides more.
// It is not for a record that is classified.
func (e *Entry) Restrict(marked *catalog.Record) bool {
	now := e.Corrected()
	if now == nil || now.Tightened(marked) == nil {
		return false
	}
	e.hold(marked)
	return true
}

// Mark is Restrict for markings that a file has stated, which must outlast any correction that hides as much.
func (e *Entry) Mark(marked *catalog.Record) bool {
	hidesMore := e.Restrict(marked)
	if e.Stated != nil && e.Stated.Tightened(marked) != nil {
		e.hold(marked)
	}
	return hidesMore
}

// hold adds the markings of a record to the floor, and none of its other text.
func (e *Entry) hold(marked *catalog.Record) {
	floor := *cmp.Or(e.Floor, &catalog.Record{})
	floor.Items = slices.Clone(floor.Items)
	for _, item := range slices.Concat(e.Stated.Items, marked.Items) {
		if !slices.ContainsFunc(floor.Items, func(known catalog.Item) bool { return known.Name == item.Name }) {
			floor.Items = append(floor.Items, catalog.Item{Name: item.Name})
		}
	}
	if raised := floor.Tightened(marked); raised != nil {
		raised.Items = slices.DeleteFunc(raised.Items, func(item catalog.Item) bool { return len(item.Opening) == 0 })
		e.Floor = raised
	}
}

// Supersede is Restate for a change that is made on purpose, and not by a delivery. The file that the record
// came in can then neither put its old content back, nor reopen what this closes.
// It ends the corrections of the fields that it changes, but for a marking that is stricter.
func (e *Entry) Supersede(r *catalog.Record, original string, load int64) (disputed, overruled []string) {
	before, floored := e.Stated, e.Floor != nil
	if before != nil {
		e.outdate(before)
	}
	e.Stale, e.Floor = slices.DeleteFunc(slices.Clone(e.Stale), func(f string) bool { return f == Fingerprint(r) }), nil
	disputed, overruled = e.Restate(r, original, load)
	disputed = slices.DeleteFunc(disputed, func(name string) bool {
		if Choices[name] == nil {
			delete(e.Corrections, name)
		}
		return Choices[name] == nil
	})
	if floored || (before != nil && before.Tightened(r) != nil) {
		e.hold(r)
	}
	return disputed, overruled
}

func (e *Entry) outdate(r *catalog.Record) {
	const most = 16
	if f := Fingerprint(r); !slices.Contains(e.Stale, f) {
		// The first is that of the file, which is the likeliest to come again.
		e.Stale = append(slices.Clip(e.Stale[:min(len(e.Stale), most-1)]), f)
	}
}

// Outdated reports whether a row is one that was put aside on purpose.
func (e *Entry) Outdated(r *catalog.Record) bool {
	return len(e.Stale) > 0 && slices.Contains(e.Stale, Fingerprint(r))
}

// Remove takes the record out of the catalog, for a reason.
func (e *Entry) Remove(why Absence) {
	if e.Absence != Withdrawn {
		e.Absence = why
	}
	if why == Deleted {
		e.outdate(e.Stated)
	}
}

// Drop says that no file states the record any more. Corrections and a withdrawal wait for its return.
func (e *Entry) Drop() {
	if e.Absence != Withdrawn {
		e.Stated, e.Original = nil, ""
	}
}

func (e *Entry) same(other *Entry) bool {
	return e.Source == other.Source && Fingerprint(e.Stated) == Fingerprint(other.Stated) && maps.Equal(e.Corrections, other.Corrections) &&
		e.Absence == other.Absence && Fingerprint(e.Floor) == Fingerprint(other.Floor) &&
		slices.Equal(e.Stale, other.Stale) && slices.Equal(e.Absorbed, other.Absorbed) && e.Erased+e.Into == other.Erased+other.Into
}

// Fingerprint tells contents apart, whatever their ids and sources. It is "" for nil.
func Fingerprint(r *catalog.Record) string {
	if r == nil {
		return ""
	}
	anywhere := *r
	anywhere.Source = ""
	content, _ := store.Encode(&anywhere) // what cannot be encoded is refused when it is stored
	return hex.EncodeToString(content.Digest[:8])
}

// Likeness is the same for the rows of one resource in any edition, until one states another security class.
func Likeness(r *catalog.Record) string {
	return Hash(dictionaries.Key(r.Title), dictionaries.Key(firstProvider(r).Name), dictionaries.Key(r.Abstract), Value(r, "security"))
}

// HashID is the Hash of a row that has what a record has.
func HashID(r *catalog.Record) string {
	return Hash(r.Source, r.Title, firstProvider(r).Name, firstLink(r))
}

// Hash identifies a row that states no id, by its source, title, provider and link. Stored ids depend on it: never change it.
func Hash(parts ...string) string {
	sum := sha256.New()
	for _, part := range parts {
		_, _ = fmt.Fprintf(sum, "%d:%s", len(part), part) // a hash cannot fail
	}
	return hex.EncodeToString(sum.Sum(nil)[:10])
}

// IsHashID reports whether an id has the form of one from HashID, with or without a number after it.
func IsHashID(id string) bool {
	hash, _, _ := strings.Cut(id, "-")
	return len(hash) == 20 && strings.Trim(hash, "0123456789abcdef") == ""
}

func firstProvider(r *catalog.Record) catalog.Party {
	if len(r.Providers) == 0 {
		return catalog.Party{}
	}
	return r.Providers[0]
}

func firstLink(r *catalog.Record) string {
	if len(r.Links) == 0 {
		return ""
	}
	return r.Links[0].URL
}

// equal takes an empty list for none, as the store does.
func equal(a, b any) bool {
	if reflect.DeepEqual(a, b) {
		return true
	}
	x, _ := json.Marshal(a) // parts of records cannot fail
	y, _ := json.Marshal(b)
	return string(x) == string(y)
}
