package period

import (
	"strings"
	"unicode/utf8"

	"searchd/dictionaries"
)

// cursor reads a text without regard to width, case and script. It is copied to look ahead.
type cursor struct {
	text string
	at   int
}

func fold(r rune) rune {
	switch r {
	case '—', '–', '―', '−', '~', '～', '〜':
		return '-'
	case '　', '\u00a0':
		return ' '
	case '○', '零':
		return '〇'
	case '〔', '【', '[', '［', '﹝':
		return '('
	case '〕', '】', ']', '］', '﹞':
		return ')'
	case '∶':
		return ':'
	}
	if r >= '！' && r <= '｝' {
		r -= '！' - '!'
	}
	if r >= 'A' && r <= 'Z' {
		return r + 'a' - 'A'
	}
	return dictionaries.Simplified(r)
}

// next returns the next character and moves past it. At the end it returns 0.
func (c *cursor) next() rune {
	if c.at == len(c.text) {
		return 0
	}
	r, size := utf8.DecodeRuneInString(c.text[c.at:])
	c.at += size
	return fold(r)
}

// back returns the character before and moves to it. At the beginning it returns 0.
func (c *cursor) back() rune {
	if c.at == 0 {
		return 0
	}
	r, size := utf8.DecodeLastRuneInString(c.text[:c.at])
	c.at -= size
	return fold(r)
}

func (c *cursor) peek() rune {
	ahead := *c
	return ahead.next()
}

func (c *cursor) previous() rune {
	behind := *c
	return behind.back()
}

// take moves past the first of the words that comes next.
func (c *cursor) take(words ...string) bool {
	after := *c
	first := after.next()
words:
	for _, word := range words {
		head, size := utf8.DecodeRuneInString(word)
		if head != first {
			continue
		}
		ahead := after
		for _, r := range word[size:] {
			if ahead.next() != r {
				continue words
			}
		}
		*c = ahead
		return true
	}
	return false
}

// sees says whether one of the words comes next.
func (c *cursor) sees(words ...string) bool {
	ahead := *c
	return ahead.take(words...)
}

func (c *cursor) skipSpaces() {
	for c.take(" ") {
		continue
	}
}

// digits reads a run of Arabic digits. The value of more than nine is that of the first nine.
func (c *cursor) digits() (value, count int) {
	for isDigit(c.peek()) {
		if digit := int(c.next() - '0'); count < 9 {
			value = value*10 + digit
		}
		count++
	}
	return value, count
}

// small reads a number from 1 to 99, in digits or in Chinese. Where there is none it returns 0 and stays.
func (c *cursor) small() int {
	ahead := *c
	value, count := ahead.digits()
	if count == 0 {
		if value = max(numeral(ahead.peek()), 0); value > 0 {
			ahead.next()
		}
		if ahead.take("十") {
			value = max(value, 1) * 10
			if ones := numeral(ahead.peek()); ones > 0 {
				ahead.next()
				value += ones
			}
		}
	}
	if count > 2 || value == 0 {
		return 0
	}
	*c = ahead
	return value
}

// numeral returns the value of a Chinese digit, or -1.
func numeral(r rune) int {
	const width = len("一")
	if r == '两' {
		return 2
	}
	if at := strings.IndexRune("〇一二三四五六七八九", r); at >= 0 {
		return at / width
	}
	return -1
}

func isDigit(r rune) bool  { return r >= '0' && r <= '9' }
func isLetter(r rune) bool { return r >= 'a' && r <= 'z' }
