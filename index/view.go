package index

import (
	"fmt"
	"slices"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"

	"searchd/catalog"
)

// view is what searches share about one snapshot of the index.
type view struct {
	snapshot *scorch.IndexSnapshot
	// columns has an entry for each of the snapshot's segments, as do the lists below.
	columns   []*columns
	audiences [len(audienceTerms)]func() *audienceView
	facets    map[string]func() (*facetView, error)
}

// audienceView has the documents that one audience may see, and BM25's
// statistics over exactly those. Deleted documents count for nothing, so scores
// do not depend on when segments were merged.
type audienceView struct {
	seen           [][]uint32
	unseen         []*roaring.Bitmap // all other documents, which are few
	count          int
	averageLengths [fieldCount]float64 // over the documents that have the field
}

// facetView numbers a facet's values across segments, in sorted order.
type facetView struct {
	values   []string
	columns  []*facetColumn
	ordinals [][]uint32 // for each value of a segment's column
}

// views keeps the view of the latest snapshot.
type views struct {
	mutex  sync.Mutex
	latest *view
}

// acquire returns the current view. The caller closes its snapshot.
func (v *views) acquire(current func() (*scorch.IndexSnapshot, error)) (*view, error) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	snapshot, err := current()
	if err != nil {
		return nil, err
	}
	if v.latest == nil || v.latest.snapshot != snapshot {
		next, err := newView(snapshot, v.latest)
		if err != nil {
			_ = snapshot.Close() // the first error says more
			return nil, fmt.Errorf("reading the index: %w", err)
		}
		v.latest = next
	}
	return v.latest, nil
}

func newView(snapshot *scorch.IndexSnapshot, previous *view) (*view, error) {
	// A segment keeps its id and its document numbers when it moves from memory to disk.
	built := map[uint64]*columns{}
	if previous != nil {
		for i, s := range previous.snapshot.Segments() {
			built[s.Id()] = previous.columns[i]
		}
	}
	v := &view{snapshot: snapshot, facets: map[string]func() (*facetView, error){}}
	for _, s := range snapshot.Segments() {
		c := built[s.Id()]
		if c == nil {
			var err error
			if c, err = buildColumns(s.Segment()); err != nil {
				return nil, err
			}
		}
		v.columns = append(v.columns, c)
	}
	for audience := range v.audiences {
		v.audiences[audience] = sync.OnceValue(func() *audienceView { return v.buildAudience(catalog.Audience(audience)) })
	}
	for _, c := range v.columns {
		for name := range c.facets {
			v.facets[name] = sync.OnceValues(func() (*facetView, error) { return v.buildFacet(name) })
		}
	}
	return v, nil
}

func (v *view) facet(name string) (*facetView, error) {
	if built := v.facets[name]; built != nil {
		return built()
	}
	return v.buildFacet(name) // no record has a value in it
}

func (v *view) buildAudience(audience catalog.Audience) *audienceView {
	a := &audienceView{}
	var units, holders [fieldCount]int64
	for i, s := range v.snapshot.Segments() {
		unseen := v.columns[i].hiddenFrom[audience]
		if deleted := s.Deleted(); deleted != nil {
			unseen = roaring.Or(unseen, deleted)
		}
		seen := roaring.Flip(unseen, 0, uint64(s.FullSize())).ToArray()
		for _, doc := range seen {
			for f, length := range v.columns[i].facts[doc].Lengths {
				units[f] += int64(length)
				holders[f] += int64(min(length, 1))
			}
		}
		a.seen, a.unseen, a.count = append(a.seen, seen), append(a.unseen, unseen), a.count+len(seen)
	}
	for f := range units {
		a.averageLengths[f] = float64(max(units[f], 1)) / float64(max(holders[f], 1))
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
		f.columns, f.values = append(f.columns, column), append(f.values, column.values...)
	}
	slices.Sort(f.values)
	f.values = slices.Compact(f.values)
	for _, column := range f.columns {
		ordinals := make([]uint32, len(column.values))
		for i, value := range column.values {
			ordinal, _ := slices.BinarySearch(f.values, value)
			ordinals[i] = uint32(ordinal)
		}
		f.ordinals = append(f.ordinals, ordinals)
	}
	return f, nil
}
