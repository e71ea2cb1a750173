package period

// narrowed reads the part of a year that may follow it. A run such as 1-6月 is one point.
func (s *scanner) narrowed(year point) point {
	start := s.cursor
	s.skipSpaces()
	s.take("的")
	if from, to, ok := s.part(); ok {
		if from != to {
			from.months = (to.month+to.months-from.month+11)%12 + 1
		}
		from.year = year.year
		return from
	}
	s.cursor = start
	switch {
	case s.take("q1", "q2", "q3", "q4"):
		return monthsOf(year.year, int(s.previous()-'1')*3+1, 3)
	case s.take("春季学期", "春学期"):
		return monthsOf(year.year, 2, 7)
	case s.take("秋季学期", "秋学期"):
		return monthsOf(year.year, 9, 5)
	case s.previous() == '年' && !s.sees("末级", "末位", "底线", "底图"):
		s.take("年末", "年底", "全年", "末", "底")
	}
	return year
}

// part reads a month, a day, a quarter, a half-year or a run of months or quarters, all without their year.
func (s *scanner) part() (from, to point, ok bool) {
	switch {
	case s.take("上半年度", "上半年"):
		from = monthsOf(0, 1, 6)
	case s.take("下半年度", "下半年"):
		from = monthsOf(0, 7, 6)
	case s.take("元月份", "元月"):
		from = monthsOf(0, 1, 1)
	case s.take("前"):
		if count := s.small(); count >= 1 && count <= 4 && s.take("季度", "个季度") {
			from = monthsOf(0, 1, count*3)
		} else if count >= 1 && count <= 12 && s.take("个月", "月") {
			from = monthsOf(0, 1, count)
		}
	default:
		return s.numberedPart()
	}
	return from, from, from.month != 0
}

func (s *scanner) numberedPart() (from, to point, ok bool) {
	ordinal := s.take("第")
	first := s.small()
	last := first
	if first > 0 && s.take("-", "至", "到", "_", "、") {
		s.take("第")
		last = s.small()
	}
	switch {
	case first == 0 || last == 0:
		return from, to, false
	case first <= last && last <= 4 && (s.take("季度") || ordinal && s.take("季")):
		return monthsOf(0, first*3-2, 3), monthsOf(0, last*3-2, 3), true
	case ordinal || first > 12 || last > 12 || !s.take("月份", "月末", "月底", "月"):
		return from, to, false
	}
	from, to = monthsOf(0, first, 1), monthsOf(0, last, 1)
	ahead := s.cursor
	if day := ahead.small(); first == last && day >= 1 && day <= 31 && s.previous() == '月' {
		switch {
		case ahead.take("日", "号"):
			s.cursor = ahead
		case ahead.take("-", "至") && goesOnToDate(ahead):
			s.small() // 3月5-9日: the caller reads the rest as a range
		default:
			return from, to, true
		}
		from = point{month: first, day: day, grain: byDay}
		to = from
	}
	return from, to, true
}

func goesOnToDate(ahead cursor) bool {
	before := ahead
	if ahead.small() > 0 && (ahead.sees("日") || ahead.sees("月")) {
		return true
	}
	_, count := before.digits()
	return count == 4 && before.sees("年")
}

// numericMonth reads the rest of 2021-03, 2021.3.5 and 2021/03/05.
func (s *scanner) numericMonth(year point) point {
	ahead := s.cursor
	mark := ahead.next()
	if mark != '-' && mark != '.' && mark != '/' {
		return year
	}
	month, count := ahead.digits()
	p := monthsOf(year.year, month, 1)
	if count > 2 || !p.exists() || ahead.sees("年", "学年", "季") {
		return year
	}
	s.cursor = ahead
	if ahead.next() == mark {
		day, count := ahead.digits()
		if exact := (point{year: p.year, month: month, day: day, grain: byDay}); count <= 2 && exact.exists() {
			s.cursor = ahead
			return exact
		}
	}
	return p
}

// yearless reads a part of a year that stands by itself.
func (s *scanner) yearless() (reading, bool) {
	before := s.previous()
	if numeral(before) >= 0 || before == '十' || before == '近' || before == '期' || isLetter(before) {
		return reading{}, false
	}
	inWords := !isDigit(s.peek())
	from, to, ok := s.part()
	if !ok || s.sees("龄", "以上", "以内", "以下", "内") {
		return reading{}, false
	}
	// 三月三 is a feast and 五月花 a name; a month in words needs its 份 or its brackets.
	if inWords && s.previous() == '月' && !s.sees(")") {
		return reading{}, false
	}
	read := reading{from: from, to: to}
	s.rangeEnd(&read)
	read.to.year = 0
	return read, true
}
