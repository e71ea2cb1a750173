package series

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"searchd/dictionaries"
	"searchd/internal/derive/period"
)

// gap stands where a period or an issue number was taken out.
const gap = 0

// Stem returns the folded title without its periods, issue numbers, brackets and separators.
// It is a key, and not for showing. Issue orders the titles of one stem and one period: it is the
// last issue number, else the first month named without a year, else 0. Dated says whether a
// period or an issue number was taken out. A title that has nothing else keeps them,
// and is not dated.
func Stem(title string) (stem string, issue int, dated bool) {
	var room [96]rune
	text, month, from := room[:0], 0, 0
	for _, phrase := range period.Phrases(title) {
		text = append(appendFolded(text, title[from:phrase.Start]), gap)
		from, month, dated = phrase.End, cmp.Or(month, phrase.Month), true
	}
	text = appendFolded(text, title[from:])
	for at := 0; at < len(text); at++ {
		if number, end := issueAt(text, at); end > at {
			clear(text[at:end])
			issue, dated, at = number, true, end-1
		}
	}
	if stem = joined(text); stem == "" {
		return cmp.Or(dictionaries.Key(title), title), 0, false
	}
	return stem, cmp.Or(issue, month), dated
}

func appendFolded(text []rune, part string) []rune {
	for _, r := range part {
		switch {
		case r >= '一' && r <= '鿿':
			r = dictionaries.Simplified(r)
		case r == '〔' || r == '【' || r == '[' || r == '［':
			r = '('
		case r == '〕' || r == '】' || r == ']' || r == '］':
			r = ')'
		case r >= '！' && r <= '～':
			r = unicode.ToLower(r - '！' + '!')
		case unicode.IsSpace(r):
			continue
		default:
			r = unicode.ToLower(dictionaries.Simplified(r))
		}
		text = append(text, r)
	}
	return text
}

// joined leaves out gaps and punctuation, but for a mark between digits: 表1-11 is not 表11-1.
func joined(text []rune) string {
	var stem strings.Builder
	stem.Grow(len(text) * len("字"))
	for at, r := range text {
		isMark := r < '一' && (r == gap || r == '~' || unicode.IsPunct(r) && r != '%' && r != '#' || unicode.Is(unicode.Cf, r))
		if !isMark || r != gap && isDigit(runeAt(text, at-1)) && isDigit(runeAt(text, at+1)) {
			stem.WriteRune(r)
		}
	}
	return stem.String()
}

// issueAt returns the issue number that begins at a place, and where it ends. Without one, end is 0.
func issueAt(text []rune, at int) (number, end int) {
	switch r := text[at]; {
	case r == '第':
		if number, end = numberAt(text, at+1); end > 0 {
			return number, unitEnd(text, end, "批次", "部分", "期", "批", "号", "次", "届", "轮", "周", "辑", "册", "卷", "版")
		}
	case r == '首':
		return 1, unitEnd(text, at+1, "批次", "批", "届")
	case r == '(':
		return bracketed(text, at+1)
	case at > 0 && text[at-1] == gap: // 2021年7号, 2021年3期
		if number, end = numberAt(text, at); end > 0 {
			return number, unitEnd(text, end, "期", "批", "号")
		}
	}
	return 0, 0
}

// bracketed reads what follows the opening bracket of （二）, (续2), (三批) and 〔2021〕15号.
func bracketed(text []rune, at int) (number, end int) {
	if runeAt(text, at) == '续' {
		at = max(at+1, wordEnd(text, at, "续表"))
		if runeAt(text, at) == ')' {
			return 1, at + 1
		}
	}
	if number, end = numberAt(text, at); end == 0 {
		return 0, 0
	}
	end = max(end, wordEnd(text, end, "批"))
	switch {
	case runeAt(text, end) != ')':
		return 0, 0
	case number >= 1949 && number <= 2100:
		if number, end = numberAt(text, max(end+1, wordEnd(text, end+1, "第"))); end > 0 {
			return number, unitEnd(text, end, "号")
		}
		return 0, 0
	// 小（一）型水库 is a size, 54号（2）公交 a branch line, and (1087) the number of a table.
	case number > 99 || wordEnd(text, end+1, "型", "类", "级", "班", "水库", "公交", "路", "线") > 0:
		return 0, 0
	}
	return number, end + 1
}

// unitEnd is wordEnd, unless the unit begins the name of a thing, as in 第3号线.
func unitEnd(text []rune, at int, units ...string) int {
	if wordEnd(text, at, "号线", "号楼", "号地", "号门", "号桥", "号井", "号泊位", "号码头", "批发", "期货", "轮渡", "轮胎", "卷烟") > 0 {
		return 0
	}
	return wordEnd(text, at, units...)
}

// wordEnd returns the end of the first of the words that stands at a place, or 0.
func wordEnd(text []rune, at int, words ...string) int {
	for _, word := range words {
		end := at + utf8.RuneCountInString(word)
		if end <= len(text) && slices.Equal(text[at:end], []rune(word)) {
			return end
		}
	}
	return 0
}

// numberAt reads a number of up to six characters, in digits or in Chinese. Without one, end is 0.
func numberAt(text []rune, at int) (number, end int) {
	const width = len("一")
	whole := 0
digits:
	for end = at; end < len(text) && end < at+6; end++ {
		r := text[end]
		switch digit := strings.IndexRune("零一二三四五六七八九", r); {
		case digit >= 0:
			number = number*10 + digit/width
		case isDigit(r):
			number = number*10 + int(r-'0')
		case r == '十':
			whole, number = whole+max(number, 1)*10, 0
		case r == '百' && number > 0:
			whole, number = whole+number*100, 0
		default:
			break digits
		}
	}
	if end == at {
		return 0, 0
	}
	return whole + number, end
}

func runeAt(text []rune, at int) rune {
	if at < 0 || at >= len(text) {
		return gap
	}
	return text[at]
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }
