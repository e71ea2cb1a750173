package intent

import (
	"regexp"
	"strings"
	"sync"

	"searchd/dictionaries"
)

// fillerTable is dictionaries/filler.tsv, ready for use.
type fillerTable struct {
	opening, closing *regexp.Regexp
	words            map[string]Kind
	verbs            map[string]bool
}

var filler = sync.OnceValue(func() fillerTable {
	table, rows := fillerTable{words: map[string]Kind{}, verbs: map[string]bool{}}, map[string][]string{}
	for _, row := range dictionaries.Table("filler") {
		rows[row[0]] = append(rows[row[0]], row[1])
	}
	for name, kind := range map[string]Kind{"asking": Asking, "verb": Slight, "slight": Slight} {
		for word := range strings.FieldsSeq(strings.Join(rows[name], " ")) {
			table.words[word], table.verbs[word] = kind, name == "verb"
		}
	}
	table.opening = regexp.MustCompile(`^(?:(?:` + strings.Join(rows["opening"], "|") + `)\s*)+`)
	table.closing = regexp.MustCompile(`(?:\s*(?:` + strings.Join(rows["closing"], "|") + `))+$`)
	return table
})

// IsFiller reports whether a folded word is slight, or only asks.
func IsFiller(word string) bool {
	_, listed := filler().words[word]
	return listed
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
