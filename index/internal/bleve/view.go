package bleve

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"

	"searchd/catalog"
	"searchd/index/internal/bm25"
	"searchd/index/internal/document"
)

// view is what searches share about one snapshot of the index.
type view struct {
	snapshot *scorch.IndexSnapshot
	// columns has an entry for each of the snapshot's segments, as do the lists below.
	columns   []*columns
	audiences [len(document.AudienceTerms)]func() *audienceView
	facets    map[string]*lazyFacet
}

type lazyFacet struct {
	built func() (*facetView, error)
	// usedAt is when a search last needed it, in seconds since 1970.
	usedAt atomic.Int64
}

// audienceView has the documents that one audience may see, and BM25's
// statistics over exactly those. Deleted documents count for nothing, so scores
// do not depend on when segments were merged.
type audienceView struct {
	seen   [][]uint32
	unseen []*roaring.Bitmap // all other documents, which are few
	bm25.Statistics
}

// facetView numbers a facet's values across segments, in sorted order.
type facetView struct {
	values   []string
	columns  []*facetColumn
	ordinals [][]uint32 // for each value of a segment's column
}

func newView(snapshot *scorch.IndexSnapshot, columns []*columns) *view {
	v := &view{snapshot: snapshot, columns: columns, facets: map[string]*lazyFacet{}}
	for audience := range v.audiences {
		v.audiences[audience] = sync.OnceValue(func() *audienceView { return v.buildAudience(catalog.Audience(audience)) })
	}
	for _, c := range v.columns {
		for name := range c.facets {
			v.facets[name] = &lazyFacet{built: sync.OnceValues(func() (*facetView, error) { return v.buildFacet(name) })}
		}
	}
	return v
}

func (v *view) facet(name string) (*facetView, error) {
	if f := v.facets[name]; f != nil {
		f.usedAt.Store(time.Now().Unix())
		return f.built()
	}
	return v.buildFacet(name) // no record has a value in it
}

// prepare builds what searches have lately needed of the view before.
func (v *view) prepare(previous *view) (err error) {
	const lately = 10 * time.Minute
	v.audiences[catalog.Public]()
	for name, f := range v.facets {
		if before := previous.facets[name]; before != nil && time.Since(time.Unix(before.usedAt.Load(), 0)) < lately {
			f.usedAt.Store(before.usedAt.Load())
			_, failure := f.built()
			err = errors.Join(err, failure)
		}
	}
	return err
}

func (v *view) buildAudience(audience catalog.Audience) *audienceView {
	a := &audienceView{}
	for i, s := range v.snapshot.Segments() {
		unseen := v.columns[i].hiddenFrom[audience]
		if deleted := s.Deleted(); deleted != nil {
			unseen = roaring.Or(unseen, deleted)
		}
		seen := roaring.Flip(unseen, 0, uint64(s.FullSize())).ToArray()
		for _, doc := range seen {
			for f, length := range v.columns[i].facts[doc].Lengths {
				a.Units[f] += int64(length)
				a.Holders[f] += int64(min(length, 1))
			}
		}
		a.seen, a.unseen, a.Count = append(a.seen, seen), append(a.unseen, unseen), a.Count+len(seen)
	}
	return a
}

func (v *view) buildFacet(name string) (*facetView, error) {
	f := &facetView{}
	for i, s := range v.snapshot.Segments() {
		column, err := v.columns[i].facet(s.Segment(), name)
		if err != nil {
			return nil, fmt.Errorf("reading the index: %w", err)
		}
		f.columns = append(f.columns, column)
	}
	// The columns' values are sorted, so they are merged.
	f.ordinals = make([][]uint32, len(f.columns))
	for i, column := range f.columns {
		f.ordinals[i] = make([]uint32, 0, len(column.values))
	}
	for {
		least := "" // which is no value
		for i, column := range f.columns {
			if next := len(f.ordinals[i]); next < len(column.values) && (least == "" || column.values[next] < least) {
				least = column.values[next]
			}
		}
		if least == "" {
			return f, nil
		}
		for i, column := range f.columns {
			if next := len(f.ordinals[i]); next < len(column.values) && column.values[next] == least {
				f.ordinals[i] = append(f.ordinals[i], uint32(len(f.values)))
			}
		}
		f.values = append(f.values, least)
	}
}
