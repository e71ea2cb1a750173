package importer

import (
	"slices"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/internal/text/message"
)

// conflict says whose the stored record is, if the incoming one is not an update
// of it. Two files of one run are two deliveries, even if their names are alike.
func (f *fileLoad) conflict(stored, incoming *catalog.Record, ofThisRun bool) *message.Text {
	if stored == nil || (f.options.Mirror && stored.Source == incoming.Source) {
		return nil
	}
	switch s := f.sources[incoming.Source]; {
	case f.otherProvider(stored, incoming):
		return new(message.New("owner-provider", message.Quote(stored.Providers[0].Name)))
	case incoming.Title == "", sameTitle(stored, incoming):
		return nil
	case stored.Source != incoming.Source:
		return new(message.New("owner-source", message.Quote(stored.Source)))
	case ofThisRun:
		return new(message.New("owner-file"))
	case (f.stranger || s.settings.Mixed) && (len(stored.Providers) == 0 || len(incoming.Providers) == 0) && !f.resembles(stored, incoming):
		return new(message.New("owner-stranger", message.Quote(stored.Source)))
	default:
		return nil
	}
}

func sameTitle(a, b *catalog.Record) bool {
	return dictionaries.Key(a.Title) == dictionaries.Key(b.Title)
}

func (l *Loader) traits(r *catalog.Record) *ledger.Traits {
	return new(ledger.TraitsOf(r, l.options.Local))
}

func (l *Loader) resembles(stored, incoming *catalog.Record) bool {
	a, b := l.traits(stored), l.traits(incoming)
	return a.Title == b.Title || a.Confirms(b) || ledger.Resembles(a.Title, b.Title)
}

func (f *fileLoad) otherProvider(stored, incoming *catalog.Record) bool {
	ours, theirs := f.providerKeys(incoming), f.providerKeys(stored)
	if corrected := f.layered[stored.ID].Corrections["provider"].Value; corrected != "" {
		theirs = append(theirs, dictionaries.Key(f.options.Local.Provider(corrected)))
	}
	if len(ours) == 0 || len(theirs) == 0 || len(stored.Providers) == 0 || slices.ContainsFunc(ours, func(key string) bool { return slices.Contains(theirs, key) }) {
		return false
	}
	if f.traits(stored).SameBody(f.traits(incoming)) && sameTitle(stored, incoming) {
		return false
	}
	return stored.Source != incoming.Source || f.sources[incoming.Source].renamed[theirs[0]] != ours[0]
}

func (l *Loader) providerKeys(r *catalog.Record) []string {
	var keys []string
	for _, provider := range r.Providers {
		if provider.Name != "" {
			keys = append(keys, dictionaries.Key(l.options.Local.Provider(provider.Name)))
		}
	}
	return keys
}

// findRenamings looks, among the rows of a batch that state ids, for a provider whose records now come under another name.
func (f *fileLoad) findRenamings(tx store.Tx) error {
	rows, stored := map[*sourceState][]ledger.Traits{}, map[*sourceState][]ledger.Traits{}
	others := map[*sourceState]bool{}
	for _, r := range f.batch {
		s := f.sources[r.Record.Source]
		if r.Record.ID == "" || !s.existed {
			continue
		}
		digest, used, err := tx.Digest(r.Record.ID)
		if err != nil {
			return err
		}
		if digest == r.content.Digest || !used {
			others[s] = others[s] || used
			continue
		}
		record, _, err := tx.Get(r.Record.ID)
		switch {
		case err != nil:
			return err
		case record == nil || record.Source != s.name:
		case f.otherProvider(record, r.Record):
			rows[s], stored[s] = append(rows[s], *f.traits(r.Record)), append(stored[s], *f.traits(record))
		default:
			others[s] = others[s] || sameTitle(record, r.Record)
		}
	}
	for s := range rows {
		if others[s] {
			stored[s] = append(stored[s], ledger.Traits{Taken: true})
		}
		for old, renamed := range ledger.Pair(rows[s], stored[s], ledger.Trusting).Renamed {
			s.renamed[old] = renamed
		}
	}
	return nil
}
