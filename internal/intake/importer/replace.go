package importer

import (
	"context"
	"maps"
	"slices"

	"searchd/catalog"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/internal/text/message"
)

// Replacement makes a source match the files of one run. It is begun before they are read.
type Replacement struct {
	loader *Loader
	source string
	// Before counts the source's records before the run.
	Before int
}

// BeginReplacing notes the records of the loader's source, which must be named in its options.
func (l *Loader) BeginReplacing(ctx context.Context) (*Replacement, error) {
	source, _, err := ledger.Resolve(l.store.Look(ctx), l.options.Reading.Source)
	if l.replacing = true; err == nil {
		l.absent, err = l.store.Digests(ctx, source)
	}
	return &Replacement{loader: l, source: source, Before: len(l.absent)}, err
}

// Replace makes the loader's source match what read loads. Confirm, which may be nil, is asked if that is Drastic.
func (l *Loader) Replace(ctx context.Context, read func() error, confirm func(absent, all int, failed bool) bool) error {
	r, err := l.BeginReplacing(ctx)
	if err == nil {
		err = read()
	}
	if err != nil {
		return err
	}
	return r.Finish(ctx, !r.Drastic() || (confirm != nil && confirm(r.Absent(), r.Before, l.summary.Failed())))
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
	if r.Absent() == 0 {
		return nil
	}
	err := l.update(ctx, func(tx store.Tx) error {
		for _, id := range slices.Sorted(maps.Keys(l.absent)) {
			state, err := tx.State(id)
			if err == nil && state.Digest == l.absent[id] {
				deleted++
				err = l.drop(state)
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
	l.summary.Deleted, l.placing[r.source] = deleted, &placing{changed: deleted}
	l.summary.Lacking, l.summary.Lacks = 0, []Lack{}
	return l.place(ctx)
}

func (l *Loader) drop(state store.State) error {
	before, err := ledger.EntryOf(state)
	if err != nil {
		return err
	}
	after := before
	after.Drop()
	return l.book.Save(before, after)
}

// spare takes out of the absent records those that another delivery brought into the source.
func (l *Loader) spare(look store.Reader, s *sourceState) error {
	if len(l.absent) == 0 || l.options.Overwrite || (!s.stranger && !s.settings.Mixed && len(s.providers) != 1) {
		return nil
	}
	ownLoads, absent := map[int64]bool{}, map[string]ledger.Entry{}
	err := look.EachOf(s.name, func(state store.State) error {
		e, err := ledger.EntryOf(state)
		if _, isAbsent := l.absent[e.ID]; isAbsent && e.Stated != nil {
			e.Stated = &catalog.Record{Providers: e.Stated.Providers}
			absent[e.ID] = e
		} else if s.seen[e.ID] && e.StatedBy != 0 {
			ownLoads[e.StatedBy] = true
		}
		return err
	})
	spared := 0
	for id, e := range absent {
		provider := ledger.TraitsOf(e.Stated, l.options.Local).Provider
		own := ownLoads[e.StatedBy] || s.providers[provider] || s.renamed[provider] != "" || (provider == "" && !s.settings.Mixed)
		if s.stranger || !own {
			spared++
			delete(l.absent, id)
		}
	}
	if l.summary.Spared += spared; spared > 0 {
		l.warn(s.file, message.New("replace-spared", spared, message.Quote(s.name)))
	}
	return err
}
