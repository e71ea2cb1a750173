package importer

import (
	"cmp"
	"fmt"

	"searchd/catalog"
	"searchd/internal/storage/store"
	"searchd/internal/text/message"
)

// turn is when a row is applied. Rows that wait are settled in three turns, so
// that a rejected row restricts the record that it surely is, or else one that no sound row is.
type turn int

const (
	onArrival turn = iota
	surelyRejected
	sound
	otherRejected
)

// apply gives a row its id and its effect on the store, or leaves it waiting for a later turn.
func (f *fileLoad) apply(tx store.Tx, r *row, when turn) error {
	r.outcome = nothing
	switch {
	case r.Rejected() && !restricted(r.Record):
		return nil
	case f.refuseErased(r):
		return nil
	case r.Record.ID == "":
		return f.applyHashed(tx, r, when)
	case when == onArrival:
		return f.applyStated(tx, r)
	}
	if foreign, err := f.refuseForeign(tx, r); foreign || err != nil {
		return err
	}
	digest, _, err := tx.Digest(r.Record.ID)
	if err != nil {
		return err
	}
	return f.putStated(r, digest)
}

// refuseForeign rejects a row of a confined load whose stated id is another source's.
func (f *fileLoad) refuseForeign(tx store.Tx, r *row) (bool, error) {
	if !f.options.Confined {
		return false, nil
	}
	source, err := tx.Source(r.Record.ID)
	if err != nil || source == "" || source == f.options.Reading.Source {
		return false, err
	}
	f.reject(r, message.New("id-foreign", message.Quote(source)))
	return true, nil
}

func restricted(r *catalog.Record) bool {
	return r.HiddenReason() != "" || hiddenItems(r) > 0
}

// hiddenItems counts the items that the public may not see in a record that it may.
func hiddenItems(r *catalog.Record) int {
	if len(r.Items) == 0 {
		return 0
	}
	return len(r.Items) - len(r.View(catalog.Public).Items)
}

// claim is the row that has a stated id.
type claim struct {
	digest     store.Digest
	file, line int // the file's number in the run
}

func (f *fileLoad) applyStated(tx store.Tx, r *row) error {
	id, mine := r.Record.ID, claim{r.content.Digest, f.number, r.Line}
	earlier, inRun := f.stated[id]
	inFile := inRun && earlier.file == mine.file
	if inFile && earlier.digest == mine.digest {
		r.outcome = repeated
		return nil
	}
	if foreign, err := f.refuseForeign(tx, r); foreign || err != nil {
		return err
	}
	digest, used, err := tx.Digest(id)
	if err != nil {
		return err
	}
	if !r.Rejected() && !inFile && (!used || digest == mine.digest) {
		f.stated[id] = mine
		return f.putStated(r, digest)
	}

	stored, _, err := tx.Get(id)
	if err != nil {
		return err
	}
	var owner *message.Text
	if !f.options.Overwrite && !r.patched {
		owner = f.conflict(stored, r.Record, inRun && !inFile)
	}
	// Whoever provides it now, a row with the source, id and title of a record is about that record.
	marks := owner == nil || (stored.Source == r.Record.Source && sameTitle(stored, r.Record) && !f.stranger)
	switch {
	case r.Rejected() && !marks:
		f.reject(r, message.New("id-taken-marked", *owner))
	case r.Rejected():
	case inFile:
		f.reject(r, message.New("id-repeated", message.Quote(id), fmt.Sprintf("%s:%d", f.name, earlier.line)))
	case owner != nil:
		f.reject(r, message.New("id-taken", message.Quote(id), *owner))
	case stored == nil || restricted(stored):
		// It may loosen a marking that a later row with its id tightens again.
		f.stated[id], r.outcome = mine, waiting
		return nil
	default:
		f.stated[id] = mine
		return f.putStated(r, digest)
	}
	if !marks || !restricted(r.Record) {
		return nil
	}
	if known := f.markings[id]; known == nil {
		f.markings[id] = r.Record
	} else if both := known.Tightened(r.Record); both != nil {
		f.markings[id] = both
	}
	if !used {
		return nil
	}
	return f.restrict(r, id)
}

// putStated stores a sound row, under the markings of the rejected rows with its id.
// Stored is the digest of the record that has the id now.
func (f *fileLoad) putStated(r *row, stored store.Digest) (err error) {
	if marked := f.markings[r.Record.ID]; marked != nil {
		if marked.Classified() {
			f.reject(r, message.New("id-classified"))
			return nil
		}
		r.Record = cmp.Or(r.Record.Tightened(marked), r.Record)
		if r.content, err = store.Encode(r.Record); err != nil {
			return err
		}
	}
	return f.put(r.Record.ID, r, stored)
}
