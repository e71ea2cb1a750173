package dictionaries

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// thesaurus has what catalogs say, by the thesaurusKey of what people say.
type thesaurus map[string][]string

// thesaurusKey leaves out signs too, so that PM2.5 is PM25.
func thesaurusKey(word string) string {
	return strings.Map(func(r rune) rune {
		if r < firstHan && !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return r
	}, Key(word))
}

func (t thesaurus) add(said string, meant []string) {
	for word := range strings.FieldsSeq(said) {
		key := thesaurusKey(word)
		if t[key] == nil {
			t[key] = slices.Clip(meant)
		} else {
			t[key] = slices.Concat(t[key], meant)
		}
	}
}

var builtInThesaurus = sync.OnceValue(func() thesaurus {
	table := thesaurus{}
	for _, row := range Table("thesaurus") {
		table.add(row[0], strings.Fields(row[1]))
	}
	return table
})

func (l *Local) addMeanings(fields []string) error {
	if len(fields) < 2 {
		return fmt.Errorf("give what people say, a tab, and then what catalogs say, or %s for nothing", noClass)
	}
	l.thesaurus.add(fields[0], strings.Fields(strings.Join(fields[1:], " ")))
	return nil
}

// Meanings returns what catalogs say for a word that people say, best first. In a+b both words are needed. An
// operator's line takes the place of the built-in one. The result may hold the word itself, and must not be changed.
func (l *Local) Meanings(word string) []string {
	key := thesaurusKey(word)
	switch {
	case l == nil || l.thesaurus[key] == nil:
		return builtInThesaurus()[key]
	case l.thesaurus[key][0] == noClass:
		return nil
	default:
		return l.thesaurus[key]
	}
}
