package importer

import (
	"context"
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
	if err != nil || len(gone) == 0 {
		return err
	}
	return l.dropAll(ctx, s.name, gone)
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
