package bleve

import (
	"cmp"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"
	segment "github.com/blevesearch/scorch_segment_api/v2"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// columns is what searches need of every document in one segment, in arrays by
// document number. A segment never changes, so they are built once. They hold no
// memory of the segment's file, and include documents that were deleted since.
type columns struct {
	facts []document.Facts
	dates []document.Dates
	// byDate goes by falling date, and then by id.
	byDate, byID order
	hiddenFrom   [len(document.AudienceTerms)]*roaring.Bitmap
	// facets has those in which the segment may have values. Each is read when it is first needed.
	facets map[string]*lazyColumn
	// noValues stands for any other facet.
	noValues *facetColumn
}

func (c *columns) fact(fact engine.Fact, doc uint32) uint32 {
	switch fact {
	case engine.Begin:
		return c.dates[doc].Begin
	case engine.End:
		return c.dates[doc].End
	case engine.TitleLength:
		return uint32(c.facts[doc].Lengths[engine.Title])
	default:
		return cmp.Or(c.dates[doc].Published, c.facts[doc].Date)
	}
}

type lazyColumn struct {
	once   sync.Once
	column *facetColumn
	err    error
}

// facet is given the segment, since the one that the columns were built from may have moved to disk.
func (c *columns) facet(s segment.Segment, name string) (*facetColumn, error) {
	lazy := c.facets[name]
	if lazy == nil {
		return c.noValues, nil
	}
	lazy.once.Do(func() { lazy.column, lazy.err = readFacet(s.(segment.DocValueVisitable), FacetPrefix+name, s.Count()) })
	return lazy.column, lazy.err
}

// facetColumn gives each document the number of its set of values. Few sets
// occur, so counting a facet takes one increment a hit however many values it has.
type facetColumn struct {
	values []string // sorted
	// The members of all sets are indexes into values, in one array. A set ends where the next starts.
	members, starts []uint32
	setOf           []uint32
	// holders counts the documents that have each value.
	holders []uint32
}

func (c *facetColumn) sets() int { return len(c.starts) - 1 }

func (c *facetColumn) set(number uint32) []uint32 {
	return c.members[c.starts[number]:c.starts[number+1]]
}

func buildColumns(s segment.Segment) (*columns, error) {
	c := &columns{}
	return c, errors.Join(c.readFacts(s), c.readAudiences(s), c.listFacets(s))
}

func (c *columns) readFacts(s segment.Segment) error {
	count := s.Count()
	c.facts, c.dates = make([]document.Facts, count), make([]document.Dates, count)
	ids := make([]string, count)
	for doc := range count {
		id, stored, err := readStored(s, doc)
		if err != nil {
			return err
		}
		ids[doc], c.facts[doc], c.dates[doc] = id, stored.Facts, stored.Dates
	}
	c.byID = newOrder(count, func(a, b uint32) int { return strings.Compare(ids[a], ids[b]) })
	keys := make([]uint64, count)
	for doc := range keys {
		keys[doc] = keyOf(c.facts[doc].Date, c.byID.rank[doc])
	}
	slices.Sort(keys)
	c.byDate = order{make([]uint32, count), make([]uint32, count)}
	for rank, key := range keys {
		doc := c.byID.docs[uint32(key)]
		c.byDate.docs[rank], c.byDate.rank[doc] = doc, uint32(rank)
	}
	return nil
}

// order lists a segment's documents, and rank is the inverse of the list.
type order struct{ docs, rank []uint32 }

func newOrder(count uint64, compare func(a, b uint32) int) order {
	o := order{make([]uint32, count), make([]uint32, count)}
	for doc := range o.docs {
		o.docs[doc] = uint32(doc)
	}
	slices.SortFunc(o.docs, compare)
	for rank, doc := range o.docs {
		o.rank[doc] = uint32(rank)
	}
	return o
}

func (c *columns) readAudiences(s segment.Segment) error {
	dictionary, err := s.Dictionary(AudienceField)
	if err != nil {
		return err
	}
	for audience, term := range document.AudienceTerms {
		list, err := dictionary.PostingsList([]byte(term), nil, nil)
		if err != nil {
			return err
		}
		c.hiddenFrom[audience] = roaring.BitmapOf(roaring.Flip(bitmapOf(list), 0, s.Count()).ToArray()...)
	}
	return nil
}

func (c *columns) listFacets(s segment.Segment) error {
	visitable, ok := s.(segment.DocValueVisitable)
	if !ok {
		return errors.New("the segment has no document values")
	}
	c.facets, c.noValues = map[string]*lazyColumn{}, &facetColumn{starts: []uint32{0, 0}, setOf: make([]uint32, s.Count())}
	// Only those that are there: Bleve panics when asked for the values of a merged segment that has none.
	fields, err := visitable.VisitableDocValueFields()
	if err != nil {
		return err
	}
	for _, field := range fields {
		if name, isFacet := strings.CutPrefix(field, FacetPrefix); isFacet {
			c.facets[name] = &lazyColumn{}
		}
	}
	return nil
}

func readFacet(s segment.DocValueVisitable, field string, count uint64) (*facetColumn, error) {
	column := &facetColumn{starts: []uint32{0}, setOf: make([]uint32, count)}
	valueNumbers, setNumbers := map[string]uint32{}, map[string]uint32{}
	var set []uint32
	var setKey []byte
	visit := func(_ string, value []byte) {
		number, known := valueNumbers[string(value)]
		if !known {
			number = uint32(len(column.values))
			column.values = append(column.values, string(value))
			valueNumbers[column.values[number]] = number
		}
		set, setKey = append(set, number), binary.LittleEndian.AppendUint32(setKey, number)
	}
	fields := []string{field}
	var state segment.DocVisitState
	for doc := range count {
		set, setKey = set[:0], setKey[:0]
		var err error
		if state, err = s.VisitDocValues(doc, fields, visit, state); err != nil {
			return nil, err
		}
		number, known := setNumbers[string(setKey)]
		if !known {
			number = uint32(len(setNumbers))
			setNumbers[string(setKey)] = number
			column.members = append(column.members, set...)
			column.starts = append(column.starts, uint32(len(column.members)))
		}
		column.setOf[doc] = number
	}
	column.settle()
	return column, nil
}

// settle sorts the values, and counts their holders.
func (c *facetColumn) settle() {
	sorted := newOrder(uint64(len(c.values)), func(a, b uint32) int { return strings.Compare(c.values[a], c.values[b]) })
	values := make([]string, len(c.values))
	for i, old := range sorted.docs {
		values[i] = c.values[old]
	}
	text := strings.Join(values, "") // one object for the collector, in the order in which they are read
	for i, value := range values {
		values[i], text = text[:len(value)], text[len(value):]
	}
	for i, old := range c.members {
		c.members[i] = sorted.rank[old]
	}
	c.values, c.holders = values, make([]uint32, len(values))
	for _, set := range c.setOf {
		for _, value := range c.set(set) {
			c.holders[value]++
		}
	}
}
