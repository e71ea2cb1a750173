package bleve

import (
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/blevesearch/bleve/v2/index/scorch"

	"searchd/catalog"
	"searchd/index/internal/bm25"
	"searchd/index/internal/document"
	"searchd/index/internal/segment"
)

// view is what searches share about one snapshot of the index.
type view struct {
	snapshot *scorch.IndexSnapshot
	// segments has an entry for each of the snapshot's, as do the lists below.
	segments  []*segment.Segment
	audiences [len(document.AudienceTerms)]func() *audienceView
	facets    map[string]*lazyFacet
	repeated  repeated
}

type lazyFacet struct {
	built func() *facetView
	// usedAt is when a search last needed it, in seconds since 1970.
	usedAt atomic.Int64
}

// audienceView has the documents that one audience may see, and BM25's
// statistics over exactly those. Deleted documents count for nothing, so scores
// do not depend on when segments were merged.
type audienceView struct {
	segments []*segmentAudience
	bm25.Statistics
}

type segmentAudience struct {
	// unseen has the documents that are hidden or deleted, which are few, and seen lists all others.
	unseen    []uint32
	unseenSet segment.Bits
	seen      func() []uint32
}

// facetView numbers a facet's values across segments, in sorted order.
type facetView struct {
	// columns has that of each segment, and so again if the facet has a second.
	columns  []*segment.Column
	segments []*segment.Segment
	count    int
	// ordinals has that of each value of each column, and places says where to find the value
	// with each ordinal. A lone column needs neither, since its own places will do.
	ordinals [][]uint32
	places   []segment.Place
}

// value returns one as it lies in its segment, or in a buffer until that is next used.
func (f *facetView) value(ordinal uint32, buffer *[]byte) string {
	place := segment.Place{At: ordinal}
	if f.places != nil {
		place = f.places[ordinal]
	}
	return f.segments[int(place.List)%len(f.segments)].Value(f.columns[place.List], place.At, buffer)
}

func (f *facetView) ordinal(column int, place uint32) uint32 {
	if f.ordinals[column] == nil {
		return place
	}
	return f.ordinals[column][place]
}

func (f *facetView) ordinalOf(value string) (uint32, bool) {
	for i, column := range f.columns {
		if place, found := column.Values.Search(value); found {
			return f.ordinal(i, place), true
		}
	}
	return 0, false
}

func newView(snapshot *scorch.IndexSnapshot) *view {
	v := &view{snapshot: snapshot, facets: map[string]*lazyFacet{}}
	for audience := range v.audiences {
		v.audiences[audience] = sync.OnceValue(func() *audienceView { return v.buildAudience(catalog.Audience(audience)) })
	}
	var names []*segment.Sorted
	for _, held := range snapshot.Segments() {
		s := segment.Of(held.Segment())
		v.segments, names = append(v.segments, s), append(names, s.Facets())
	}
	for name := range segment.Union(names) {
		v.facets[strings.Clone(name)] = &lazyFacet{built: sync.OnceValue(func() *facetView { return v.buildFacet(name) })}
	}
	return v
}

func (v *view) facet(name string) *facetView {
	if f := v.facets[name]; f != nil {
		f.usedAt.Store(time.Now().Unix())
		return f.built()
	}
	return v.buildFacet(name) // no record has a value in it
}

// prepare builds what searches have lately needed of the view before.
func (v *view) prepare(previous *view) {
	const lately = 10 * time.Minute
	v.audiences[catalog.Public]()
	for name, f := range v.facets {
		if before := previous.facets[name]; before != nil && time.Since(time.Unix(before.usedAt.Load(), 0)) < lately {
			f.usedAt.Store(before.usedAt.Load())
			f.built()
		}
	}
}

func (v *view) buildAudience(audience catalog.Audience) *audienceView {
	a := &audienceView{}
	for i, s := range v.segments {
		set, summary := make(segment.Bits, segment.WordsFor(s.Len())), s.Summary()
		most := len(summary.HiddenFrom[audience])
		set.Add(summary.HiddenFrom[audience]...)
		if deleted := v.snapshot.Segments()[i].Deleted(); deleted != nil {
			set.Add(deleted.ToArray()...)
			most += int(deleted.GetCardinality())
		}
		unseen := set.List(make([]uint32, most))
		for f := range a.Units {
			a.Units[f] += summary.Units[f]
			a.Holders[f] += summary.Holders[f]
		}
		for _, doc := range unseen {
			for f, length := range s.Lengths[doc].Units {
				a.Units[f] -= int64(length)
				a.Holders[f] -= int64(min(length, 1))
			}
		}
		a.Count += s.Len() - len(unseen)
		a.segments = append(a.segments, &segmentAudience{unseen, set, sync.OnceValue(func() []uint32 {
			docs := ascending(make([]uint32, s.Len()))
			return set.Keep(docs, docs, 0)
		})})
	}
	return a
}

// ascending fills an array with the numbers from 0 on.
func ascending(docs []uint32) []uint32 {
	for doc := range docs {
		docs[doc] = uint32(doc)
	}
	return docs
}

func (v *view) buildFacet(name string) *facetView {
	f := &facetView{segments: v.segments}
	var values []*segment.Sorted
	for _, columnName := range segment.ColumnsOf(name) {
		for _, s := range v.segments {
			column := s.Column(columnName)
			f.columns, values, f.count = append(f.columns, column), append(values, &column.Values), f.count+column.Values.Len()
		}
	}
	if f.ordinals = make([][]uint32, len(values)); len(values) == 1 {
		return f
	}
	for i := range values {
		f.ordinals[i] = make([]uint32, values[i].Len())
	}
	f.places = make([]segment.Place, 0, f.count)
	for _, places := range segment.Union(values) {
		for _, place := range places {
			f.ordinals[place.List][place.At] = uint32(len(f.places))
		}
		f.places = append(f.places, places[0])
	}
	f.count = len(f.places)
	return f
}
