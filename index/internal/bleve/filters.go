package bleve

import (
	"cmp"
	"math"
	"slices"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// filter is the selection in one facet, for one segment.
type filter struct {
	facet  string // "" for a Condition
	setOf  []uint32
	passes []bool // by set
}

// applyFilters sets a segment's hits from its matches.
func (s *search) applyFilters(part *segmentSearch) {
	if len(part.matches) == 0 {
		return
	}
	for name, selected := range s.Filters {
		if len(selected) > 0 {
			part.filters = append(part.filters, s.newFilter(part, name, engine.Condition{Facet: name, Values: selected}))
		}
	}
	for _, c := range s.Conditions {
		part.filters = append(part.filters, s.newFilter(part, "", c))
	}
	part.hits = s.filtered(part, "")
}

func (s *search) newFilter(part *segmentSearch, name string, c engine.Condition) filter {
	values := s.facets[c.Facet]
	wanted := make([]bool, len(values.values))
	for _, value := range c.Values {
		if ordinal, found := slices.BinarySearch(values.values, value); found {
			wanted[ordinal] = true
		}
	}
	column, ordinals := values.columns[part.number], values.ordinals[part.number]
	passes := make([]bool, column.sets())
	for i := range passes {
		passes[i] = c.Not != slices.ContainsFunc(column.set(uint32(i)), func(value uint32) bool { return wanted[ordinals[value]] })
	}
	return filter{facet: name, setOf: column.setOf, passes: passes}
}

// filtered returns the matches that pass every filter but that of one facet.
func (s *search) filtered(part *segmentSearch, except string) []uint32 {
	docs := part.matches
	for _, f := range part.filters {
		if except == "" || f.facet != except {
			docs = keep(docs, func(doc uint32) bool { return f.passes[f.setOf[doc]] })
		}
	}
	facts, dates := part.columns.facts, part.columns.dates
	docs = overlapping(docs, s.PublishedFrom, s.PublishedTo, func(doc uint32) (_, _ uint32) { return dates[doc].Published, dates[doc].Published })
	docs = overlapping(docs, s.UpdatedFrom, s.UpdatedTo, func(doc uint32) (_, _ uint32) { return facts[doc].Date, facts[doc].Date })
	return overlapping(docs, s.CoversFrom, s.CoversTo, func(doc uint32) (_, _ uint32) { return dates[doc].Begin, dates[doc].End })
}

// overlapping keeps the documents whose span of dates has a day within some bounds, if any are given.
func overlapping(docs []uint32, from, to string, span func(doc uint32) (begin, end uint32)) []uint32 {
	if from == "" && to == "" {
		return docs
	}
	first, last := max(document.DateNumber(from), 1), cmp.Or(document.DateNumber(to), math.MaxUint32)
	return keep(docs, func(doc uint32) bool {
		begin, end := span(doc)
		return first <= end && begin <= last
	})
}

func keep(docs []uint32, passes func(uint32) bool) []uint32 {
	kept := make([]uint32, 0, len(docs)/8)
	for _, doc := range docs {
		if passes(doc) {
			kept = append(kept, doc)
		}
	}
	return kept
}
