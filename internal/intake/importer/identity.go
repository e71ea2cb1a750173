package importer

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/ingest"
	"searchd/internal/intake/filelist"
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
	return f.putStated(tx, r, digest)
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
		return f.putStated(tx, r, digest)
	}

	stored, original, err := tx.Get(id)
	if err != nil {
		return err
	}
	var owner *message.Text
	if !f.options.Overwrite {
		owner = conflict(stored, r.Record, inRun && !inFile)
	}
	switch {
	case r.Rejected() && owner != nil:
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
		return f.putStated(tx, r, digest)
	}
	if owner != nil || !restricted(r.Record) {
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
	return restrict(tx, r, id, stored, original)
}

// putStated stores a sound row, under the markings of the rejected rows with its id.
// Stored is the digest of the record that has the id now.
func (f *fileLoad) putStated(tx store.Tx, r *row, stored store.Digest) (err error) {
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
	return put(tx, r.Record.ID, r, stored)
}

func (f *fileLoad) reject(r *row, text message.Text) {
	where := ingest.Finding{File: f.name, Sheet: r.Sheet, Line: r.Line, Record: r.Number, Severity: ingest.Error}
	r.Findings = append(r.Findings, filelist.Worded(where, text, f.options.Reading.Language))
}

// conflict says whose the stored record is, if the incoming one is not an update
// of it. Two files of one run are two deliveries, even if their names are alike.
func conflict(stored, incoming *catalog.Record, ofThisRun bool) *message.Text {
	if stored == nil {
		return nil
	}
	ours, theirs := providerKeys(incoming), providerKeys(stored)
	shared := slices.ContainsFunc(ours, func(key string) bool { return slices.Contains(theirs, key) })
	switch {
	case len(ours) > 0 && len(theirs) > 0 && !shared:
		return new(message.New("owner-provider", message.Quote(stored.Providers[0].Name)))
	case incoming.Title == "", dictionaries.Key(stored.Title) == dictionaries.Key(incoming.Title):
		return nil
	case stored.Source != incoming.Source:
		return new(message.New("owner-source", message.Quote(stored.Source)))
	case ofThisRun:
		return new(message.New("owner-file"))
	default:
		return nil
	}
}

func providerKeys(r *catalog.Record) []string {
	var keys []string
	for _, provider := range r.Providers {
		if provider.Name != "" {
			keys = append(keys, dictionaries.Key(provider.Name))
		}
	}
	return keys
}

// put stores a row under an id whose record has the given digest.
func put(tx store.Tx, id string, r *row, stored store.Digest) error {
	switch r.id = id; stored {
	case r.content.Digest:
		r.outcome = unchanged
		return nil
	case store.Digest{}:
		r.outcome = created
	default:
		r.outcome = updated
	}
	return tx.Put(id, r.content, r.Original)
}

// restrict gives a stored record the stricter markings of its rejected update.
func restrict(tx store.Tx, r *row, id string, stored *catalog.Record, original string) error {
	switch {
	case stored == nil && r.Record.Classified():
		return tx.Erase(id) // a record that was deleted still has its history
	case stored == nil:
		return nil
	}
	switch stricter := stored.Tightened(r.Record); {
	case r.Record.Classified():
		r.outcome = erased
		return tx.Erase(id)
	case stricter == nil:
		return nil
	default:
		content, err := store.Encode(stricter)
		if err != nil {
			return err
		}
		r.outcome = tightened
		return tx.Put(stored.ID, content, original)
	}
}

// hashID identifies a record that states no id. Stored ids depend on it: never change it.
func hashID(e *ingest.Entry) string {
	identity := e.Identifying()
	sum := sha256.New()
	for _, part := range []string{e.Record.Source, identity.Title, identity.Provider, identity.Link} {
		_, _ = fmt.Fprintf(sum, "%d:%s", len(part), part) // a hash cannot fail
	}
	return hex.EncodeToString(sum.Sum(nil)[:10])
}
