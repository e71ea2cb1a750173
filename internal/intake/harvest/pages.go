package harvest

import (
	"context"
	"fmt"
	"slices"

	"searchd/catalog"
	"searchd/ingest"
	"searchd/internal/intake/harvest/internal/origin"
	"searchd/internal/storage/store"
)

// batchItems bounds what is held of one page, which may be a whole catalog.
const batchItems = 1000

// readPages loads the pages of the phase's list, from where it had come to. It reports whether the origin says that nothing has changed.
func (r *run) readPages(ctx context.Context) (unchanged bool, err error) {
	// A repository may pass over many records of which none is asked for, so it is allowed more empty pages than repeated ones.
	const patience, repeatedPage = 100, 25
	w := &r.Walk
	ask := origin.Ask{Listing: w.Phase == listing || (w.Phase == again && w.Since != "")}
	if w.Phase == changes || (w.Phase == whole && r.Endpoint.Protocol == origin.DCAT) {
		ask.Since = r.Since
	}
	for barren := 0; barren < patience; {
		b := batch{run: r}
		ask.Position = w.Position
		page, err := r.reader.Read(ctx, ask, func(item origin.Item) error { return b.add(ctx, item) })
		if err != nil || page.Unchanged {
			return page.Unchanged, err
		}
		sighted, err := b.load(ctx)
		if err != nil {
			return false, err
		}
		if w.Pages++; page.Total > 0 || w.Position == "" {
			w.Total = page.Total
		}
		if page.Since != "" && (w.Phase == whole || w.Phase == changes) {
			w.Since = page.Since
		}
		// The last page's position stays, so that a run which is killed now reads only that again.
		if page.Next != "" {
			w.Position = page.Next
		}
		if err := r.save(ctx, sighted); err != nil || page.Next == "" {
			return false, err
		}
		switch {
		case b.fresh > 0:
			barren = 0
		case b.count > 0:
			barren += repeatedPage
		default:
			barren++
		}
	}
	return false, fmt.Errorf("%s: its pages go on, but bring no further record", r.reader.Name())
}

// batch is the items of one page that are yet to be loaded.
type batch struct {
	*run
	items []origin.Item
	// count is that of the page's items, and fresh of those that the walk has not had before.
	count, fresh int
}

func (b *batch) add(ctx context.Context, item origin.Item) error {
	if b.items, b.count = append(b.items, item), b.count+1; len(b.items) <= batchItems {
		return nil
	}
	sighted, err := b.load(ctx)
	if err != nil {
		return err
	}
	return b.save(ctx, sighted)
}

// load stores the items, and returns their sightings. Those are saved after the records, so a kill loses neither.
func (b *batch) load(ctx context.Context) (map[string]store.Sighting, error) {
	ids := make([]string, len(b.items))
	for i, item := range b.items {
		ids[i] = b.job.Source + string(idSeparator) + item.ID
	}
	known, err := b.Store.Sightings(ctx, ids)
	if err != nil {
		return nil, err
	}
	var entries []ingest.Entry
	var gone []string
	sighted, self, w := map[string]store.Sighting{}, b.Store.Name(), &b.Walk
	for i, item := range b.items {
		before, met := known[ids[i]]
		now := store.Sighting{Stamp: item.Stamp, Pass: b.Pass}
		if b.entries++; before.Pass != b.Pass {
			b.fresh++
		}
		switch {
		case item.Gone:
			gone = append(gone, ids[i])
		case item.Entry == nil:
			w.Behind = w.Behind || !met || (item.Stamp != "" && item.Stamp != before.Stamp)
			now.Stamp = before.Stamp
		case slices.Contains(item.Entry.Record.Origin.Via, self):
			b.result.Returned++
			gone = append(gone, ids[i])
		case w.Phase == again && before.Pass >= w.First:
			now.Stamp = before.Stamp
		default:
			entries = append(entries, b.numbered(*item.Entry, ids[i]))
		}
		sighted[ids[i]] = now
	}
	if b.items = nil; b.job.OnProgress != nil {
		b.job.OnProgress(b.entries)
	}
	// Most tombstones are of records that were never here, and must not make a load.
	if len(gone) > 0 {
		held, err := b.Store.TimesOf(ctx, catalog.Internal, gone)
		if err != nil {
			return nil, err
		}
		gone = slices.DeleteFunc(gone, func(id string) bool { return held[id].IsZero() })
	}
	return sighted, b.loader.Follow(ctx, b.reader.Name(), entries, gone)
}

// numbered gives an entry its id here, and lets its findings name it, since a line of an answer is no help.
func (b *batch) numbered(e ingest.Entry, id string) ingest.Entry {
	e.Record.ID, e.File, e.Line, e.Number = id, b.reader.Name(), 0, b.entries
	for i := range e.Findings {
		f := &e.Findings[i]
		if f.File, f.Line, f.Record = e.File, 0, e.Number; !e.Record.Classified() {
			f.Sheet = fmt.Sprintf("%.100s", e.Record.Origin.ID)
		}
	}
	return e
}
