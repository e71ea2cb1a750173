package analyzer

import (
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"searchd/dictionaries"
)

// class sorts characters by how they combine into units.
type class uint8

const (
	separator class = iota
	invisible       // belongs to the character before it, and changes nothing
	ideograph       // a unit by itself
	letter
	digit
)

func classOf(r rune) class {
	switch {
	case r >= 0x4E00 && r <= 0x9FFF:
		return ideograph
	case unicode.IsDigit(r):
		return digit
	case r >= utf8.RuneSelf && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Co):
		// Private-use characters stand for rare ones in names of people and places.
		return ideograph
	case unicode.IsLetter(r):
		return letter
	case r >= utf8.RuneSelf && unicode.In(r, unicode.Cf, unicode.M):
		return invisible
	default:
		return separator
	}
}

// unit locates one Unit in the folded text (from, to) and in the original (start, end).
type unit struct {
	from, to   int
	start, end int
	class      class
}

// folded is a text without differences of width, case and script, cut into units.
type folded struct {
	original string
	text     string
	units    []unit
}

// fold works a character at a time, so that each unit knows where it came from
// even when one character unfolds into several, as ㈱ does.
func fold(text string) folded {
	out := make([]byte, 0, len(text))
	units := make([]unit, 0, len(text)/3+1)
	add := func(r rune, start, end int) {
		c := classOf(r)
		var last *unit
		if n := len(units); n > 0 && units[n-1].to == len(out) {
			last = &units[n-1]
		}
		if c == invisible {
			if last != nil {
				last.end = end
			}
			return
		}
		from := len(out)
		out = utf8.AppendRune(out, foldRune(r, c))
		switch {
		case c == separator:
		case c != ideograph && last != nil && last.class == c:
			last.to, last.end = len(out), end
		default:
			units = append(units, unit{from: from, to: len(out), start: start, end: end, class: c})
		}
	}
	for start := 0; start < len(text); {
		r, size := utf8.DecodeRuneInString(text[start:])
		end := start + size
		if r < utf8.RuneSelf || (r >= 0x4E00 && r <= 0x9FFF) {
			add(r, start, end)
		} else {
			// Decomposing sets accents apart, so that é and e are one letter.
			for _, part := range norm.NFKD.String(text[start:end]) {
				add(part, start, end)
			}
		}
		start = end
	}
	return folded{original: text, text: string(out), units: units}
}

func foldRune(r rune, c class) rune {
	if c == ideograph {
		return dictionaries.Simplified(r)
	}
	return unicode.ToLower(r)
}

// token returns units first to last, inclusive, as one token.
func (f folded) token(kind Kind, first, last int) Token {
	a, b := f.units[first], f.units[last]
	return Token{Kind: kind, Term: f.text[a.from:b.to], Start: a.start, End: b.end}
}

// touches reports whether unit i follows the one before it with nothing between.
func (f folded) touches(i int) bool {
	return i > 0 && f.units[i-1].to == f.units[i].from
}

// decimal reports whether unit i is a number's part after a point.
func (f folded) decimal(i int) bool {
	return i > 0 && f.units[i-1].class == digit && f.units[i].class == digit &&
		f.text[f.units[i-1].to:f.units[i].from] == "."
}

// runEnd returns the end of the run of touching ideographs that starts at unit i.
func (f folded) runEnd(i int) int {
	for i++; i < len(f.units) && f.units[i].class == ideograph && f.touches(i); {
		i++
	}
	return i
}

func (f folded) appendGrams(tokens []Token) []Token {
	for i := range f.units {
		if f.touches(i) || f.decimal(i) {
			tokens = append(tokens, f.token(Bigram, i-1, i))
		}
		tokens = append(tokens, f.token(Unit, i, i))
	}
	return tokens
}

// Grams returns the Unit and Bigram tokens of text, in order. It needs no dictionary.
func Grams(text string) []Token {
	f := fold(text)
	return f.appendGrams(make([]Token, 0, 2*len(f.units)))
}
