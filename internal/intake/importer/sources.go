package importer

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"searchd/ingest"
	"searchd/internal/formats/filenames"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
)

// sourceState is what a run knows of a source that it loads into.
type sourceState struct {
	name, file string
	settings   store.Settings
	// existed is true if it had records before the run. Little else is kept of one that had none.
	existed, aliased bool
	// erased has the erasedKey of each of its erased records.
	erased map[string]bool
	// seen has the ids that rows of the run were about, and providers the keys of their first few providers.
	seen, providers map[string]bool
	// renamed has the new keys of providers by their old ones.
	renamed map[string]string
	// stranger is true if a file of the run only shared its name.
	stranger bool
	// classified has the rows of the run that were rejected as such, for another edition later in the run.
	classified []markedRow
}

// source returns the one that takes the rows which name a source.
func (l *Loader) source(look store.Reader, name, file string) (*sourceState, error) {
	if s := l.sources[name]; s != nil {
		return s, nil
	}
	// One question is enough for a new source, of which an archive may have one for each record.
	switch p, err := look.Placement(name); {
	case err != nil:
		return nil, err
	case p.By == "":
		l.journal.Name(name)
		l.sources[name] = &sourceState{name: name, file: file}
		return l.sources[name], nil
	}
	into, settings, err := ledger.Resolve(look, name)
	if err != nil {
		return nil, err
	}
	if l.options.Confined {
		into = name // a key's rights do not follow a merge
	}
	if s := l.sources[into]; s != nil {
		l.sources[name] = s
		return s, nil
	}
	s := &sourceState{name: into, file: file, settings: settings, renamed: map[string]string{}}
	l.sources[name], l.sources[into] = s, s
	l.journal.Name(into)
	if s.existed, err = look.Exceeds(into, 0); err != nil {
		return nil, err
	}
	err = look.EachLayered(into, func(state store.State) error {
		if state.Record != nil {
			return nil
		}
		e, err := ledger.EntryOf(state)
		if s.existed = s.existed || e.Stated != nil; e.Erased != "" {
			if s.erased == nil {
				s.erased = map[string]bool{}
			}
			s.erased[erasedKey(e.ID, e.Erased)] = true
		}
		return err
	})
	if s.existed {
		s.seen, s.providers = map[string]bool{}, map[string]bool{}
	}
	if err == nil {
		s.aliased, err = look.Aliased(into)
	}
	return s, err
}

// moveTo puts a row into another source than it names.
func (r *row) moveTo(source string) (err error) {
	if r.Record.Source != source {
		if r.Record.Source = source; !r.Rejected() {
			r.content, err = store.Encode(r.Record)
		}
	}
	return err
}

// see notes the rows of a source that had records before.
func (l *Loader) see(rows []*row) {
	const mostProviders = 1000
	for _, r := range rows {
		s := l.sources[r.Record.Source]
		if !s.existed {
			continue
		}
		if id := cmp.Or(r.id, r.Record.ID); id != "" {
			s.seen[id] = true
		} else if r.outcome != repeated {
			s.seen[r.hash()] = true
		}
		if l.replacing && len(s.providers) < mostProviders && len(r.Record.Providers) > 0 {
			s.providers[l.traits(r.Record).Provider] = true
		}
	}
}

// recallColumns lays a file's own mapping over the one that is remembered for its source.
func (l *Loader) recallColumns(ctx context.Context, reading *ingest.Options) error {
	_, settings, err := ledger.Resolve(l.store.Look(ctx), cmp.Or(reading.Source, filenames.Source(reading.File)))
	if len(settings.Columns) > 0 {
		maps.Copy(settings.Columns, reading.Columns)
		reading.Columns = settings.Columns
	}
	return err
}

func (l *Loader) rememberColumns(source string) error {
	if !l.options.RememberColumns || len(l.options.Reading.Columns) == 0 {
		return nil
	}
	return l.book.Configure(source, func(s *store.Settings) {
		columns := map[string]string{}
		maps.Copy(columns, s.Columns)
		maps.Copy(columns, l.options.Reading.Columns)
		s.Columns = columns
	})
}

func (l *Loader) noteFile(name string) {
	const mostNamed = 20
	if len(l.journal.Files) < mostNamed {
		l.journal.Files = append(l.journal.Files, filenames.AsUTF8(name))
	}
}

// Lack is a record that a new edition of its source does not have.
type Lack struct {
	ID     string `json:"id"`
	Title  string `json:"title"`
	Source string `json:"source"`
}

// finish ends a run of files: it finds what they lack, and settles the regions.
func (l *Loader) finish(ctx context.Context) error {
	l.summary.Lacking, l.summary.Lacks = 0, []Lack{}
	for _, name := range slices.Sorted(maps.Keys(l.sources)) {
		s := l.sources[name]
		if s.name != name || !s.existed || l.options.Supersede {
			continue
		}
		if err := cmp.Or(l.spare(l.store.Look(ctx), s), l.findLacks(ctx, s)); err != nil {
			return err
		}
	}
	return l.place(ctx)
}

// findLacks lists nothing for files that have under half of a source, which are no edition of it.
func (l *Loader) findLacks(ctx context.Context, s *sourceState) (err error) {
	const mostListed = 200
	look, lacked := l.store.Look(ctx), l.absent
	if !l.replacing {
		if partial, err := look.Exceeds(s.name, 2*len(s.seen)); err != nil || partial || s.stranger || s.settings.Mixed {
			return err
		}
		if lacked, err = l.store.Digests(ctx, s.name); err != nil {
			return err
		}
	}
	var ids []string
	for id := range lacked {
		if !s.seen[id] {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	for _, id := range ids {
		if l.summary.Lacking++; len(l.summary.Lacks) == mostListed {
			continue
		}
		switch state, err := look.State(id); {
		case err != nil:
			return err
		case state.Record == nil: // a dry run has erased it
			l.summary.Lacking--
		default:
			l.summary.Lacks = append(l.summary.Lacks, Lack{id, state.Record.Title, s.name})
		}
	}
	return nil
}
