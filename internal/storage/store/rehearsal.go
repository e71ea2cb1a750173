package store

import (
	"context"

	"searchd/catalog"
)

// rehearsal takes writes into memory, over a store that it only reads. What it says of a whole source leaves them out.
type rehearsal struct {
	reads
	store   *Store // nil for an empty one
	written map[string]State
	placed  map[string]Placement
}

// Rehearse returns a Writer that behaves as the store would, and stores nothing.
// A nil store is an empty one. The Writer is for one goroutine.
func Rehearse(s *Store) Writer {
	r := &rehearsal{store: s, written: map[string]State{}, placed: map[string]Placement{}}
	if s != nil {
		r.db = s.readers
	}
	return r
}

func (r *rehearsal) Update(ctx context.Context, work func(Tx) error) error {
	r.ctx = ctx
	return work(r)
}

func (r *rehearsal) Look(ctx context.Context) Reader {
	r.ctx = ctx
	return r
}

func (r *rehearsal) Digests(ctx context.Context, source string) (map[string]Digest, error) {
	if r.store == nil {
		return map[string]Digest{}, nil
	}
	return r.store.Digests(ctx, source)
}

func (r *rehearsal) State(id string) (s State, err error) {
	s, written := r.written[id]
	if !written {
		return r.reads.State(id)
	}
	s.Record, err = decode(id, s.json)
	return s, err
}

func (r *rehearsal) Peek(id string) (Peek, error) {
	s, written := r.written[id]
	if written {
		return Peek{Digest: s.Digest, Used: true, Layered: s.Layers != nil, Source: s.Source}, nil
	}
	var p Peek
	var digest []byte
	found, err := r.one("SELECT source, digest, layers IS NOT NULL FROM records WHERE id = ?", []any{id}, &p.Source, &digest, &p.Layered)
	p.Used = found
	copy(p.Digest[:], digest)
	return p, err
}

func (r *rehearsal) Digest(id string) (Digest, bool, error) {
	p, err := r.Peek(id)
	return p.Digest, p.Used, err
}

func (r *rehearsal) Get(id string) (*catalog.Record, string, error) {
	s, err := r.State(id)
	return s.Record, s.Original, err
}

func (r *rehearsal) Source(id string) (string, error) {
	p, err := r.Peek(id)
	return p.Source, err
}

func (r *rehearsal) Set(id string, n Next) (err error) {
	s := State{ID: id, Source: n.Source, Digest: n.Content.Digest, Layers: n.Layers, json: n.Content.json}
	if n.Content.record != nil {
		s.Source = n.Content.record.Source
	} else if s.Source == "" {
		s.Source, err = r.Source(id)
	}
	r.written[id] = s
	return err
}

func (r *rehearsal) Put(id string, content Content, _ string) error {
	return r.Set(id, Next{Content: content})
}

func (r *rehearsal) Delete(id string) error { return r.Set(id, Next{}) }

func (r *rehearsal) Erase(id string) error { return r.Delete(id) }

// What follows only matters to later loads, and a rehearsal has none.

func (*rehearsal) SaveLoad(*Load) error               { return nil }
func (*rehearsal) MarkUndone(int64, int64) error      { return nil }
func (*rehearsal) Configure(string, Settings) error   { return nil }
func (*rehearsal) Alias(string, string, string) error { return nil }
func (*rehearsal) AddMarks(string, []Mark) error      { return nil }
func (*rehearsal) Rebind(string, string) error        { return nil }

func (r *rehearsal) Placement(source string) (Placement, error) {
	if p, placed := r.placed[source]; placed {
		return p, nil
	}
	return r.reads.Placement(source)
}

func (r *rehearsal) Place(source string, p Placement) error {
	r.placed[source] = p
	return nil
}

// Guess reads nothing, so a source that was guessed before stays where it is.
func (r *rehearsal) Guess(source string) (string, error) {
	p, err := r.Placement(source)
	return p.Region, err
}
