package intent

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"searchd/dictionaries"
)

// fillerTable is dictionaries/filler.tsv, ready for use.
type fillerTable struct {
	opening, closing *regexp.Regexp
	words            map[string]Kind
	// These have the words that a row gives for each of its own.
	verbs, settings, generic, scopes, doings, things, lookalikes map[string][]string
}

var filler = sync.OnceValue(func() fillerTable {
	rows := map[string][][]string{}
	for _, row := range dictionaries.Table("filler") {
		rows[row[0]] = append(rows[row[0]], row[1:])
	}
	patterns := func(kind string) string { return "(?:" + strings.Join(slices.Concat(rows[kind]...), "|") + ")" }
	// A word of a row that gives no others stands for itself.
	words := func(kind string) map[string][]string {
		given := map[string][]string{}
		for _, row := range rows[kind] {
			for word := range strings.FieldsSeq(row[0]) {
				given[word] = strings.Fields(cmp.Or(strings.Join(row[1:], " "), word))
			}
		}
		return given
	}
	table := fillerTable{
		opening: regexp.MustCompile(`^(?:` + patterns("opening") + `\s*)+`),
		closing: regexp.MustCompile(`(?:\s*` + patterns("closing") + `)+$`),
		words:   map[string]Kind{},
		verbs:   words("verb"), settings: words("setting"), generic: words("generic"),
		scopes: words("scope"), doings: words("doing"), things: words("thing"), lookalikes: words("lookalike"),
	}
	maps.Copy(table.generic, table.settings)
	mark := func(name string, kind Kind) {
		for word := range words(name) {
			table.words[word] = kind
		}
	}
	mark("verb", Slight)
	mark("slight", Slight)
	mark("asking", Asking) // last, for a word that is in two lists
	return table
})

// Lookalikes returns the longer terms that have a folded word and are no kind of it, as 不动产 is of 动产.
func Lookalikes(word string) []string { return filler().lookalikes[word] }

// IsFiller reports whether a folded word is slight, or only asks.
func IsFiller(word string) bool {
	_, listed := filler().words[word]
	return listed
}

// IsSetting reports whether a folded word only says who asks, or where.
func IsSetting(word string) bool { return filler().settings[word] != nil }

// IsGeneric reports whether a folded word could go with any subject: it is made of generic, slight and asking words.
func IsGeneric(word string) bool {
	reached := make([]bool, len(word)+1)
	reached[0] = true
	for start := range word {
		for end := start + 1; reached[start] && end <= len(word); end++ {
			// Characters that are listed one by one may well make a word of their own, as 大学 does.
			isLone := utf8.RuneCountInString(word[start:end]) == 1 && utf8.RuneCountInString(word) == 2
			reached[end] = reached[end] || (!isLone && (IsFiller(word[start:end]) || filler().generic[word[start:end]] != nil))
		}
	}
	return reached[len(word)]
}

// Core returns the offsets of what is left of a text without the phrases that open and close a question.
func Core(text string) (from, to int) {
	// Folding a character at a time keeps the offsets, unless a rare one changes its length.
	folded := strings.Map(dictionaries.Simplified, text)
	if len(folded) != len(text) {
		return 0, len(text)
	}
	from = len(filler().opening.FindString(folded))
	return from, len(folded) - len(filler().closing.FindString(folded[from:]))
}
