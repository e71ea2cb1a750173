package importer

import (
	"cmp"
	"slices"

	"searchd/internal/formats/filenames"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/internal/text/message"
)

// delivery is what has been found out about a file as a whole.
type delivery struct {
	// into is the source of its rows. It is nil if they name their own, as those of an export do.
	into *sourceState
	// named is the source that the rows named before they were put there.
	named string
	// stranger is true if it only shares its name with that source.
	stranger bool
	// twins is set if its rows are mostly another source's.
	twins *twins
	// guessed is the region that its first batch speaks for, once that has been asked.
	guessed *string

	begun, surveyed, ended bool
	// warnings wait for their transaction to be committed.
	warnings []message.Text
}

// prepare puts the rows of a batch into their sources. It may ask the operator, so it runs outside any transaction.
func (f *fileLoad) prepare(look store.Reader, inArchive bool) error {
	if len(f.batch) == 0 {
		return nil
	}
	for _, r := range f.batch {
		if err := f.patch(look, r); err != nil {
			return err
		}
	}
	if !f.begun {
		if err := f.begin(look, inArchive); err != nil {
			return err
		}
	}
	for _, r := range f.batch {
		s, err := f.into, error(nil)
		if s == nil || r.Record.Source != f.named {
			s, err = f.source(look, r.Record.Source, f.name)
		}
		if err != nil {
			return err
		}
		if err := r.moveTo(s.name); err != nil {
			return err
		}
	}
	return nil
}

// begin looks at a file's first batch.
func (f *fileLoad) begin(look store.Reader, inArchive bool) (err error) {
	f.begun, f.named = true, cmp.Or(f.options.Reading.Source, filenames.Source(f.name))
	if f.options.Supersede || slices.ContainsFunc(f.batch, func(r *row) bool { return r.Record.Source != f.named || r.patched }) {
		return nil
	}
	// An archive may have a file for each of a million records.
	if !inArchive || len(f.batch) > 1 {
		f.twins, err = f.recognise(look)
	}
	if err != nil {
		return err
	}
	into := f.named
	if t := f.twins; t != nil && !f.options.Confined && !f.replacing && f.options.IsEdition != nil && f.options.IsEdition(t.Edition) {
		t.Accepted = true
		into, f.twins, f.summary.Editions = t.Of, nil, append(f.summary.Editions, t.Edition)
	}
	f.into, err = f.source(look, into, f.name)
	return err
}

// survey looks at a batch before any of its rows is applied.
func (f *fileLoad) survey(tx store.Tx) error {
	if err := f.findRenamings(tx); err != nil || f.surveyed || f.into == nil {
		return err
	}
	f.surveyed = true
	err := f.rememberColumns(f.into.name)
	if err == nil {
		f.stranger, err = f.isStranger(tx)
	}
	if f.stranger {
		f.into.stranger, f.warnings = true, append(f.warnings, message.New("stranger", message.Quote(f.into.name)))
	}
	return err
}

// isStranger reports whether a file has nothing but its name in common with its source. A source
// that the operator has named is doubted only where its records are to be deleted.
func (f *fileLoad) isStranger(tx store.Tx) (bool, error) {
	s := f.into
	if !s.existed || f.options.Overwrite || f.options.Confined || s.name != f.named || (f.options.Reading.Source != "" && !f.replacing) {
		return false, nil
	}
	known, colliding, err := f.countKnown(tx)
	if err != nil || 2*known >= len(f.batch) {
		return false, err
	}
	if large, err := tx.Exceeds(s.name, mostScanned(len(f.batch))); err != nil || large {
		return false, err
	}
	stored, err := ledger.TraitsOfSource(tx, s.name, f.options.Local)
	rows := f.traitsOf(f.batch)
	if err != nil || 2*max(known, ledger.Pair(rows, stored, ledger.Trusting).Count) >= min(len(rows), len(stored)) {
		return false, err
	}
	providers, theirsNamed := map[string]bool{}, false
	for _, t := range rows {
		if t.Provider != "" {
			providers[t.Provider] = true
		}
	}
	for _, t := range stored {
		if theirsNamed = theirsNamed || t.Provider != ""; providers[t.Provider] {
			return false, nil
		}
	}
	if theirsNamed && len(providers) > 0 {
		return true, nil
	}
	// Without providers it takes ids that clash, or another path.
	loads, err := tx.Loads(s.name, f.journal.Number, 1)
	elsewhere := len(loads) > 0 && len(loads[0].Files) > 0 && !slices.Contains(loads[0].Files, f.name) && f.options.Reading.Source == ""
	return elsewhere || (colliding > 0 && len(rows) > 1), err
}

// mostScanned is the size of the largest source that is read whole for the sake of some rows.
func mostScanned(rows int) int {
	if rows >= batchRows {
		return 1 << 30
	}
	return max(5000, 50*rows)
}

