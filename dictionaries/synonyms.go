package dictionaries

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// synonymTable has the groups that each word is in, by its thesaurusKey.
type synonymTable map[string][][]string

func (t synonymTable) add(group []string) {
	for _, word := range group {
		t[thesaurusKey(word)] = append(t[thesaurusKey(word)], group)
	}
}

var builtInSynonyms = sync.OnceValue(func() synonymTable {
	table := synonymTable{}
	for _, row := range Table("synonyms") {
		table.add(strings.Fields(row[0]))
	}
	return table
})

func (l *Local) addSynonyms(group []string) error {
	if len(group) == 1 {
		group = strings.Fields(group[0])
	}
	if len(group) < 2 {
		return errors.New("give two or more words that mean the same, with tabs or commas between")
	}
	l.synonyms.add(group)
	return nil
}

// Synonyms returns the other words of the groups that a word is in.
func (l *Local) Synonyms(word string) []string {
	key := thesaurusKey(word)
	groups := builtInSynonyms()[key]
	if l != nil {
		groups = slices.Concat(l.synonyms[key], groups)
	}
	var others []string
	for _, other := range slices.Concat(groups...) {
		if thesaurusKey(other) != key && !slices.Contains(others, other) {
			others = append(others, other)
		}
	}
	return others
}

func (l *Local) addWords(fields []string) error {
	for word := range strings.FieldsSeq(strings.Join(fields, " ")) {
		// Other dictionaries give a count and a part of speech after each word.
		if isChineseWord(word) {
			l.words = append(l.words, Key(word))
		}
	}
	return nil
}

func isChineseWord(word string) bool {
	return utf8.RuneCountInString(word) > 1 && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.Is(unicode.Han, r) })
}

// Words returns the words that a segmenter is to know besides its own: the operator's, and then the built-in ones.
func (l *Local) Words() (own, builtIn []string) {
	const longestShortName = 3
	for _, row := range Table("words") {
		builtIn = append(builtIn, strings.Fields(row[0])...)
	}
	for _, row := range Table("synonyms") {
		builtIn = append(builtIn, slices.DeleteFunc(strings.Fields(row[0]), func(word string) bool {
			return !isChineseWord(word) || utf8.RuneCountInString(word) > longestShortName
		})...)
	}
	if l != nil {
		own = l.words
	}
	return own, builtIn
}
