package bleve

import (
	"cmp"
	"math"
	"slices"

	"searchd/index/internal/segment"
	"searchd/internal/derive/period"
)

// filter is a selection in a facet, or with no facet a Condition.
type filter struct {
	facet string
	node  *node
}

func (s *search) compileFilters() {
	for name, selected := range s.Filters {
		if len(selected) > 0 {
			s.filters = append(s.filters, filter{name, s.compileValues(name, selected)})
		}
	}
	for _, c := range s.Conditions {
		n := s.compileValues(c.Facet, c.Values)
		if c.Not {
			n = &node{kind: notNode, parts: []*node{n}}
		}
		s.filters = append(s.filters, filter{node: n})
	}
}

// compileValues matches the documents that have any of some values in a facet.
func (s *search) compileValues(name string, values []string) *node {
	group := &node{kind: anyNode}
	for _, value := range values {
		key, posted := segment.ValueKey(name, value)
		if !posted {
			return &node{kind: factNode, test: func(part *segmentSearch, docs []uint32) []uint32 { return part.keepWithValue(name, values, docs) }}
		}
		group.parts = append(group.parts, &node{kind: termNode, key: s.number(key)})
	}
	return group
}

// isFiltered reports whether there is anything but the Match that a hit must pass.
func (s *search) isFiltered() bool {
	return len(s.filters) > 0 || cmp.Or(s.PublishedFrom, s.PublishedTo, s.UpdatedFrom, s.UpdatedTo, s.CoversFrom, s.CoversTo) != ""
}

// filtered returns the matches that pass every filter but that of one facet, as the last part taken of the scratch's numbers.
func (p *segmentSearch) filtered(except string) []uint32 {
	docs, r := p.scratch.numbers.clone(p.matches), &p.Request
	for _, f := range p.filters {
		if except == "" || f.facet != except {
			p.bind(f.node)
			docs = p.keep(f.node, docs)
		}
	}
	date, dates := p.Date, p.Dates
	docs = overlapping(docs, r.PublishedFrom, r.PublishedTo, func(doc uint32) (_, _ uint32) { return dates[doc].Published, dates[doc].Published })
	docs = overlapping(docs, r.UpdatedFrom, r.UpdatedTo, func(doc uint32) (_, _ uint32) { return date[doc], date[doc] })
	docs = overlapping(docs, r.CoversFrom, r.CoversTo, func(doc uint32) (_, _ uint32) { return dates[doc].Begin, dates[doc].End })
	return p.scratch.numbers.trim(docs)
}

// keepWithValue returns those of some documents that have any of some values in a facet, in their own array.
func (p *segmentSearch) keepWithValue(name string, values []string, docs []uint32) []uint32 {
	column, numbers := p.Column(name), &p.scratch.numbers
	defer numbers.rewind(numbers.used)
	wanted := numbers.take(len(values))[:0]
	for _, value := range values {
		if place, found := column.Values.Search(value); found {
			wanted = append(wanted, place)
		}
	}
	if slices.Sort(wanted); len(wanted) == 0 {
		return docs[:0]
	}
	isWanted := func(value uint32) bool { _, found := slices.BinarySearch(wanted, value); return found }
	const fails, passes = 1, 2
	verdicts, kept := numbers.zeros(column.Sets()), 0 // 0 until a set is met
	for i, set := range column.SetsOf(numbers.take(len(docs)), docs) {
		if verdicts[set] == 0 {
			if verdicts[set] = fails; slices.ContainsFunc(column.Set(set), isWanted) {
				verdicts[set] = passes
			}
		}
		docs[kept] = docs[i]
		kept += int(verdicts[set] - fails)
	}
	return docs[:kept]
}

// overlapping keeps the documents whose span of dates has a day within some bounds, if any are given.
func overlapping(docs []uint32, from, to string, span func(doc uint32) (begin, end uint32)) []uint32 {
	if from == "" && to == "" {
		return docs
	}
	first, last := max(period.DayNumber(from), 1), cmp.Or(period.DayNumber(to), math.MaxUint32)
	return slices.DeleteFunc(docs, func(doc uint32) bool {
		begin, end := span(doc)
		return end < first || last < begin
	})
}
