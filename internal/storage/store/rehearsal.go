package store

import (
	"context"
	"database/sql"
	"errors"

	"searchd/catalog"
)

// rehearsal takes writes into memory, over a store that it only reads.
type rehearsal struct {
	store   *Store // nil for an empty one
	ctx     context.Context
	written map[string]Content
	placed  map[string]Placement
}

// Rehearse returns a Writer that behaves as the store would, and stores nothing.
// A nil store is an empty one. The Writer is for one goroutine.
func Rehearse(s *Store) Writer {
	return &rehearsal{store: s, written: map[string]Content{}, placed: map[string]Placement{}}
}

func (r *rehearsal) Update(ctx context.Context, work func(Tx) error) error {
	r.ctx = ctx
	return work(r)
}

func (r *rehearsal) Digests(ctx context.Context, source string) (map[string]Digest, error) {
	if r.store == nil {
		return map[string]Digest{}, nil
	}
	return r.store.Digests(ctx, source)
}

func (r *rehearsal) content(id string) (content Content, used bool, err error) {
	if content, used = r.written[id]; used || r.store == nil {
		return content, used, nil
	}
	var digest []byte
	err = r.store.readers.QueryRowContext(r.ctx, "SELECT digest, record FROM records WHERE id = ?", id).Scan(&digest, &content.json)
	if errors.Is(err, sql.ErrNoRows) {
		return content, false, nil
	}
	copy(content.Digest[:], digest)
	return content, err == nil, err
}

func (r *rehearsal) Digest(id string) (Digest, bool, error) {
	content, used, err := r.content(id)
	return content.Digest, used, err
}

func (r *rehearsal) Get(id string) (*catalog.Record, string, error) {
	content, _, err := r.content(id)
	if err != nil {
		return nil, "", err
	}
	record, err := decode(id, content.json)
	return record, "", err
}

// Source leaves out the rehearsal's own writes, which cannot make an id another source's.
func (r *rehearsal) Source(id string) (source string, err error) {
	if r.store != nil {
		err = r.store.readers.QueryRowContext(r.ctx, "SELECT coalesce((SELECT source FROM records WHERE id = ?), '')", id).Scan(&source)
	}
	return source, err
}

func (r *rehearsal) Put(id string, content Content, _ string) error {
	r.written[id] = Content{json: content.json, Digest: content.Digest}
	return nil
}

func (r *rehearsal) Delete(id string) error { return r.Put(id, Content{}, "") }

func (r *rehearsal) Erase(id string) error { return r.Delete(id) }

func (r *rehearsal) Placement(source string) (Placement, error) {
	p, placed := r.placed[source]
	if placed || r.store == nil {
		return p, nil
	}
	if err := r.store.readers.QueryRowContext(r.ctx, placementOf, source).Scan(&p.Region, (*string)(&p.By)); !errors.Is(err, sql.ErrNoRows) {
		return p, err
	}
	return p, nil
}

func (r *rehearsal) Place(source string, p Placement) error {
	r.placed[source] = p
	return nil
}

// Guess and Exceeds read nothing, so a source that was guessed before stays where it is.
func (r *rehearsal) Guess(source string) (string, error) {
	p, err := r.Placement(source)
	return p.Region, err
}

func (*rehearsal) Exceeds(string, int) (bool, error) { return true, nil }
