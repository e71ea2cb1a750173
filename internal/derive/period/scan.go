package period

import (
	"strings"
	"time"

	"searchd/dictionaries"
)

// The years that a number may be taken for.
const (
	firstYear, lastYear         = 1700, 2100
	firstBareYear, lastBareYear = 1949, 2060 // without 年, and not part of a range
	republicEra                 = 1911       // 民国1年 is 1912
)

// scanner finds the times in one text. Its now is zero for a title.
type scanner struct {
	cursor
	now time.Time
}

func (s *scanner) inQuery() bool { return !s.now.IsZero() }

func scan(found []reading, text string, now time.Time) []reading {
	s := scanner{cursor{text: text}, now}
	for s.at < len(text) {
		start := s.at
		r := s.next()
		if !mayBegin(r) && (!s.inQuery() || !mayBeginRelative(r)) {
			continue
		}
		after := s.at
		s.at = start
		if read, ok := s.reading(); ok {
			read.start, read.end = start, s.at
			found = append(found, read)
			continue
		}
		s.at = after
		if isDigit(r) {
			s.digits()
		}
	}
	return found
}

func mayBegin(r rune) bool {
	switch r {
	case '一', '二', '三', '四', '五', '六', '七', '八', '九', '十', '第', '上', '下', '前', '民':
		return true
	}
	return isDigit(r)
}

func (s *scanner) reading() (reading, bool) {
	start := s.cursor
	read, ok := s.plan()
	if !ok && s.inQuery() {
		read, ok = s.relative()
	}
	if !ok {
		s.cursor = start
		read, ok = s.dated()
	}
	if !ok {
		s.cursor = start
		return s.yearless()
	}
	s.openEnds(&read)
	read.base = s.sees("=100", "为100", "=1", "价格为", "不变价", "可比价", "为基", "远景")
	return read, true
}

// plan reads the name of a five-year plan, from 十五 (2001 to 2005) on.
func (s *scanner) plan() (reading, bool) {
	ahead := s.cursor
	ordinal := ahead.take("第")
	if before := s.previous(); before == '第' || numeral(before) > 0 {
		return reading{}, false
	}
	number := ahead.small()
	switch {
	case number < 10 || number > 16:
		return reading{}, false
	case ordinal && ahead.take("个五年"):
	case !ordinal && number > 10 && !isDigit(ahead.previous()) && ahead.take("五"):
	case !ordinal && s.sees("十五期间", "十五时期", "十五计划"):
		number = 10
	default:
		return reading{}, false
	}
	ahead.take("期间", "时期")
	s.cursor = ahead
	year := 2001 + (number-10)*5
	return reading{from: point{year: year}, to: point{year: year + 4}}, true
}

// dated reads a point that has a year, and the range that it may begin.
func (s *scanner) dated() (reading, bool) {
	start := s.cursor
	if read, ok := s.yearsRunTogether(); ok {
		return read, true
	}
	from, worded, ok := s.point()
	if !ok {
		return reading{}, false
	}
	read := reading{from: from, to: from, worded: worded}
	s.rangeEnd(&read)
	if read.to.grain == byYear || read.from.grain == byYear {
		s.schoolYear(&read)
	}
	return read, read.worded || s.standsAlone(start, read)
}

// yearsRunTogether reads 20212025年, a range that lost its dash in a file name.
func (s *scanner) yearsRunTogether() (reading, bool) {
	ahead := s.cursor
	value, count := ahead.digits()
	from, to := value/10000, value%10000
	if count != 8 || from < firstBareYear || to <= from || to > lastBareYear || !ahead.take("年度", "年") {
		return reading{}, false
	}
	s.cursor = ahead
	return reading{from: point{year: from}, to: point{year: to}, worded: true}, true
}

// point reads a year and whatever narrows it.
func (s *scanner) point() (p point, worded, ok bool) {
	if p, ok = s.compact(); ok {
		return p, false, true
	}
	if p.year = s.year(); p.year == 0 {
		return p, false, false
	}
	ahead := s.cursor
	ahead.skipSpaces()
	if !ahead.sees("年鉴", "年报", "年检", "年审", "年级") && ahead.take("年度", "年份", "年", "财年") {
		s.cursor = ahead
		return s.narrowed(p), true, true
	}
	if ahead.sees("年") { // 2021年鉴: the 年 belongs to both
		return p, true, true
	}
	if p = s.numericMonth(p); p.grain == byYear {
		p = s.narrowed(p)
		return p, p.grain != byYear, true
	}
	return p, s.take("月份", "月", "日"), true
}

// compact reads 202103 and 20210305.
func (s *scanner) compact() (point, bool) {
	ahead := s.cursor
	value, count := ahead.digits()
	var p point
	switch count {
	case 6:
		p = monthsOf(value/100, value%100, 1)
	case 8, 14: // the longer has the time of day
		if count == 14 {
			value /= 10
		}
		p = point{year: value / 10000, month: value / 100 % 100, day: value % 100, grain: byDay}
	}
	if p.year < firstBareYear || p.year > lastBareYear || !p.exists() {
		return point{}, false
	}
	s.cursor = ahead
	return p, true
}

