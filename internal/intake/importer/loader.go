package importer

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/internal/intake/filelist"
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
	// OnFinding, if set, is told of every finding as it is settled.
	OnFinding func(ingest.Finding)
	// OnProgress, if set, is told of each further number of bytes read from files.
	OnProgress func(bytes int)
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
	files   int // begun so far, members of archives included
}

// New returns a loader for one run.
func New(s store.Writer, options Options) *Loader {
	return &Loader{store: s, options: options, summary: newSummary(), stated: map[string]claim{}, placing: map[string]*placing{}}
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
}

// Read loads one file. Faults in the file go to the summary; an error means
// that the store failed or ctx ended, and that the run cannot go on.
func (l *Loader) Read(ctx context.Context, name string, r io.Reader) error {
	options := l.options.Reading
	options.File = name
	if err := l.read(ctx, options, r); err != nil {
		return err
	}
	return l.place(ctx)
}

func (l *Loader) read(ctx context.Context, options ingest.Options, r io.Reader) error {
	f := l.newFileLoad(options.File)
	findings, err := ingest.Read(r, options, func(entry ingest.Entry) error {
		if entry.File != f.name { // the next member of an archive
			f = f.next(entry.File)
		}
		return f.add(ctx, entry)
	})
	if err == nil {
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
		err = f.commit(ctx, true)
	}
	if err != nil {
		return err
	}
	return l.place(ctx)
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
	return l.place(ctx)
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

// fileLoad is the state of one file's load.
type fileLoad struct {
	*Loader
	name   string
	number int
	// earlier has the files before this one that are read but not yet committed.
	earlier []*fileLoad
	// markings has the rejected rows that restrict a stated id. They hold for its other rows too.
	markings map[string]*catalog.Record
	families map[string]*family // by hash

	batch, waiting                    []*row
	batchRows, batchSize, waitingSize int
}

func (l *Loader) newFileLoad(name string) *fileLoad {
	l.files++
	return &fileLoad{Loader: l, name: name, number: l.files, markings: map[string]*catalog.Record{}, families: map[string]*family{}}
}

// next returns the load of another file, whose first transaction also finishes this one.
// So an archive of a file for each record does not take a transaction for each.
func (f *fileLoad) next(name string) *fileLoad {
	next := f.newFileLoad(name)
	next.earlier, next.batchRows, next.batchSize, f.earlier = f.earlier, f.batchRows, f.batchSize, nil
	next.earlier = append(next.earlier, f)
	return next
}

func (f *fileLoad) add(ctx context.Context, entry ingest.Entry) (err error) {
	r := &row{Entry: entry}
	if !entry.Rejected() {
		if r.content, err = store.Encode(entry.Record); err != nil {
			return err
		}
	}
	f.batch, f.batchRows = append(f.batch, r), f.batchRows+1
	if f.batchSize += len(entry.Original); f.batchRows < batchRows && f.batchSize < batchBytes {
		return ctx.Err()
	}
	// Waiting rows are held in memory, so in a huge file they do not wait to its very end.
	return f.commit(ctx, len(f.waiting) > 10*batchRows || f.waitingSize > 2*batchBytes)
}

// commit stores the batch in one transaction, and with it the waiting rows if settle is true.
func (f *fileLoad) commit(ctx context.Context, settle bool) error {
	var done []*row
	err := f.store.Update(ctx, func(tx store.Tx) error {
		files := append(slices.Clip(f.earlier), f)
		if err := f.placeEarly(tx, files); err != nil {
			return err
		}
		for _, file := range files {
			rows, err := file.applyBatch(tx, settle || file != f)
			if err != nil {
				return err
			}
			done = append(done, rows...)
		}
		return nil
	})
	if err != nil {
		return err
	}
	f.earlier, f.batch, f.batchRows, f.batchSize = nil, nil, 0, 0
	for _, r := range done {
		delete(f.absent, r.id)
		f.summary.count(r)
		f.countForRegion(r)
		f.report(r.Findings...)
	}
	return nil
}

// applyBatch returns the rows whose outcome is known.
func (f *fileLoad) applyBatch(tx store.Tx, settle bool) (done []*row, err error) {
	for _, r := range f.batch {
		if err := f.apply(tx, r, onArrival); err != nil {
			return nil, err
		}
		if r.outcome == waiting {
			f.waiting, f.waitingSize = append(f.waiting, r), f.waitingSize+len(r.Original)
		} else {
			done = append(done, r)
		}
	}
	if !settle {
		return done, nil
	}
	for _, turn := range []turn{surelyRejected, sound, otherRejected} {
		for _, r := range f.waiting {
			if r.outcome != waiting || r.Rejected() == (turn == sound) {
				continue
			}
			if err := f.apply(tx, r, turn); err != nil {
				return nil, err
			}
		}
	}
	done, f.waiting, f.waitingSize = append(done, f.waiting...), nil, 0
	return done, nil
}
