package period

import (
	"strconv"
	"strings"
	"time"
)

// Span is a run of days as YYYY-MM-DD, with both ends included. An empty end is open.
type Span struct{ Begin, End string }

// DayNumber turns 2024-01-13 into 20240113, and no date into 0.
func DayNumber(date string) uint32 {
	number, _ := strconv.ParseUint(strings.ReplaceAll(date, "-", ""), 10, 32)
	return uint32(number)
}

// Mention is a time that a text names. Start and End are byte offsets into the text as it was given.
type Mention struct {
	Start, End int
	Span       Span
}

// Phrase is the place of some words for a time, as byte offsets. Month is the month that they
// begin with if they leave out the year, and else 0.
type Phrase struct{ Start, End, Month int }

// OfTitle returns the period that a title says its record covers. A year written with 年 counts for more
// than a bare number, which is often an edition or a time stamp. Several years are joined, and a month
// or quarter that stands apart from its year narrows it.
func OfTitle(title string) (Span, bool) {
	var room [4]reading
	var best, part reading
	for _, next := range scan(room[:0], title, time.Time{}) {
		switch {
		case next.base:
		case next.from.year == 0:
			if part.end == 0 {
				part = next
			}
		case best.end == 0 || next.worded && !best.worded:
			best = next
		case next.worded && next.from.grain == best.from.grain && next.from.grain != byDay:
			best.widen(next)
		}
	}
	if best.end == 0 {
		return Span{}, false
	}
	if best.isOneYear() && best.worded && part.start >= best.end && part.from.first() <= part.to.last() {
		part.from.year, part.to.year = best.from.year, best.from.year
		best = part
	}
	return best.span(), true
}

// InQuery returns the times that a query names, in order. Besides what titles hold it reads short
// years (21年) and times relative to now. 近三年 is this year and the three before it, because the
// figures for this year are seldom out. A month without a year is no mention.
func InQuery(text string, now time.Time) []Mention {
	var room [4]reading
	var mentions []Mention
	for _, found := range scan(room[:0], text, now) {
		if found.from.year != 0 && !found.base {
			mentions = append(mentions, Mention{found.start, found.end, found.span()})
		}
	}
	return mentions
}

// Phrases returns the place of every time in a title, in order, with or without a year.
func Phrases(title string) []Phrase {
	var room [4]reading
	var phrases []Phrase
	for _, found := range scan(room[:0], title, time.Time{}) {
		phrase := Phrase{Start: found.start, End: found.end}
		if found.from.year == 0 {
			phrase.Month = found.from.month
		}
		phrases = append(phrases, phrase)
	}
	return phrases
}

type grain int

const (
	byYear grain = iota
	byMonth
	byDay
)

// point is a year, a run of whole months or a day. Its year is 0 where the text leaves that out.
type point struct {
	year, month, day int
	months           int // the length of a run of months, which may reach into the next year
	grain            grain
}

func monthsOf(year, month, count int) point {
	return point{year: year, month: month, months: count, grain: byMonth}
}

// first returns the point's first day as the number YYYYMMDD.
func (p point) first() int { return p.year*10000 + max(p.month, 1)*100 + max(p.day, 1) }

// last returns the point's last day as the number YYYYMMDD.
func (p point) last() int {
	switch p.grain {
	case byYear:
		return p.year*10000 + 1231
	case byMonth:
		index := p.month + p.months - 2
		year, month := p.year+index/12, index%12+1
		return year*10000 + month*100 + daysIn(year, month)
	default:
		return p.year*10000 + p.month*100 + min(p.day, daysIn(p.year, p.month))
	}
}

func daysIn(year, month int) int {
	return time.Date(year, time.Month(month)+1, 0, 0, 0, 0, 0, time.UTC).Day()
}

// reading is a point, or a range of two, at its place in the text.
type reading struct {
	start, end         int
	from, to           point
	worded             bool // written with 年 or the like, and not as a bare number
	base               bool // only referred to, as in 2015年=100 and 2035年远景目标
	openBegin, openEnd bool
}

func (r *reading) widen(other reading) {
	if other.from.first() < r.from.first() {
		r.from = other.from
	}
	if other.to.last() > r.to.last() {
		r.to = other.to
	}
}

func (r *reading) isOneYear() bool {
	return r.from == r.to && r.from.grain == byYear && !r.openBegin && !r.openEnd
}

func (r *reading) span() Span {
	var span Span
	if !r.openBegin {
		span.Begin = dayText(min(r.from.first(), r.from.last()))
	}
	if !r.openEnd {
		span.End = dayText(r.to.last())
	}
	return span
}

func dayText(day int) string {
	text := []byte("0000-00-00")
	for i := len(text) - 1; i >= 0; i-- {
		if text[i] != '-' {
			text[i] += byte(day % 10)
			day /= 10
		}
	}
	return string(text)
}
