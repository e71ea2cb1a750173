package bleve

import (
	"slices"
	"sync"

	"searchd/index/internal/engine"
)

// counters has arrays to count in, since that of the titles is as long as the catalog.
var counters = sync.Pool{New: func() any { return new([]uint32) }}

// zeros returns an array that goes back to counters.
func zeros(size int) *[]uint32 {
	array := counters.Get().(*[]uint32)
	*array = slices.Grow((*array)[:0], size)[:size]
	clear(*array)
	return array
}

// countFacet returns the size greatest counts of a facet, and those of its selected values.
func (s *search) countFacet(name string, size int) []engine.Count {
	values := s.facets[name]
	array := zeros(len(values.values))
	defer counters.Put(array)
	totals := *array
	for _, part := range s.segments {
		docs, column, ordinals := part.hits, values.columns[part.number], values.ordinals[part.number]
		if len(s.Filters[name]) > 0 {
			docs = s.filtered(part, name) // a facet's own selection does not narrow its counts
		}
		if len(docs) == len(s.audience.seen[part.number]) && 2*len(docs) > len(column.setOf) {
			column.countAllBut(part.unseen.ToArray(), ordinals, totals)
		} else {
			column.count(docs, ordinals, totals)
		}
	}

	if size <= 0 {
		size = len(totals)
	}
	best := newLeaders(size)
	for ordinal, total := range totals {
		if total > 0 {
			best.offer(total, uint32(ordinal))
		}
	}
	counts := make([]engine.Count, 0, min(size, len(best.keys)))
	for total, ordinal := range best.all() {
		counts = append(counts, engine.Count{Value: values.values[ordinal], Count: int(total)})
	}
	return engine.WithSelected(counts, s.Filters[name], func(value string) int {
		if ordinal, found := slices.BinarySearch(values.values, value); found {
			return int(totals[ordinal])
		}
		return 0
	})
}

// countAllBut is count for the documents other than a few.
func (c *facetColumn) countAllBut(docs, ordinals, totals []uint32) {
	for value, holders := range c.holders {
		totals[ordinals[value]] += holders
	}
	for _, doc := range docs {
		for _, value := range c.set(c.setOf[doc]) {
			totals[ordinals[value]]--
		}
	}
}

// count adds the values of docs to totals, at the given ordinals.
func (c *facetColumn) count(docs, ordinals, totals []uint32) {
	if len(docs) < c.sets() {
		for _, doc := range docs {
			for _, value := range c.set(c.setOf[doc]) {
				totals[ordinals[value]]++
			}
		}
		return
	}
	// Neighbours often have the same set. Two counters for each spare the
	// processor from waiting on one increment before it starts the next.
	array := zeros(2 * c.sets())
	defer counters.Put(array)
	perSet, setOf := *array, c.setOf
	for i, doc := range docs {
		perSet[2*setOf[doc]+uint32(i&1)]++
	}
	for set := range uint32(c.sets()) {
		if count := perSet[2*set] + perSet[2*set+1]; count > 0 {
			for _, value := range c.set(set) {
				totals[ordinals[value]] += count
			}
		}
	}
}
