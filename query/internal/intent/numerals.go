package intent

import (
	"regexp"
	"strconv"
	"strings"
)

const chineseDigits = "一二三四五六七八九"

// counted finds the numbers below a hundred that titles write either way. The first group or the second has the number.
var counted = regexp.MustCompile(`第([1-9]\d?|[十` + chineseDigits + `]{1,3})(?:季度|中学|小学|[次批期届轮类号版代])|([1-9]\d?|[十` + chineseDigits + `]{1,3})(?:号线|季度|[级类])`)

// addNumerals lets 第7次 be 第七次, and the other way round.
func addNumerals(c *candidates) {
	if !strings.ContainsAny(c.text, "第号季级类") {
		return
	}
	for _, at := range counted.FindAllStringSubmatchIndex(c.text, -1) {
		from, to := max(at[2], at[4]), max(at[3], at[5])
		if other := otherNumeral(c.text[from:to]); other != "" {
			c.addAt(Part{Kind: Everyday, Others: []string{c.text[at[0]:from] + other + c.text[to:at[1]]}}, at[0], at[1], fillerMerit)
		}
	}
}

// otherNumeral returns "" for what is no number from 1 to 99.
func otherNumeral(text string) string {
	for n := 1; n < 100; n++ {
		switch arabic, chinese := strconv.Itoa(n), inChinese(n); text {
		case arabic:
			return chinese
		case chinese:
			return arabic
		}
	}
	return ""
}

func inChinese(n int) string {
	digit := func(d int) string { return chineseDigits[max(0, d-1)*len("一") : d*len("一")] }
	switch {
	case n < 10:
		return digit(n)
	case n < 20:
		return "十" + digit(n%10)
	default:
		return digit(n/10) + "十" + digit(n%10)
	}
}
