package bleve

import (
	"math"
	"slices"

	"searchd/index/internal/engine"
	"searchd/index/internal/segment"
)

// counter counts the values of one facet by their ordinals. It notes which it has met,
// since a facet such as the titles has as many values as the catalog has records.
type counter struct {
	// totals and perSet are all zeros between counts.
	totals, met, perSet []uint32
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
	if ordinals != nil {
		for i, value := range values { // apart, so that the processor can wait for many together
			values[i] = ordinals[value]
		}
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
	counts, ends, text := make([]engine.Count, len(keys)), make([]int, len(keys)+1), s.scratch.joined[:0]
	for i, key := range keys {
		text = append(text, values.value(uint32(key), &s.scratch.text)...)
		ends[i+1] = len(text)
	}
	copies := string(text) // one object for all
	for i, key := range keys {
		counts[i] = engine.Count{Value: copies[ends[i]:ends[i+1]], Count: int(^uint32(key >> 32))}
	}
	s.scratch.joined = text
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
	c.start(values.count)
	counted := make([][]uint32, len(s.segments))
	defer numbers.rewind(numbers.used)
	for i, part := range s.segments {
		if counted[i] = part.hits; len(s.Filters[unfiltered]) > 0 {
			counted[i] = part.filtered(unfiltered) // a facet's own selection does not narrow its counts
		}
	}
	for at, column := range values.columns {
		if part, docs := s.segments[at%len(counted)], counted[at%len(counted)]; part.isNearlyAll(docs) {
			c.add(values.ordinals[at], ascending(numbers.take(len(column.Holders))), column.Holders)
		} else {
			part.count(column, docs, values.ordinals[at], 1)
		}
	}
	// Last, so that no count is back at 0 while values are still being met.
	for at, column := range values.columns {
		if part := s.segments[at%len(counted)]; part.isNearlyAll(counted[at%len(counted)]) {
			part.count(column, part.audience.unseen, values.ordinals[at], math.MaxUint32)
		}
	}
}

// isNearlyAll reports whether some documents are all that the audience sees, and those most of the segment.
func (p *segmentSearch) isNearlyAll(docs []uint32) bool {
	return len(docs)+len(p.audience.unseen) == p.Len() && len(docs) > len(p.audience.unseen)
}

// count adds a step, which may wrap around to -1, for each value of some documents. It first counts
// their sets, and then reads each set's members once, in the order in which they lie in the file.
func (p *segmentSearch) count(column *segment.Column, docs, ordinals []uint32, step uint32) {
	if len(docs) == 0 {
		return
	}
	defer p.scratch.numbers.rewind(p.scratch.numbers.used)
	countSets := p.countManySets
	if len(docs) >= 4*column.Sets() {
		countSets = p.countFewSets
	}
	sets, counts := countSets(column, docs)
	for i := range counts {
		counts[i] *= step
	}
	p.scratch.counter.addSets(column, ordinals, sets, counts)
}

// countFewSets returns the ascending sets that some documents have, and how many have each.
func (p *segmentSearch) countFewSets(column *segment.Column, docs []uint32) (sets, counts []uint32) {
	// Neighbours often have the same set. Several counters for each spare the
	// processor from waiting on one increment before it starts the next.
	const lanes = 4
	numbers := &p.scratch.numbers
	room, counts := numbers.take(chunkSize), numbers.zeros(lanes*column.Sets())
	if column.Sets() == 1 {
		counts[0], docs = uint32(len(docs)), nil
	}
	for chunk := range slices.Chunk(docs, chunkSize) {
		for i, set := range column.SetsOf(room, chunk) {
			counts[lanes*set+uint32(i%lanes)]++
		}
	}
	sets, n := numbers.take(column.Sets()), 0
	for set := range uint32(column.Sets()) {
		lane := (*[lanes]uint32)(counts[lanes*set:])
		count := lane[0] + lane[1] + lane[2] + lane[3]
		sets[n], counts[n] = set, count
		n += int(-count >> 31) // unless it is 0
	}
	return sets[:n], counts[:n]
}

// countManySets is countFewSets in a time that hardly grows with the sets that none of them has.
func (p *segmentSearch) countManySets(column *segment.Column, docs []uint32) (sets, counts []uint32) {
	c, numbers, words := &p.scratch.counter, &p.scratch.numbers, &p.scratch.words
	defer words.rewind(words.used)
	if len(c.perSet) < column.Sets() {
		c.perSet = make([]uint32, column.Sets())
	}
	room, met, perSet := numbers.take(chunkSize), segment.Bits(words.zeros(segment.WordsFor(column.Sets()))), c.perSet
	for chunk := range slices.Chunk(docs, chunkSize) {
		for _, set := range column.SetsOf(room, chunk) {
			perSet[set]++
			met[set/64] |= 1 << (set % 64)
		}
	}
	sets = met.List(numbers.take(min(len(docs), column.Sets())))
	counts = numbers.take(len(sets))
	for i, set := range sets {
		counts[i], perSet[set] = perSet[set], 0
	}
	return sets, counts
}
