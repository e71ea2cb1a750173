package query

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"searchd/index"
	"searchd/internal/derive/period"
	"searchd/query/internal/intent"
)

// dayNumbers returns the bounds of a span as the index has dates.
func dayNumbers(span period.Span) (from, to uint32) {
	return max(1, period.DayNumber(span.Begin)), cmp.Or(period.DayNumber(span.End), math.MaxUint32)
}

func yearOf(day uint32) int { return int(day / 1_00_00) }

// widenToPeriod lets the date of publication meet a time only where a record has no period.
func (p *planner) widenToPeriod(n *need) {
	from, to := dayNumbers(n.Period)
	overlaps := periodBetween(0, to, from, math.MaxUint32)
	published := index.And{index.Between{Fact: index.Published, From: from, To: to}, index.Between{Fact: index.End}}
	typed := inTitle(index.Phrase(n.text))
	if year := strconv.Itoa(yearOf(from)); n.text == year+"年" { // a phrase would have the text of every title with the year read
		typed = inTitle(index.Term{Text: year})
	}
	n.wide, n.clear = index.Or{n.wide, overlaps, published}, index.Or{overlaps, typed}
	named := inTitle(p.yearsBetween(from, to))
	if !strings.HasSuffix(n.Period.Begin, "-01-01") || !strings.HasSuffix(n.Period.End, "-12-31") { // 2019-2022 names no month of 2022
		named = index.And{named, periodWithin(n.Period)}
	}
	n.clearAsTyped = index.Or{typed, named}
}

// yearsBetween matches the numbers of the years in a span, or of the latest so far if they are many.
func (p *planner) yearsBetween(from, to uint32) (years index.Or) {
	const most = 12
	first := yearOf(from)
	last := min(yearOf(to), max(first, p.now.Year()))
	for year := max(first, last-most+1); year <= last; year++ {
		years = append(years, index.Term{Text: strconv.Itoa(year)})
	}
	return years
}

// periodWithin matches the periods inside a span. Statistics run from January, so 1-3季度 counts as inside the third quarter.
func periodWithin(span period.Span) index.Query {
	from, to := dayNumbers(span)
	within := periodBetween(from, to, from, to)
	if newYear := from/1_00_00*1_00_00 + 1_01; yearOf(from) == yearOf(to) && from > newYear && to%1_00_00 != 12_31 {
		return index.Or{within, periodBetween(newYear, newYear, to, to)}
	}
	return within
}

func periodBetween(firstBegin, lastBegin, firstEnd, lastEnd uint32) index.Query {
	return index.And{index.Between{Fact: index.Begin, From: firstBegin, To: lastBegin}, index.Between{Fact: index.End, From: firstEnd, To: lastEnd}}
}

// isRelative reports whether a need is a time like 今年 or 去年, for which catalogs may have little yet. Who names the year means it.
func (n need) isRelative() bool {
	return n.Kind == intent.Time && !strings.ContainsAny(n.text, "0123456789０１２３４５６７８９〇零")
}
