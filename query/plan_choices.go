package query

import (
	"slices"
	"strings"

	"searchd/dictionaries"
	"searchd/index"
	"searchd/internal/derive/region"
	"searchd/query/internal/intent"
)

// conjunctions list places or times.
var conjunctions = []string{"、", "和", "与", "及", "以及", "或", "或者"}

// choices finds the places or times in a row of which a hit needs only one, since a record has one region and one period:
// 杭州和宁波. With no conjunction they may name a route or a range, so they are a choice only once nothing has them all.
// It returns the parts without the conjunctions, and for the start of each later member of a choice that of the first.
func (p *planner) choices(c cutClause, parts []intent.Part) (kept []intent.Part, first map[int]int) {
	if p.anyTerm {
		return parts, nil
	}
	last := -1 // the latest place or time among those kept
	for _, part := range parts {
		if last >= 0 && isCircumstance(part) && areApart(kept[last], part) {
			before := kept[last]
			between := strings.Map(dictionaries.Simplified, strings.Trim(c.text[before.End:part.Start], " \u3000,，"))
			p.hasSlight = p.hasSlight || between == ""
			if slices.Contains(conjunctions, between) || (between == "" && p.lenient) {
				if first == nil {
					first = map[int]int{}
				}
				start, isLater := first[before.Start]
				if !isLater {
					start = before.Start
				}
				kept, first[part.Start] = kept[:last+1], start
			}
		}
		if kept = append(kept, part); isCircumstance(part) {
			last = len(kept) - 1
		}
	}
	return kept, first
}

// chosen collects a query for each need. A hit must meet all, but only one of those of a choice.
type chosen struct {
	all  []index.Query
	last int
}

func (c *chosen) add(n need, q index.Query) {
	if end := len(c.all) - 1; end >= 0 && isCircumstance(n.Part) && n.choice == c.last {
		c.all[end] = index.Or{c.all[end], q}
		return
	}
	c.all, c.last = append(c.all, q), n.choice
}

// areApart reports whether two parts are places of which neither holds the other, or times that do not overlap.
func areApart(a, b intent.Part) bool {
	if a.Kind != b.Kind {
		return false
	}
	if a.Kind == intent.Time {
		fromA, toA := dayNumbers(a.Period)
		fromB, toB := dayNumbers(b.Period)
		return toA < fromB || toB < fromA
	}
	holds := func(outer, inner []string) bool {
		return slices.ContainsFunc(inner, func(code string) bool {
			return slices.ContainsFunc(region.Path(code), func(above string) bool { return slices.Contains(outer, above) })
		})
	}
	return !holds(a.Regions, b.Regions) && !holds(b.Regions, a.Regions)
}
