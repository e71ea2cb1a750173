package bleve

import (
	"math"
	"slices"
	"strings"

	"searchd/index/internal/engine"
	"searchd/index/internal/segment"
)

// counter counts the values of one facet by their ordinals. It notes which it has met,
// since a facet such as the titles has as many values as the catalog has records.
type counter struct {
	// totals is all zeros between counts.
	totals, met []uint32
	// These are worked in.
	values, weights []uint32
}

func (c *counter) start(values int) {
	if len(c.totals) < values {
		c.totals = make([]uint32, values)
	}
}

// add counts some values of a segment, each by its weight.
func (c *counter) add(ordinals, values, weights []uint32) {
	n, totals := len(c.met), c.totals
	met := slices.Grow(c.met, len(values))[:n+len(values)]
	for i, value := range values { // apart, so that the processor can wait for many together
		values[i] = ordinals[value]
	}
	for i, ordinal := range values {
		total := totals[ordinal]
		totals[ordinal], met[n] = total+weights[i], ordinal
		n += int((uint64(total) - 1) >> 63) // if it was 0
	}
	c.met = met[:n]
}

// addSets counts the members of some sets of a column, each by its set's weight.
func (c *counter) addSets(column *segment.Column, ordinals, sets, weights []uint32) {
	for from := 0; from < len(sets); from += chunkSize {
		to := min(from+chunkSize, len(sets))
		c.values, c.weights = column.Spread(c.values[:0], c.weights[:0], sets[from:to], weights[from:to])
		c.add(ordinals, c.values, c.weights)
	}
}

func (c *counter) finish() {
	for _, ordinal := range c.met {
		c.totals[ordinal] = 0
	}
	c.met = c.met[:0]
}

// leading returns the size greatest counts that are not 0, each inverted in the upper half of a key with its ordinal in the lower.
func (c *counter) leading(size int) (keys []uint64) {
	bar := uint64(math.MaxUint32) << 32 // the key of a count of 0
	for _, ordinal := range c.met {
		if key := uint64(^c.totals[ordinal])<<32 | uint64(ordinal); key < bar {
			if keys = append(keys, key); len(keys)/2 > size {
				slices.Sort(keys)
				keys, bar = keys[:size], keys[size]
			}
		}
	}
	slices.Sort(keys)
	return keys[:min(size, len(keys))]
}

// countFacet returns the size greatest counts of a facet, and those of its selected values.
func (s *search) countFacet(name string, size int) []engine.Count {
	values, c := s.view.facet(name), &s.scratch.counter
	defer c.finish()
	if s.count(values, name); size <= 0 {
		size = math.MaxInt
	}
	keys := c.leading(size)
	counts, length := make([]engine.Count, len(keys)), 0
	for _, key := range keys {
		length += len(values.value(uint32(key)))
	}
	var copies strings.Builder // one object for all
	copies.Grow(length)
	for i, key := range keys {
		from := copies.Len()
		copies.WriteString(values.value(uint32(key)))
		counts[i] = engine.Count{Value: copies.String()[from:], Count: int(^uint32(key >> 32))}
	}
	return engine.WithSelected(counts, s.Filters[name], func(value string) int {
		if ordinal, found := values.ordinalOf(value); found {
			return int(c.totals[ordinal])
		}
		return 0
	})
}

// count starts the scratch's counter, and counts the hits as they are without the filter of one facet.
func (s *search) count(values *facetView, unfiltered string) {
	c, numbers := &s.scratch.counter, &s.scratch.numbers
	c.start(len(values.places))
	counted := make([][]uint32, len(s.segments))
	defer numbers.rewind(numbers.used)
	for i, part := range s.segments {
		if counted[i] = part.hits; len(s.Filters[unfiltered]) > 0 {
			counted[i] = part.filtered(unfiltered) // a facet's own selection does not narrow its counts
		}
		if part.isNearlyAll(counted[i]) {
			holders := values.columns[i].Holders
			c.add(values.ordinals[i], ascending(numbers.take(len(holders))), holders)
		} else {
			part.count(values.columns[i], counted[i], values.ordinals[i], 1)
		}
	}
	// Last, so that no count is back at 0 while values are still being met.
	for i, part := range s.segments {
		if part.isNearlyAll(counted[i]) {
			part.count(values.columns[i], part.audience.unseen, values.ordinals[i], math.MaxUint32)
		}
	}
}

// isNearlyAll reports whether some documents are all that the audience sees, and those most of the segment.
func (p *segmentSearch) isNearlyAll(docs []uint32) bool {
	return len(docs)+len(p.audience.unseen) == p.Len() && len(docs) > len(p.audience.unseen)
}

// count adds a step, which may wrap around to -1, for each value of some documents.
func (p *segmentSearch) count(column *segment.Column, docs, ordinals []uint32, step uint32) {
	c, numbers := &p.scratch.counter, &p.scratch.numbers
	defer numbers.rewind(numbers.used)
	sets := numbers.take(min(len(docs), chunkSize))
	if len(docs) < 2*column.Sets() {
		steps := numbers.take(len(sets))
		for i := range steps {
			steps[i] = step
		}
		for chunk := range slices.Chunk(docs, chunkSize) {
			c.addSets(column, ordinals, column.SetsOf(sets, chunk), steps)
		}
		return
	}
	// Neighbours often have the same set. Two counters for each spare the
	// processor from waiting on one increment before it starts the next.
	perSet := numbers.zeros(2 * column.Sets())
	if column.Sets() == 1 {
		perSet[0], docs = uint32(len(docs)), nil
	}
	for chunk := range slices.Chunk(docs, chunkSize) {
		for i, set := range column.SetsOf(sets, chunk) {
			perSet[2*set+uint32(i&1)]++
		}
	}
	met, n := numbers.take(column.Sets()), 0
	for set := range uint32(column.Sets()) {
		count := perSet[2*set] + perSet[2*set+1]
		met[n], perSet[n] = set, count*step
		n += int(-count >> 31) // unless it is 0
	}
	c.addSets(column, ordinals, met[:n], perSet)
}
