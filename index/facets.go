package index

import (
	"cmp"
	"slices"
	"strings"
	"sync"
)

// totalsPool has arrays to count in, since that of the titles is as long as the catalog.
var totalsPool = sync.Pool{New: func() any { return new([]uint32) }}

// countFacet returns the size greatest counts of a facet, and those of its selected values.
func (s *search) countFacet(name string, size int) []Count {
	values := s.facets[name]
	counters := totalsPool.Get().(*[]uint32)
	defer totalsPool.Put(counters)
	*counters = slices.Grow((*counters)[:0], len(values.values))[:len(values.values)]
	totals := *counters
	clear(totals)
	for _, part := range s.segments {
		docs := part.hits
		if len(s.Filters[name]) > 0 {
			docs = s.filtered(part, name) // a facet's own selection does not narrow its counts
		}
		values.columns[part.number].count(docs, values.ordinals[part.number], totals)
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
	counts := make([]Count, 0, min(size, len(best.keys)))
	for total, ordinal := range best.all() {
		counts = append(counts, Count{values.values[ordinal], int(total)})
	}
	leading := len(counts)
	for _, value := range s.Filters[name] {
		if slices.ContainsFunc(counts, func(c Count) bool { return c.Value == value }) {
			continue
		}
		selected := Count{Value: value}
		if ordinal, found := slices.BinarySearch(values.values, value); found {
			selected.Count = int(totals[ordinal])
		}
		counts = append(counts, selected)
	}
	slices.SortFunc(counts[leading:], func(a, b Count) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), strings.Compare(a.Value, b.Value))
	})
	return counts
}

// count adds the values of docs to totals, at the given ordinals.
func (c *facetColumn) count(docs, ordinals, totals []uint32) {
	if len(docs) < len(c.sets) {
		for _, doc := range docs {
			for _, value := range c.sets[c.setOf[doc]] {
				totals[ordinals[value]]++
			}
		}
		return
	}
	// Neighbours often have the same set. Four counters for each spare the
	// processor from waiting on one increment before it starts the next.
	perSet, setOf := make([][4]uint32, len(c.sets)), c.setOf
	for i, doc := range docs {
		perSet[setOf[doc]][i&3]++
	}
	for set, counters := range perSet {
		for _, value := range c.sets[set] {
			totals[ordinals[value]] += counters[0] + counters[1] + counters[2] + counters[3]
		}
	}
}
