package bleve

import (
	"cmp"
	"slices"
	"strings"

	"searchd/index/internal/engine"
)

// candidate is a hit that may be on the page. Its ID lies in its segment.
type candidate struct {
	engine.Position
	part *segmentSearch
	doc  uint32
	// tier is that of the ranking, and series an ordinal, if hits are collapsed.
	tier, series uint32
}

func comparePositions(p, other engine.Position) int {
	if order := cmp.Or(cmp.Compare(other.Score, p.Score), cmp.Compare(other.Date, p.Date)); order != 0 {
		return order
	}
	return strings.Compare(p.ID, other.ID)
}

// leaders keeps the best few hits of all segments, or the best hit of the best few series. Most lose in one comparison.
type leaders struct {
	size int
	kept []candidate
	// A hit must come before the bar, once there are enough, and after any After. The bar's Score is 0 until then.
	bar   engine.Position
	full  bool
	after *engine.Position
	// series is nil unless hits are collapsed.
	series *facetView
}

// offer returns false if a hit is too far back, so that any after it is too.
func (l *leaders) offer(part *segmentSearch, doc, score, tier uint32) bool {
	if score < l.bar.Score {
		return false
	}
	c := candidate{Position: engine.Position{Score: score, Date: part.dateOf(doc)}, part: part, doc: doc, tier: tier}
	if score == l.bar.Score && c.Date < l.bar.Date {
		return false
	}
	if c.ID = part.ID(doc); l.full && comparePositions(c.Position, l.bar) > 0 {
		return false
	}
	if l.after != nil && comparePositions(c.Position, *l.after) <= 0 {
		return true
	}
	if l.series != nil {
		column := l.series.columns[part.number]
		c.series = l.series.ordinal(part.number, column.Set(column.SetOf(doc))[0]) // every record has one
	}
	if l.kept = append(l.kept, c); len(l.kept) >= 2*l.size {
		l.trim()
	}
	return true
}

// trim leaves the leaders, best first.
func (l *leaders) trim() {
	slices.SortFunc(l.kept, func(a, b candidate) int { return comparePositions(a.Position, b.Position) })
	if l.series != nil {
		met := make(map[uint32]bool, len(l.kept))
		l.kept = slices.DeleteFunc(l.kept, func(c candidate) bool {
			repeated := met[c.series]
			met[c.series] = true
			return repeated
		})
	}
	if len(l.kept) >= l.size {
		l.kept, l.bar, l.full = l.kept[:l.size], l.kept[l.size-1].Position, true
	}
}
