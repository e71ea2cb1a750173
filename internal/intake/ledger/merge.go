package ledger

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"searchd/dictionaries"
	"searchd/internal/storage/store"
)

// Why sources cannot be merged or removed.
var (
	ErrNoSource   = errors.New("there is no such source")
	ErrSameSource = errors.New("a source cannot be merged into itself")
)

// Merger is the account of a merge.
type Merger struct {
	// Joined counts the resources that both sources had, and Moved the old one's other records.
	Joined int `json:"joined"`
	Moved  int `json:"moved"`
	// Renamed is true if the new source had no records. The keys that were bound to the old one are then bound to it.
	Renamed bool `json:"renamed"`
}

// Merge moves the records of one source into another, which then takes its later files too. Where both have
// a resource, the earlier record keeps its id and gets the content of the later.
func (b *Book) Merge(old, into string, local *dictionaries.Local) (m Merger, err error) {
	if old == into {
		return m, ErrSameSource
	}
	ours, err := TraitsOfSource(b.Tx, old, local)
	if err == nil && len(ours) == 0 {
		err = ErrNoSource
	}
	theirs, failure := TraitsOfSource(b.Tx, into, local)
	ids, unlisted := b.idsOf(old)
	if err = cmp.Or(err, failure, unlisted); err != nil {
		return m, err
	}
	m.Renamed = len(theirs) == 0
	twins := map[string]string{}
	for i, j := range Pair(theirs, ours, Trusting).Of {
		if j >= 0 {
			twins[ours[j].ID] = theirs[i].ID
		}
	}
	if err := b.mergeSettings(old, into, m.Renamed); err != nil {
		return m, err
	}
	var marks []store.Mark
	for _, id := range ids {
		e, err := Read(b.Tx, id)
		if e.Stated != nil {
			marks = append(marks, store.MarkOf(e.Stated.Title))
		}
		switch twin, joined := twins[id]; {
		case err != nil:
		case joined:
			m.Joined++
			err = b.join(e, twin, into)
		default:
			if e.Shown() != nil {
				m.Moved++
			}
			moved := e
			moved.MoveTo(into)
			err = b.Save(e, moved)
		}
		if err != nil {
			return m, err
		}
	}
	if b.dry {
		return m, nil
	}
	for batch := range slices.Chunk(marks, 2000) {
		err = cmp.Or(err, b.Tx.AddMarks(into, batch))
	}
	if err != nil || m.Renamed {
		return m, err
	}
	return m, b.guessAgain(into)
}

func (b *Book) idsOf(source string) (ids []string, err error) {
	err = b.Tx.EachOf(source, func(s store.State) error {
		ids = append(ids, s.ID)
		return nil
	})
	slices.Sort(ids)
	return ids, err
}

func (b *Book) mergeSettings(old, into string, renamed bool) error {
	if b.dry {
		return nil
	}
	var settings store.Settings
	err := b.Configure(old, func(s *store.Settings) { settings, s.MergedInto = *s, into })
	err = cmp.Or(err, b.Configure(into, func(s *store.Settings) {
		if s.MergedInto, s.Mixed = "", s.Mixed || settings.Mixed; len(s.Columns) == 0 {
			s.Columns = settings.Columns
		}
	}))
	place, failure := b.Tx.Placement(old)
	other, unknown := b.Tx.Placement(into)
	if err = cmp.Or(err, failure, unknown); err == nil && other.By != store.ByOperator && (renamed || place.By == store.ByOperator) {
		err = b.Tx.Place(into, place)
	}
	if err != nil || !renamed {
		return err
	}
	b.Rebound = []string{old, into}
	return b.Tx.Rebind(old, into)
}

// join makes one record of two copies.
func (b *Book) join(earlier Entry, twin, source string) error {
	later, err := Read(b.Tx, twin)
	if err != nil {
		return err
	}
	if later.StatedBy < earlier.StatedBy {
		earlier, later = later, earlier
	}
	kept, lost := earlier, later
	if !IsHashID(later.ID) { // its files will state that id again
		kept, lost = later, earlier
	}
	next := kept
	next.Corrections = map[string]Correction{}
	maps.Copy(next.Corrections, earlier.Corrections)
	maps.Copy(next.Corrections, later.Corrections)
	next.Stale, next.Absorbed = slices.Concat(earlier.Stale, later.Stale), append(slices.Clip(kept.Absorbed), lost.ID)
	if lost.Floor != nil {
		next.hold(lost.Floor)
	}
	next.Restate(later.Stated, later.Original, later.StatedBy)
	if next.Absence = later.Absence; earlier.Absence == Withdrawn || Fingerprint(earlier.Stated) == Fingerprint(later.Stated) {
		next.Absence = cmp.Or(earlier.Absence, later.Absence)
	}
	next.Restrict(later.Corrected()) // a correction that opened the earlier copy does not open the later
	if earlier.Stated.Tightened(later.Stated) != nil {
		next.outdate(earlier.Stated)
	}
	next.MoveTo(source)
	// Into makes the rows of the copy's file pass it over, and find the record that is kept.
	gone := Entry{ID: lost.ID, Source: lost.Source, Layers: Layers{Into: kept.ID, Absorbed: lost.Absorbed}}
	if err := b.Save(lost, gone); err != nil {
		return err
	}
	return b.Save(kept, next)
}

// Remove deletes the records of a source. Their history stays.
func (b *Book) Remove(source string) error {
	ids, err := b.idsOf(source)
	for _, id := range ids {
		var e Entry
		if err == nil {
			e, err = Read(b.Tx, id)
		}
		if err == nil {
			dropped := e
			dropped.Drop()
			err = b.Save(e, dropped)
		}
	}
	if err == nil && b.Counts == (store.Counts{}) {
		return ErrNoSource
	}
	if err != nil {
		return err
	}
	return b.Configure(source, func(s *store.Settings) { s.Mixed = false })
}
