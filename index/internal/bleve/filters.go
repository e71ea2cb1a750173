package bleve

import (
	"cmp"
	"math"
	"slices"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// isFiltered reports whether a request has anything but its Match that a hit must pass.
func isFiltered(r *engine.Request) bool {
	for _, selected := range r.Filters {
		if len(selected) > 0 {
			return true
		}
	}
	return len(r.Conditions) > 0 || cmp.Or(r.PublishedFrom, r.PublishedTo, r.UpdatedFrom, r.UpdatedTo, r.CoversFrom, r.CoversTo) != ""
}

// filtered returns the matches that pass every filter but that of one facet, as the last part taken of the scratch's numbers.
func (p *segmentSearch) filtered(except string) []uint32 {
	docs, r := p.scratch.numbers.clone(p.matches), &p.Request
	for name, selected := range r.Filters {
		if len(selected) > 0 && name != except {
			docs = p.keepMeeting(engine.Condition{Facet: name, Values: selected}, docs)
		}
	}
	for _, c := range r.Conditions {
		docs = p.keepMeeting(c, docs)
	}
	date, dates := p.Date, p.Dates
	docs = overlapping(docs, r.PublishedFrom, r.PublishedTo, func(doc uint32) (_, _ uint32) { return dates[doc].Published, dates[doc].Published })
	docs = overlapping(docs, r.UpdatedFrom, r.UpdatedTo, func(doc uint32) (_, _ uint32) { return date[doc], date[doc] })
	docs = overlapping(docs, r.CoversFrom, r.CoversTo, func(doc uint32) (_, _ uint32) { return dates[doc].Begin, dates[doc].End })
	return p.scratch.numbers.trim(docs)
}

// keepMeeting returns those of some documents that meet a condition, in their own array.
func (p *segmentSearch) keepMeeting(c engine.Condition, docs []uint32) []uint32 {
	column, numbers := p.Column(c.Facet), &p.scratch.numbers
	defer numbers.rewind(numbers.used)
	wanted := numbers.take(len(c.Values))[:0]
	for _, value := range c.Values {
		if place, found := column.Values.Search(value); found {
			wanted = append(wanted, place)
		}
	}
	if slices.Sort(wanted); len(wanted) == 0 && !c.Not {
		return docs[:0]
	}
	isWanted := func(value uint32) bool { _, found := slices.BinarySearch(wanted, value); return found }
	const fails, passes = 1, 2
	verdicts, kept := numbers.zeros(column.Sets()), 0 // 0 until a set is met
	for i, set := range column.SetsOf(numbers.take(len(docs)), docs) {
		if verdicts[set] == 0 {
			if verdicts[set] = fails; c.Not != slices.ContainsFunc(column.Set(set), isWanted) {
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
	first, last := max(document.DateNumber(from), 1), cmp.Or(document.DateNumber(to), math.MaxUint32)
	return keepIf(docs, func(doc uint32) bool {
		begin, end := span(doc)
		return first <= end && begin <= last
	})
}
