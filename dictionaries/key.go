package dictionaries

import (
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

var variants = sync.OnceValue(func() map[rune]rune {
	simplified := map[rune]rune{}
	for _, row := range Table("variants") {
		for _, pair := range strings.Fields(row[0]) {
			runes := []rune(pair)
			simplified[runes[0]] = runes[1]
		}
	}
	return simplified
})

// Key returns the form under which a name or a wording is looked up: without
// differences of width, case and script, and without spaces, underscores,
// asterisks and invisible characters.
func Key(text string) string {
	simplified := variants()
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '*' || unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
			return -1
		}
		if s, ok := simplified[r]; ok {
			return s
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(text))
}

// NameKey is Key for the name of a column or an element. It also leaves out
// hyphens, a closing colon and a trailing note in brackets, as in 密级（必填）.
func NameKey(name string) string {
	key := strings.TrimSuffix(strings.ReplaceAll(Key(name), "-", ""), ":")
	if open := strings.IndexByte(key, '('); open > 0 && strings.HasSuffix(key, ")") {
		return key[:open]
	}
	return key
}
