package dictionaries

import (
	"cmp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// The common Chinese characters, which no normal form changes.
const firstHan, lastHan = 0x4E00, 0x9FFF

type variantTable struct {
	common [lastHan - firstHan + 1]rune // 0 where a character is its own simplified form
	rare   map[rune]rune
}

var variants = sync.OnceValue(func() *variantTable {
	table := &variantTable{rare: map[rune]rune{}}
	for _, row := range Table("variants") {
		for pair := range strings.FieldsSeq(row[0]) {
			if runes := []rune(pair); runes[0] >= firstHan && runes[0] <= lastHan {
				table.common[runes[0]-firstHan] = runes[1]
			} else {
				table.rare[runes[0]] = runes[1]
			}
		}
	}
	return table
})

// Simplified returns the simplified form of a traditional character, and any other character as it is.
func Simplified(r rune) rune {
	switch {
	case r >= firstHan && r <= lastHan:
		return cmp.Or(variants().common[r-firstHan], r)
	case r < 0x3400:
		return r
	default:
		return cmp.Or(variants().rare[r], r)
	}
}

func narrowed(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII && (r < firstHan || r > lastHan) }) {
		return norm.NFKC.String(text)
	}
	return text
}

func isInvisible(r rune) bool {
	return r > unicode.MaxASCII && (r < firstHan || r > lastHan) && unicode.Is(unicode.Cf, r)
}

// Key returns the form under which a name or a wording is looked up: without
// differences of width, case and script, and without spaces, underscores,
// asterisks and invisible characters.
func Key(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r >= firstHan && r <= lastHan:
			return Simplified(r)
		case r == '_' || r == '*' || unicode.IsSpace(r) || isInvisible(r):
			return -1
		default:
			return unicode.ToLower(Simplified(r))
		}
	}, narrowed(text))
}

// NameKey is Key for the name of a column or an element. It also leaves out hyphens, marks
// like ★ before it, closing punctuation and trailing notes in brackets, as in 密级（必填）.
func NameKey(name string) string {
	key := strings.TrimLeft(strings.TrimRight(strings.ReplaceAll(Key(name), "-", ""), ":。!★"), "★☆※●▲")
	last, _ := utf8.DecodeLastRuneInString(key)
	if open := strings.IndexAny(key, "([【"); open > 0 && strings.ContainsRune(")]】", last) {
		return key[:open]
	}
	return key
}
