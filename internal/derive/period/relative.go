package period

import "time"

func mayBeginRelative(r rune) bool {
	switch r {
	case '今', '本', '去', '明', '大', '近', '最', '过', '这', '昨':
		return true
	}
	return false
}

// relative reads a time that is counted from now.
func (s *scanner) relative() (reading, bool) {
	start := s.cursor
	if read, ok := s.recent(); ok {
		return read, true
	}
	s.cursor = start
	year, month, day := s.now.Date()
	var p point
	switch {
	case s.inOtherWord():
		return reading{}, false
	case s.take("今年", "本年度"):
		p = s.narrowed(point{year: year})
	case s.take("去年", "上一年度", "上一年", "上年度"):
		p = s.narrowed(point{year: year - 1})
	case s.take("前年"):
		p = s.narrowed(point{year: year - 2})
	case s.take("大前年"):
		p = s.narrowed(point{year: year - 3})
	case s.take("明年"):
		p = s.narrowed(point{year: year + 1})
	case s.take("本月", "这个月"):
		p = s.monthsAgo(0, 1)
	case s.take("上个月", "上月"):
		p = s.monthsAgo(1, 1)
	case s.take("本季度", "这个季度"):
		p = s.monthsAgo(int(month-1)%3, 3)
	case s.take("上个季度", "上一季度", "上季度"):
		p = s.monthsAgo(int(month-1)%3+3, 3)
	case s.take("昨天"):
		year, month, day = time.Date(year, month, day-1, 0, 0, 0, 0, time.UTC).Date()
		p = point{year: year, month: int(month), day: day, grain: byDay}
	default:
		return reading{}, false
	}
	read := reading{from: p, to: p, worded: true}
	s.rangeEnd(&read)
	return read, true
}

// inOtherWord says whether the next character ends a word, as in 目前年龄, 文明年度 and 规上月报.
func (s *scanner) inOtherWord() bool {
	ahead := s.cursor
	if ahead.next(); ahead.sees("年龄", "年鉴", "年级", "年轻", "月报", "月度") {
		return true
	}
	behind := s.cursor
	behind.back()
	return behind.at < s.at && behind.sees("目前", "当前", "提前", "学前", "以前", "之前", "文明", "说明", "证明", "发明",
		"昆明", "三明", "崇明", "规上", "限上", "以上", "网上", "线上", "基本", "成本", "资本", "日本", "样本", "过去", "失去")
}

// monthsAgo returns the run of count months that began so many months before this one.
func (s *scanner) monthsAgo(months, count int) point {
	index := s.now.Year()*12 + int(s.now.Month()) - 1 - months
	return monthsOf(index/12, index%12+1, count)
}

// recent reads 近三年, 过去6个月, 最近半年 and 近几年.
func (s *scanner) recent() (reading, bool) {
	vague := s.take("近年来", "近些年")
	if !vague && (s.previous() == '附' || !s.take("最近", "近", "过去", "这")) {
		return reading{}, false
	}
	count := s.small()
	if count == 0 && (vague || s.take("几")) {
		count = 5
	}
	read := reading{to: s.monthsAgo(0, 1)}
	switch {
	case count == 0 && s.take("半年"):
		read.from = s.monthsAgo(6, 1)
	case count == 0:
		return read, false
	case vague || s.take("年"):
		read.from, read.to = point{year: s.now.Year() - count}, point{year: s.now.Year()}
	case s.take("个月"):
		read.from = s.monthsAgo(count, 1)
	default:
		return read, false
	}
	if !s.sees("来源", "来华", "内河", "内部", "内资") {
		s.take("以来", "以内", "来", "内")
	}
	return read, true
}

// shortYear returns the year that two digits before 年 stand for, or 0 where they may count years.
func (s *scanner) shortYear(start cursor, value int) int {
	ahead := s.cursor
	if ahead.take("-", "至", "到") {
		ahead.digits()
	}
	if !ahead.take("年") || s.isDuration(start) ||
		ahead.sees("以上", "以下", "以内", "代", "级", "期", "制", "工龄", "教龄", "产权", "义务教育", "免费") {
		return 0
	}
	switch start.back() {
	case '满', '龄', '续', '过', '第', '缴', '交', '期', '.':
		return 0
	}
	switch {
	case value <= s.now.Year()%100+1:
		return s.now.Year()/100*100 + value
	case value >= 78 && value != 80 && value != 90:
		return 1900 + value
	}
	return 0
}