// countKnown counts the rows of a batch that are records of its source, and those that only have the id of one.
func (f *fileLoad) countKnown(tx store.Tx) (known, colliding int, err error) {
	for _, r := range f.batch {
		if 2*known >= len(f.batch) {
			break
		}
		digest, used, err := tx.Digest(cmp.Or(r.Record.ID, r.hash()))
		if err != nil {
			return 0, 0, err
		}
		if !used {
			continue
		}
		if r.Record.ID == "" || digest == r.content.Digest {
			known++
			continue
		}
		switch stored, _, err := tx.Get(r.Record.ID); {
		case err != nil:
			return 0, 0, err
		case stored == nil || stored.Source != r.Record.Source:
		case r.Record.Title == "" || (f.resembles(stored, r.Record) && !f.otherProvider(stored, r.Record)):
			known++
		default:
			colliding++
		}
	}
	return known, colliding, nil
}

func (l *Loader) traitsOf(rows []*row) []ledger.Traits {
	all := make([]ledger.Traits, len(rows))
	for i, r := range rows {
		all[i] = *l.traits(r.Record)
	}
	return all
}

// follow finds the records of the rows that wait with a new hash, among those that the run has not had.
// Done has the other rows of this transaction.
func (f *fileLoad) follow(tx store.Tx, done []*row) error {
	rows := slices.DeleteFunc(slices.Clone(f.waiting), func(r *row) bool { return !r.unknown })
	s := f.into
	if s == nil || len(rows) == 0 || f.stranger {
		return nil
	}
	f.see(done)
	known := len(s.seen) + len(f.waiting) - len(rows)
	if large, err := tx.Exceeds(s.name, max(2*(known+len(rows)), mostScanned(1))); err != nil || large {
		return err
	}
	stored, err := ledger.TraitsOfSource(tx, s.name, f.options.Local)
	if err != nil {
		return err
	}
	spokenFor := f.spokenFor()
	for j := range stored {
		id := stored[j].ID
		stored[j].Taken = s.seen[id] || spokenFor[id] || !ledger.IsHashID(id)
	}
	traits := f.traitsOf(rows)
	pairs := ledger.Pair(traits, stored, ledger.Trusting)
	// In a file that is no edition of its source, a record that seems to be missing is only in another file.
	edition := f.replacing || (2*(known+pairs.Count) >= len(stored) && known+pairs.Count > 1)
	for i, j := range pairs.Of {
		if j < 0 {
			continue
		}
		sameKeys := traits[i].Title == stored[j].Title && traits[i].Provider == stored[j].Provider
		if sure := edition || (sameKeys && f.otherSpelling(tx, rows[i], stored[j].ID)) || (len(stored) == 1 && traits[i].Confirms(&stored[j])); !sure {
			continue
		}
		if _, err := f.join(tx, f.families[rows[i].hash()], stored[j].ID, rows[i]); err != nil {
			return err
		}
		if err := tx.Alias(s.name, rows[i].hash(), stored[j].ID); err != nil {
			return err
		}
		if f.followed[stored[j].ID] = true; !rows[i].Rejected() {
			f.summary.Followed++
		}
	}
	if edition {
		for old, renamed := range pairs.Renamed {
			s.renamed[old] = renamed
		}
	}
	return nil
}

// otherSpelling reports whether a row has a record's link, so that only how its title or provider is written changed its hash.
func (f *fileLoad) otherSpelling(tx store.Tx, r *row, id string) bool {
	stored, _, _ := tx.Get(id) // it was read a moment ago, and a failure shows in the next write
	return stored != nil && slices.Equal(stored.Links, r.Record.Links)
}

// spokenFor returns the records that the waiting rows with a known hash or an id will take.
func (f *fileLoad) spokenFor() map[string]bool {
	ids := map[string]bool{}
	for _, r := range f.waiting {
		if ids[r.Record.ID] = true; r.Record.ID != "" || r.unknown {
			continue
		}
		for _, m := range f.families[r.hash()].members {
			ids[m.id] = true
		}
	}
	return ids
}

// conclude ends a transaction's work on a file. Done has the rows whose outcome it has settled.
func (f *fileLoad) conclude(tx store.Tx, done []*row) error {
	f.see(done)
	marks := map[string][]store.Mark{}
	for _, r := range done {
		if f.tellOfLayers(r); r.outcome == created || r.outcome == updated {
			marks[r.Record.Source] = append(marks[r.Record.Source], store.MarkOf(r.Record.Title))
		}
	}
	for source, some := range marks {
		err := tx.AddMarks(source, some)
		if err == nil && f.stranger && !f.into.settings.Mixed {
			f.into.settings.Mixed = true
			err = f.book.Configure(source, func(s *store.Settings) { s.Mixed = true })
		}
		if err != nil {
			return err
		}
	}
	return f.markTwins(done)
}

// tell reports what has been found out, once it is committed.
func (f *fileLoad) tell() {
	for _, text := range f.warnings {
		f.warn(f.name, text)
	}
	f.warnings = nil
}
