package load

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/internal/inputs"
	"searchd/internal/store"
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
	// Overwrite lets a record take an id that belongs to another.
	Overwrite bool
	// OnFinding, if set, is told of every finding as it is settled.
	OnFinding func(ingest.Finding)
	// OnProgress, if set, is told of each further number of bytes read from files.
	OnProgress func(bytes int)
}

// Loader loads files into a store, one after another, and keeps one summary of them.
type Loader struct {
	store   *store.Store
	options Options
	summary Summary
	// stated has the stated ids that rows of this run have taken.
	stated map[string]claim
}

// New returns a loader for one run.
func New(s *store.Store, options Options) *Loader {
	return &Loader{store: s, options: options, summary: newSummary(), stated: map[string]claim{}}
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
}

// Read loads one file. Faults in the file go to the summary; an error means
// that the store failed or ctx ended, and that the run cannot go on.
func (l *Loader) Read(ctx context.Context, name string, r io.Reader) error {
	f := &fileLoad{Loader: l, name: name, markings: map[string]*catalog.Record{}, families: map[string]*family{}}
	options := l.options.Reading
	options.File = name
	findings, err := ingest.Read(r, options, func(entry ingest.Entry) error { return f.add(ctx, entry) })
	if err == nil {
		err = f.commit(ctx, true)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, cmp.Or(ctx.Err(), err))
	}
	l.countFile(findings...)
	return nil
}

// Files loads what inputs.List found. Its error is that of Read.
func (l *Loader) Files(ctx context.Context, files []inputs.File) error {
	for _, file := range files {
		refusal, err := file.Read(l.options.Reading.Language, l.options.OnProgress,
			func(name string, r io.Reader) error { return l.Read(ctx, name, r) })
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
	return nil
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
	name string
	// markings has the rejected rows that restrict a stated id. They hold for its other rows too.
	markings map[string]*catalog.Record
	families map[string]*family // by hash

	batch, waiting         []*row
	batchSize, waitingSize int
}

func (f *fileLoad) add(ctx context.Context, entry ingest.Entry) (err error) {
	r := &row{Entry: entry}
	if !entry.Rejected() {
		if r.content, err = store.Encode(entry.Record); err != nil {
			return err
		}
	}
	f.batch = append(f.batch, r)
	if f.batchSize += len(entry.Original); len(f.batch) < batchRows && f.batchSize < batchBytes {
		return ctx.Err()
	}
	// Waiting rows are held in memory, so in a huge file they do not wait to its very end.
	return f.commit(ctx, len(f.waiting) > 10*batchRows || f.waitingSize > 2*batchBytes)
}

// commit stores the batch in one transaction, and with it the waiting rows if settle is true.
func (f *fileLoad) commit(ctx context.Context, settle bool) error {
	var done []*row
	err := f.store.Update(ctx, func(tx *store.Tx) error {
		for _, r := range f.batch {
			if err := f.apply(tx, r, onArrival); err != nil {
				return err
			}
			if r.outcome == waiting {
				f.waiting, f.waitingSize = append(f.waiting, r), f.waitingSize+len(r.Original)
			} else {
				done = append(done, r)
			}
		}
		if !settle {
			return nil
		}
		for _, turn := range []turn{surelyRejected, sound, otherRejected} {
			for _, r := range f.waiting {
				if r.outcome != waiting || r.Rejected() == (turn == sound) {
					continue
				}
				if err := f.apply(tx, r, turn); err != nil {
					return err
				}
			}
		}
		done, f.waiting, f.waitingSize = append(done, f.waiting...), nil, 0
		return nil
	})
	if err != nil {
		return err
	}
	f.batch, f.batchSize = nil, 0
	for _, r := range done {
		f.summary.count(r)
		f.report(r.Findings...)
	}
	return nil
}
