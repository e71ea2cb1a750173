package importer

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"searchd/dictionaries"
	"searchd/ingest"
	"searchd/internal/intake/filelist"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
)

// A transaction takes this many rows or bytes, whichever comes first.
const (
	batchRows  = 2000
	batchBytes = 8 << 20
)

// Options are the choices of one load.
type Options struct {
	// Reading says how to take each file. Its File is set for each.
	Reading ingest.Options
	// Region, if set, is that of each source that is loaded into: a code or a name, NoRegion or GuessRegion.
	// Otherwise a region that the operator has set stays, and any other is guessed.
	Region string
	// Overwrite lets a record take an id that belongs to another.
	Overwrite bool
	// Confined refuses any id that is or was a record's of another source than Reading's.
	Confined bool
	// Supersede is for a record that is replaced on purpose: see ledger.Entry.Supersede.
	Supersede bool
	// Mirror trusts stated ids within the source, whatever has become of a record's provider and title.
	Mirror bool
	// RememberColumns keeps Reading.Columns for the source's later files.
	RememberColumns bool
	// IsEdition, if set, is asked whether a file whose rows are mostly another source's is that source's next edition.
	IsEdition func(Edition) bool
	Actor
	// OnFinding, if set, is told of every finding as it is settled.
	OnFinding func(ingest.Finding)
	// OnProgress, if set, is told of each further number of bytes read from files.
	OnProgress func(bytes int)
}

// Actor is who makes a load, and in which catalog. The zero value is the command line.
type Actor struct {
	// By is the name of a key, and Kind that of store.Account, by default "load".
	By, Kind string
	// Local has the aliases of providers.
	Local *dictionaries.Local
	// Preview lists the changes in the summary.
	Preview bool
}

// Loader loads files into a store, one after another, and keeps one summary of them.
type Loader struct {
	store   store.Writer
	options Options
	summary Summary
	// stated has the stated ids that rows of this run have taken.
	stated map[string]claim
	// absent has the records of a source that is being replaced, less those that the run has had.
	absent map[string]store.Digest
	// placing has the sources whose regions are yet to be settled.
	placing map[string]*placing
	journal *ledger.Journal
	// book is that of the transaction under way.
	book *ledger.Book
	// sources has those that rows have named, by that name and by the one that it was merged into.
	sources map[string]*sourceState
	// layered has the layers of those ids that the run has met and that have any.
	layered map[string]ledger.Layers
	// followed has the ids that went to a row with another hash.
	followed map[string]bool
	// replacing is true if records that the files lack are to be deleted.
	replacing bool
	files     int // begun so far, members of archives included
}

// New returns a loader for one run.
func New(s store.Writer, options Options) *Loader {
	l := &Loader{
		store: s, options: options, summary: newSummary(), stated: map[string]claim{}, placing: map[string]*placing{},
		journal: ledger.NewJournal(cmp.Or(options.Kind, "load"), options.By),
		sources: map[string]*sourceState{}, layered: map[string]ledger.Layers{}, followed: map[string]bool{},
	}
	if options.Preview {
		l.journal.Preview = ledger.NewPreview()
	}
	return l
}

// Summary returns the account of all that has been committed so far.
func (l *Loader) Summary() *Summary { return &l.summary }

// outcome is what a row did to the store.
type outcome int

const (
	nothing outcome = iota
	waiting         // for the rest of its file, which decides what it does
	created
	updated
	unchanged
	repeated // an earlier row of the file was the same
	tightened
	erased
)

type row struct {
	ingest.Entry
	content store.Content
	outcome outcome
	// id is the one that the row was stored under, or found stored under.
	id string
	// unknown is true for a waiting row whose hash no free record has.
	unknown bool
	// patched is true for a row of an export that has been laid over its record.
	patched bool
	// held is true if the row was passed over, since staff have removed or replaced what it says.
	held bool
}

// hash is the id of a row that states none, unless others share it or its record has had another.
func (r *row) hash() string {
	identity := r.Identifying()
	return ledger.Hash(r.Record.Source, identity.Title, identity.Provider, identity.Link)
}

// Read loads one file. Faults in the file go to the summary; an error means
// that the store failed or ctx ended, and that the run cannot go on.
func (l *Loader) Read(ctx context.Context, name string, r io.Reader) error {
	options := l.options.Reading
	options.File = name
	if err := l.read(ctx, options, r); err != nil {
		return err
	}
	return l.finish(ctx)
}

func (l *Loader) read(ctx context.Context, options ingest.Options, r io.Reader) error {
	if err := l.recallColumns(ctx, &options); err != nil {
		return err
	}
	l.noteFile(options.File)
	f := l.newFileLoad(options.File)
	findings, err := ingest.Read(r, options, func(entry ingest.Entry) error {
		if entry.File != f.name { // the next member of an archive
			f = f.next(entry.File)
		}
		return f.add(ctx, entry)
	})
	if err == nil {
		f.ended = true
		err = f.commit(ctx, true)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", options.File, cmp.Or(ctx.Err(), err))
	}
	l.countFile(findings...)
	return nil
}

// Entry loads one record that has been read already. Its error is that of Read.
func (l *Loader) Entry(ctx context.Context, entry ingest.Entry) error {
	f := l.newFileLoad(entry.File)
	err := f.add(ctx, entry)
	if err == nil {
		l.countFile()
		f.ended = true
		err = f.commit(ctx, true)
	}
	if err != nil {
		return err
	}
	return l.finish(ctx)
}

// Files loads what filelist.List found. Its error is that of Read.
func (l *Loader) Files(ctx context.Context, files []filelist.File) error {
	for _, file := range files {
		refusal, err := file.Read(l.options.Reading, l.options.OnProgress,
			func(options ingest.Options, r io.Reader) error { return l.read(ctx, options, r) })
		switch {
		case err != nil:
			return err
		case refusal == nil:
		case refusal.Severity == ingest.Error:
			l.countFile(*refusal)
		default:
			l.report(*refusal)
		}
	}
	return l.finish(ctx)
}

func (l *Loader) countFile(findings ...ingest.Finding) {
	l.summary.Files++
	if slices.ContainsFunc(findings, func(f ingest.Finding) bool { return f.Severity == ingest.Error }) {
		l.summary.FailedFiles++
	}
	l.report(findings...)
}

func (l *Loader) report(findings ...ingest.Finding) {
	for _, finding := range findings {
		l.summary.note(finding)
		if l.options.OnFinding != nil {
			l.options.OnFinding(finding)
		}
	}
}
