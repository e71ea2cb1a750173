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

// simplified has the simplified form of each common character, or 0 where it is the same.
var simplified = sync.OnceValue(func() *[lastHan - firstHan + 1]rune {
	var table [lastHan - firstHan + 1]rune
	for _, row := range Table("variants") {
		for _, pair := range strings.Fields(row[0]) {
			runes := []rune(pair)
			table[runes[0]-firstHan] = runes[1]
		}
	}
	return &table
})

// Key returns the form under which a name or a wording is looked up: without
// differences of width, case and script, and without spaces, underscores,
// asterisks and invisible characters.
func Key(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII && (r < firstHan || r > lastHan) }) {
		text = norm.NFKC.String(text)
	}
	table := simplified()
	return strings.Map(func(r rune) rune {
		switch {
		case r >= firstHan && r <= lastHan:
			return cmp.Or(table[r-firstHan], r)
		case r == '_' || r == '*' || unicode.IsSpace(r) || (r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)):
			return -1
		default:
			return unicode.ToLower(r)
		}
	}, text)
}

// NameKey is Key for the name of a column or an element. It also leaves out
// hyphens, closing punctuation and a trailing note in brackets, as in 密级（必填）.
func NameKey(name string) string {
	key := strings.TrimRight(strings.ReplaceAll(Key(name), "-", ""), ":。!")
	last, _ := utf8.DecodeLastRuneInString(key)
	if open := strings.IndexAny(key, "([【"); open > 0 && strings.ContainsRune(")]】", last) {
		return key[:open]
	}
	return key
}
