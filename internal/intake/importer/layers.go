package importer

import (
	"context"
	"strings"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/internal/intake/filelist"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/internal/text/message"
)

// update runs work in a transaction of this load. What it reads there are records as they were stated.
func (l *Loader) update(ctx context.Context, work func(store.Tx) error) error {
	before := l.journal.Load
	err := l.store.Update(ctx, func(tx store.Tx) error {
		return l.journal.Keep(tx, func(book *ledger.Book) error {
			l.book = book
			return work(asStated{tx, l})
		})
	})
	if err != nil {
		l.journal.Number, l.journal.Counts = before.Number, before.Counts
		return err
	}
	l.summary.Load, l.summary.Closed, l.summary.Opened = l.journal.Number, l.journal.Closed, l.journal.Opened
	if p := l.journal.Preview; p != nil {
		l.summary.Changes, l.summary.ChangesOmitted = p.Sorted().Changes, p.Omitted
	}
	return nil
}

// asStated reads past corrections, so that a row is compared with what its file said before.
type asStated struct {
	store.Tx
	loader *Loader
}

func (tx asStated) entry(id string) (ledger.Entry, error) {
	state, err := tx.State(id)
	if err != nil {
		return ledger.Entry{}, err
	}
	e, err := ledger.EntryOf(state)
	if state.Layers != nil {
		tx.loader.layered[id] = e.Layers
	}
	return e, err
}

func (tx asStated) Digest(id string) (store.Digest, bool, error) {
	p, err := tx.Peek(id)
	if err != nil || !p.Layered {
		return p.Digest, p.Used, err
	}
	e, err := tx.entry(id)
	// Overwriting lifts a deletion and a floor, so it has work to do even for the same row.
	if err != nil || e.Stated == nil || (tx.loader.lifts() && (e.Absence == ledger.Deleted || e.Floor != nil)) {
		return store.Digest{}, true, err
	}
	content, err := store.Encode(e.Stated)
	return content.Digest, true, err
}

func (tx asStated) Get(id string) (*catalog.Record, string, error) {
	e, err := tx.entry(id)
	return e.Stated, e.Original, err
}

func (l *Loader) lifts() bool { return l.options.Overwrite && !l.options.Supersede }

// put stores a row under an id whose stated record has the given digest.
func (f *fileLoad) put(id string, r *row, stored store.Digest) error {
	if r.id, r.outcome = id, unchanged; stored == r.content.Digest {
		return nil
	}
	switch p, err := f.book.Tx.Peek(id); {
	case err != nil:
		return err
	case !p.Used:
		r.outcome = created
		return f.book.Create(id, r.Record, r.content, r.Original)
	}
	before, err := ledger.Read(f.book.Tx, id)
	if err != nil {
		return err
	}
	after, was, onPurpose := before, before.Shown(), f.options.Supersede || r.patched
	restate := after.Restate
	switch {
	case len(before.Corrections) > 0 && isOwnJSON(r) && ledger.Fingerprint(was) == ledger.Fingerprint(r.Record) && was.Source == r.Record.Source:
		return nil // an export, which has the corrections in it
	case f.lifts():
		after.Floor, after.Stale = nil, nil
	case onPurpose:
		restate = after.Supersede
	case before.Outdated(r.Record):
		f.hold(r, message.New("held-stale", id))
		return f.restrictHeld(r, before)
	}
	disputed, overruled := restate(r.Record, r.Original, f.journal.Number)
	f.layered[id] = after.Layers
	for _, name := range disputed {
		f.note(r, ingest.Warning, message.New("correction-disputed", id, message.New("field-"+name), name))
	}
	for _, name := range overruled {
		f.note(r, ingest.Warning, message.New("correction-overruled", id, message.New("field-"+name)))
	}
	switch {
	case after.Absence == ledger.Withdrawn:
		f.hold(r, message.New("held-withdrawn", id))
	case was == nil:
		if r.outcome = created; before.Absence == ledger.Deleted && !f.lifts() {
			f.note(r, ingest.Warning, message.New("returned", id))
		}
	default:
		r.outcome = updated
	}
	if after.Floor != nil && !onPurpose {
		f.note(r, ingest.Warning, message.New("held-closed", id))
	}
	return f.book.Replace(before, after, r.content)
}

func isOwnJSON(r *row) bool { return strings.Contains(r.Original, `"standard":`) }

func (f *fileLoad) hold(r *row, why message.Text) {
	r.held = true
	f.note(r, ingest.Warning, why)
}

// restrictHeld lets the markings of a row that is passed over take effect, as those of a rejected one do.
func (f *fileLoad) restrictHeld(r *row, before ledger.Entry) error {
	after := before
	after.Restrict(r.Record)
	return f.book.Save(before, after)
}

// tellOfLayers says of an unchanged row why the catalog does not show what it says.
func (f *fileLoad) tellOfLayers(r *row) {
	switch layers := f.layered[r.id]; {
	case r.outcome != unchanged || r.held:
	case layers.Absence == ledger.Withdrawn:
		f.hold(r, message.New("held-withdrawn", r.id))
	case layers.Absence == ledger.Deleted:
		f.hold(r, message.New("held-stale", r.id))
	case layers.Floor != nil && r.Record.Tightened(layers.Floor) != nil:
		f.note(r, ingest.Warning, message.New("held-closed", r.id))
	}
}

// restrict gives a stored record the stricter markings of its rejected update.
func (f *fileLoad) restrict(r *row, id string) error {
	before, err := ledger.Read(f.book.Tx, id)
	if err != nil {
		return err
	}
	if r.Record.Classified() {
		if before.Stated != nil {
			r.outcome = erased
		}
		return f.erase(before) // a record that was deleted still has its history
	}
	if before.Stated == nil {
		return nil
	}
	stricter := before.Stated.Tightened(r.Record)
	if stricter == nil {
		return nil
	}
	after := before
	after.Restate(stricter, before.Original, before.StatedBy)
	after.Absence, r.outcome = before.Absence, tightened
	after.Restrict(r.Record)
	return f.book.Save(before, after)
}

func (l *Loader) erase(e ledger.Entry) error {
	if e.Stated == nil && e.Erased != "" {
		return nil
	}
	delete(l.layered, e.ID)
	return l.book.Erase(e)
}

// erasedKey has no id that is a hash, since that changes with the source's name.
func erasedKey(id, likeness string) string {
	if ledger.IsHashID(id) {
		return likeness
	}
	return id + likeness
}

// refuseErased rejects a row that would bring back what was erased, as an earlier edition's would.
func (f *fileLoad) refuseErased(r *row) bool {
	erased := f.sources[r.Record.Source].erased
	if len(erased) == 0 || r.Rejected() || f.options.Overwrite || !erased[erasedKey(r.Record.ID, ledger.Likeness(r.Record))] {
		return false
	}
	f.reject(r, message.New("id-erased"))
	return true
}

func (f *fileLoad) reject(r *row, text message.Text) { f.note(r, ingest.Error, text) }

func (f *fileLoad) note(r *row, severity ingest.Severity, text message.Text) {
	where := ingest.Finding{File: f.name, Sheet: r.Sheet, Line: r.Line, Record: r.Number, Severity: severity}
	r.Findings = append(r.Findings, filelist.Worded(where, text, f.options.Reading.Language))
}

// warn reports something about a file as a whole.
func (l *Loader) warn(file string, text message.Text) {
	l.report(filelist.Worded(ingest.Finding{File: file, Severity: ingest.Warning}, text, l.options.Reading.Language))
}
