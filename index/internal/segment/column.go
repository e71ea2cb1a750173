package segment

import (
	"slices"
	"strings"
)

// Column gives each document the number of its set of values in a facet. Few sets
// occur, so counting a facet takes one increment a hit however many values it has.
// The zero value gives every document the empty set, which is number 0.
type Column struct {
	Values Sorted
	// Holders counts the documents that have each value.
	Holders []uint32
	// The members of all sets are places in Values, in one array. A set ends where the next starts.
	members, starts []uint32
	setOf           numbers
}

// Sets counts the sets.
func (c *Column) Sets() int { return max(1, len(c.starts)-1) }

// Set returns the places of a set's values.
func (c *Column) Set(number uint32) []uint32 {
	if c.starts == nil {
		return nil
	}
	return c.members[c.starts[number]:c.starts[number+1]]
}

// SetOf returns the number of a document's set.
func (c *Column) SetOf(doc uint32) uint32 { return c.setOf.at(doc) }

// SetsOf does so for many, into an array that has room for them.
func (c *Column) SetsOf(to, docs []uint32) []uint32 {
	c.setOf.gather(to, docs)
	return to[:len(docs)]
}

// Spread appends the members of some sets to values, and for each member its set's weight to weights. Those
// two are equally long. Sets differ in size at random, so it copies a fixed number and then steps back.
func (c *Column) Spread(values, weights, sets, setWeights []uint32) (_, _ []uint32) {
	const fixed = 8
	if c.starts == nil {
		return values, weights
	}
	starts, members, n := c.starts, c.members, len(values)
	values, weights = values[:cap(values)], weights[:cap(weights)]
	for i, set := range sets {
		from, to, w := int(starts[set]), int(starts[set+1]), setWeights[i]
		if to-from <= fixed && from+fixed <= len(members) && n+fixed <= min(len(values), len(weights)) {
			copied := [fixed]uint32(members[from:]) // by way of which the copy needs no call
			*(*[fixed]uint32)(values[n:]), *(*[fixed]uint32)(weights[n:]) = copied, [fixed]uint32{w, w, w, w, w, w, w, w}
			n += to - from
			continue
		}
		values, weights = values[:n], weights[:n]
		for _, value := range members[from:to] {
			values, weights = append(values, value), append(weights, w)
		}
		n, values, weights = len(values), values[:cap(values)], weights[:cap(weights)]
	}
	return values[:n], weights[:n]
}

// columnDraft is a column that is being made.
type columnDraft struct {
	values                 []string
	members, starts, setOf []uint32
	// These have one more than the number of each set: by its member if it has one, and else by the bytes of all.
	singles []uint32
	others  map[string]uint32
}

func newColumnDraft() *columnDraft {
	return &columnDraft{starts: []uint32{0}, others: map[string]uint32{}}
}

// number returns that of a set, which it adds if it is new.
func (c *columnDraft) number(set []uint32) uint32 {
	fresh := uint32(len(c.starts))
	if len(set) == 1 {
		if missing := len(c.values) - len(c.singles); missing > 0 {
			c.singles = append(c.singles, make([]uint32, missing)...)
		}
		if known := c.singles[set[0]]; known != 0 {
			return known - 1
		}
		c.singles[set[0]] = fresh
	} else {
		if known := c.others[textOf(bytesOf(set))]; known != 0 {
			return known - 1
		}
		c.others[string(bytesOf(set))] = fresh
	}
	c.members = append(c.members, set...)
	c.starts = append(c.starts, uint32(len(c.members)))
	return fresh - 1
}

// fill gives the empty set to the documents up to a number that have none yet.
func (c *columnDraft) fill(documents int) {
	for len(c.setOf) < documents {
		c.setOf = append(c.setOf, c.number(nil))
	}
}

// sort puts the values in order. No set can be added afterwards.
func (c *columnDraft) sort() {
	order := orderOf(c.values)
	rank, values := make([]uint32, len(order)), make([]string, len(order))
	for i, old := range order {
		rank[old], values[i] = uint32(i), c.values[old]
	}
	gather(c.members, c.members, rank)
	c.values = values
}

func (c *columnDraft) holders() []uint32 {
	perSet, holders := make([]uint32, len(c.starts)), make([]uint32, len(c.values))
	for _, set := range c.setOf {
		perSet[set]++
	}
	for set, end := range c.starts[1:] {
		for _, value := range c.members[c.starts[set]:end] {
			holders[value] += perSet[set]
		}
	}
	return holders
}

// orderOf returns the places of some texts, by text and then by place.
func orderOf(texts []string) []uint32 {
	type entry struct {
		head  uint64
		place uint32
	}
	entries := make([]entry, len(texts))
	for i, text := range texts {
		entries[i] = entry{headOf(text), uint32(i)}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		switch {
		case a.head < b.head:
			return -1
		case a.head > b.head:
			return 1
		}
		if order := strings.Compare(texts[a.place], texts[b.place]); order != 0 {
			return order
		}
		return int(a.place) - int(b.place)
	})
	order := make([]uint32, len(texts))
	for i, e := range entries {
		order[i] = e.place
	}
	return order
}
