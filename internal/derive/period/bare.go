package period

import (
	"slices"
	"strings"
)

// standsAlone says whether the digits from start to here, which have no 年, are a time
// and not a quantity, a scale, a datum, or part of the number of a standard or a document.
func (s *scanner) standsAlone(start cursor, read reading) bool {
	year := read.from.year
	if read.from == read.to && (year < firstBareYear || year > lastBareYear) {
		return false
	}
	if s.followsCode(start) || s.leadsCode() {
		return false
	}
	if s.sees("万", "亿", "元", "米", "吨", "亩", "号", "路公交", "路线", "室", "热线", "平方", "公里", "千", "%",
		"坐标", "国家大地", "大地坐标", "国家坐标", "国家高程", "西安坐标", "北京坐标") &&
		!s.sees("元旦", "元宵", "万州", "米易") {
		return false
	}
	// A round number before a measure word is a count: 2000人, but 2020人口.
	return year%50 != 0 || read.to.grain != byYear ||
		!s.sees("人", "个", "家", "户", "名", "头", "只", "台", "件", "张", "强", "条", "项", "以上", "以下", "多", "余")
}

func (s *scanner) followsCode(start cursor) bool {
	before := start.back()
	switch {
	case before == '第':
		return true
	case strings.ContainsRune("-.:/", before):
		return isDigit(start.back())
	case isLetter(before) && !s.inQuery():
		return true
	case before == ' ':
		before = start.back()
	}
	var letters []byte
	for ; isLetter(before) || before == '/'; before = start.back() {
		letters = append(letters, byte(before))
	}
	slices.Reverse(letters)
	switch name, _, recommended := strings.Cut(string(letters), "/t"); name {
	case "gb", "gbt", "gbz", "db", "hj", "iso", "iec", "cgcs", "wgs":
		return true
	default:
		return recommended
	}
}

func (s *scanner) leadsCode() bool {
	ahead := s.cursor
	after := ahead.next()
	switch {
	case isLetter(after):
		// 2000m and 2000kw are quantities; in a query, 2021gdp is not.
		return !s.inQuery() || !isLetter(ahead.next()) || !isLetter(ahead.next())
	case after == '.' || after == ':':
		return isDigit(ahead.next())
	case after == ')' || after == '-':
		ahead.skipSpaces()
		ahead.take("第")
		_, count := ahead.digits()
		return count > 0 && ahead.sees("号")
	}
	return false
}
