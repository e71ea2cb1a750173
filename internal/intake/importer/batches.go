package importer

import (
	"context"
	"slices"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/internal/storage/store"
)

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
	// claimed has the ids that rows without one have taken.
	claimed map[string]bool
	delivery

	batch, waiting                    []*row
	batchRows, batchSize, waitingSize int
}

func (l *Loader) newFileLoad(name string) *fileLoad {
	l.files++
	return &fileLoad{Loader: l, name: name, number: l.files, markings: map[string]*catalog.Record{}, families: map[string]*family{}, claimed: map[string]bool{}}
}

// next returns the load of another file, whose first transaction also finishes this one.
// So an archive of a file for each record does not take a transaction for each.
func (f *fileLoad) next(name string) *fileLoad {
	next := f.newFileLoad(name)
	f.ended = true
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
	files := append(slices.Clip(f.earlier), f)
	for _, file := range files {
		if err := file.prepare(f.store.Look(ctx), len(files) > 1); err != nil {
			return err
		}
	}
	err := f.update(ctx, func(tx store.Tx) error {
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
	for _, file := range files {
		file.tell()
	}
	return nil
}

// applyBatch returns the rows whose outcome is known.
func (f *fileLoad) applyBatch(tx store.Tx, settle bool) (done []*row, err error) {
	if err := f.survey(tx); err != nil {
		return nil, err
	}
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
	if settle {
		settled, err := f.settleWaiting(tx, done)
		if done = append(done, settled...); err != nil {
			return nil, err
		}
	}
	return done, f.conclude(tx, done)
}

// settleWaiting applies the rows that wait, and returns them. Done has the others of this transaction.
func (f *fileLoad) settleWaiting(tx store.Tx, done []*row) (settled []*row, err error) {
	var later []*row
	if settled = f.waiting; f.ended {
		if err := f.follow(tx, done); err != nil {
			return nil, err
		}
	} else {
		// Only the whole file tells which records a row with a new hash may be, so those wait on if they are few enough.
		size := 0
		for _, r := range f.waiting {
			if r.unknown {
				later, size = append(later, r), size+len(r.Original)
			}
		}
		if len(later) > 5*batchRows || size > batchBytes {
			later = nil
		} else {
			settled = slices.DeleteFunc(f.waiting, func(r *row) bool { return r.unknown })
		}
	}
	for _, turn := range []turn{surelyRejected, sound, otherRejected} {
		for _, r := range settled {
			if r.outcome != waiting || r.Rejected() == (turn == sound) {
				continue
			}
			if err := f.apply(tx, r, turn); err != nil {
				return nil, err
			}
		}
	}
	f.waiting, f.waitingSize = later, 0
	return settled, nil
}
