package importer

import (
	"context"
	"maps"
	"slices"

	"searchd/internal/storage/store"
)

// Replacement makes a source match the files of one run. It is begun before they are read.
type Replacement struct {
	loader *Loader
	// Before counts the source's records before the run.
	Before int
}

// BeginReplacing notes the records of the loader's source, which must be named in its options.
func (l *Loader) BeginReplacing(ctx context.Context) (*Replacement, error) {
	var err error
	l.absent, err = l.store.Digests(ctx, l.options.Reading.Source)
	return &Replacement{loader: l, Before: len(l.absent)}, err
}

// Absent counts the source's records that the files have not had.
func (r *Replacement) Absent() int { return len(r.loader.absent) }

// Drastic reports whether more than a tenth of the source would be deleted, or
// any of it though a sheet or an element of the files was passed over.
func (r *Replacement) Drastic() bool {
	return 10*r.Absent() > r.Before || (r.Absent() > 0 && r.loader.summary.passedOver)
}

// Finish deletes the absent records, all or none, if agreed is true and the run lost
// nothing that might have been one of them. It leaves any that another run has changed meanwhile.
func (r *Replacement) Finish(ctx context.Context, agreed bool) error {
	l, deleted := r.loader, 0
	if !agreed || l.summary.Failed() {
		l.summary.NotDeleted = r.Absent()
		return nil
	}
	err := l.store.Update(ctx, func(tx store.Tx) error {
		for _, id := range slices.Sorted(maps.Keys(l.absent)) {
			digest, _, err := tx.Digest(id)
			if err == nil && digest == l.absent[id] {
				deleted++
				err = tx.Delete(id)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil || deleted == 0 {
		return err
	}
	l.summary.Deleted, l.placing[l.options.Reading.Source] = deleted, &placing{changed: deleted}
	return l.place(ctx)
}
