package importer

import (
	"context"
	"math/bits"
	"slices"

	"searchd/ingest"
	"searchd/internal/storage/store"
)

// Follow loads some entries of another catalog, which all state ids, and deletes the records that it has no more.
// All calls are one load. Nothing is remembered of an entry, so a later call may have its id again.
func (l *Loader) Follow(ctx context.Context, name string, entries []ingest.Entry, gone []string) error {
	if len(entries)+len(gone) == 0 {
		return nil
	}
	if !slices.Contains(l.journal.Files, name) {
		l.noteFile(name)
	}
	s, err := l.source(l.store.Look(ctx), l.options.Reading.Source, name)
	if err != nil {
		return err
	}
	f := l.newFileLoad(name)
	f.begun = true // it is no edition of another source
	for _, entry := range entries {
		if err := f.add(ctx, entry); err != nil {
			return err
		}
	}
	if f.ended = true; len(entries) > 0 {
		err = f.commit(ctx, true)
	}
	clear(l.stated)
	clear(l.layered)
	clear(s.seen)
	if err == nil {
		err = l.reviseGuess(ctx, s.name, len(entries))
	}
	if err != nil || len(gone) == 0 {
		return err
	}
	return l.dropAll(ctx, s.name, gone)
}

// reviseGuess guesses a new source's region again each time that its records have doubled. A catalog's first
// page is often of one city among many, and to mend that only at the end would have all indexed twice.
func (l *Loader) reviseGuess(ctx context.Context, source string, added int) error {
	p := l.placing[source]
	if p == nil || p.vote == nil || bits.Len(uint(p.changed)) == bits.Len(uint(max(p.changed-added, 0))) {
		return nil
	}
	return l.update(ctx, func(tx store.Tx) error {
		if now, err := tx.Placement(source); err != nil || now.By != store.ByEarlyGuess {
			return err
		}
		return tx.Place(source, store.Placement{Region: p.vote.Region(source), By: store.ByEarlyGuess})
	})
}

func (l *Loader) dropAll(ctx context.Context, source string, ids []string) error {
	deleted := 0
	err := l.update(ctx, func(tx store.Tx) error {
		for _, id := range ids {
			state, err := tx.State(id)
			if err == nil && state.Record != nil && state.Record.Source == source {
				deleted++
				err = l.drop(state)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		if l.summary.Deleted += deleted; l.placing[source] == nil {
			l.placing[source] = &placing{}
		}
		l.placing[source].vote = nil
		l.placing[source].changed += deleted
	}
	return err
}

// EndFollowing ends the load that Follow began, if it began one.
func (l *Loader) EndFollowing(ctx context.Context) error { return l.place(ctx) }