func (p point) exists() bool {
	return p.month >= 1 && p.month <= 12 && (p.grain != byDay || p.day >= 1 && p.day <= daysIn(p.year, p.month))
}

// year reads the number of a year, and returns 0 where there is none.
func (s *scanner) year() int {
	start := s.cursor
	if s.take("民国") {
		value, count := s.digits()
		if count == 0 {
			value = s.small()
		}
		if value == 0 || value > 150 || !s.sees("年", "学年", "-", "至") {
			return 0
		}
		return value + republicEra
	}
	value, count := s.digits()
	if count == 0 {
		for ; count < 5 && numeral(s.peek()) >= 0; count++ {
			value = value*10 + numeral(s.next())
		}
		if count != 4 {
			return 0
		}
	}
	switch {
	case count == 4 && value >= firstYear && value <= lastYear && !s.isDuration(start):
		return value
	case count == 3 && value >= 100 && value <= 130 && s.isRepublican(start):
		return value + republicEra
	case count == 2 && s.inQuery():
		return s.shortYear(start, value)
	case count == 2 && value >= 80 && isTraditional(s.text) && s.isRepublican(start):
		return value + republicEra
	}
	return 0
}

// isDuration says whether the number from start to here counts years, as in 近2000年 and 100年一遇.
func (s *scanner) isDuration(start cursor) bool {
	if s.sees("年一遇", "年重现", "年历史") {
		return true
	}
	before := start.back()
	return s.sees("年") && (before == '近' || before == '去' && start.back() == '过')
}

func (s *scanner) isRepublican(start cursor) bool {
	ahead := s.cursor
	if ahead.take("-", "至") {
		ahead.digits()
	}
	if s.isDuration(start) || ahead.sees("年以上") {
		return false
	}
	if ahead.sees("年度", "学年") {
		return true
	}
	return ahead.take("年") && (isTraditional(s.text) || ahead.small() > 0 && ahead.sees("月"))
}

func isTraditional(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return dictionaries.Simplified(r) != r })
}

// rangeEnd reads the second half of a range, if one follows.
func (s *scanner) rangeEnd(read *reading) {
	ahead := *s
	ahead.skipSpaces()
	if !ahead.take("--", "-", "至", "到", "_", "/") {
		return
	}
	loose := strings.ContainsRune("_/", ahead.previous()) // these also set off an edition or a serial number
	ahead.skipSpaces()
	second := ahead.cursor
	to, worded, ok := ahead.point()
	if loose && (!ok || read.worded || to.grain != read.from.grain) {
		return
	}
	if !ok {
		ahead.cursor = second
		if to, worded, ok = ahead.shortEnd(read.from); !ok {
			return
		}
	}
	if to.last() >= read.from.first() {
		read.to, read.worded, s.cursor = to, read.worded || worded, ahead.cursor
	}
}

// shortEnd reads the end of a range that leaves out what it shares with the beginning.
func (s *scanner) shortEnd(from point) (to point, worded, ok bool) {
	start := s.cursor
	if to, _, ok = s.part(); ok && from.grain != byYear {
		if to.year = from.year; to.last() < from.first() {
			to.year++
		}
		return to, true, true
	}
	s.cursor = start
	value, count := s.digits()
	switch {
	case from.grain == byDay && value <= 31 && count > 0 && s.take("日", "号"):
		from.day = value
		return from, true, true
	case from.grain == byMonth && count > 0 && value <= 12 && !s.sees("年", ".", "-"):
		return monthsOf(from.year, value, 1), false, value > 0
	case from.grain == byYear && count == 2 && (s.sees("学年") || s.take("年度", "年")):
		return point{year: from.year/100*100 + value}, true, true
	case from.grain == byYear && count == 3 && value < 150 && s.take("年度", "年"):
		return point{year: value + republicEra}, true, true
	}
	return to, false, false
}

// schoolYear reads 学年 and its term. A school year runs from September to August.
func (s *scanner) schoolYear(read *reading) {
	if !s.take("学年度", "学年") {
		return
	}
	first, last := read.from.year, max(read.from.year, read.to.year-1)
	read.from, read.to, read.worded = monthsOf(first, 9, 12), monthsOf(last, 9, 12), true
	switch {
	case s.take("第一学期", "第1学期", "上学期"):
		read.to = monthsOf(last, 9, 5)
	case s.take("第二学期", "第2学期", "下学期"):
		read.from = monthsOf(last+1, 2, 7)
	}
}

// openEnds reads 以来 and 之前. Both keep the time that is named, as people mostly mean them to.
func (s *scanner) openEnds(read *reading) {
	switch {
	case s.take("及以后", "及之后", "以来", "以后", "之后", "至今", "到现在", "到今天", "-今"):
		read.openEnd = true
	case s.take("及以前", "及之前", "以前", "之前"):
		read.openBegin = true
	case !s.inQuery() || !read.worded:
	case s.sees("后备", "后勤", "后续", "后期", "起诉", "起重", "起草", "前期", "前十", "前10", "前列", "前沿"):
	case s.take("后", "起"):
		read.openEnd = true
	case s.take("前"):
		read.openBegin = true
	}
}
