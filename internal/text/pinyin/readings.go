// Package pinyin gives the readings of Chinese words, and the ways to cut typed
// letters into syllables. Readings have no tones, and ü is v but in lue and nue.
// It does not know how a text is cut into words.
package pinyin

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	library "github.com/mozillazg/go-pinyin"
	"golang.org/x/text/unicode/norm"

	"searchd/dictionaries"
)

type table struct {
	// plain has each of the library's readings without its tone.
	plain map[string]string
	usual map[rune]string
	// special has, for a character, the words in which it is read otherwise, the longest first.
	special map[rune][]wordReading
	// syllables has each syllable that is some character's usual reading, and starts has them by each of their prefixes.
	syllables map[string]bool
	starts    map[string][]string
}

type wordReading struct {
	word    string
	at      int // the character's offset in it
	reading string
}

var readings = sync.OnceValue(func() *table {
	t := &table{
		usual: make(map[rune]string, len(library.PinyinDict)), special: map[rune][]wordReading{},
		plain: map[string]string{}, syllables: map[string]bool{}, starts: map[string][]string{},
	}
	plain := t.plain
	for code, marked := range library.PinyinDict {
		for reading := range strings.SplitSeq(marked, ",") {
			if plain[reading] == "" {
				plain[reading] = withoutTone(reading)
			}
		}
		first, _, _ := strings.Cut(marked, ",")
		// Not interjections like n and hm, which would make a syllable of any letter.
		if t.usual[rune(code)] = plain[first]; strings.ContainsAny(plain[first], "aeiouv") {
			t.syllables[plain[first]] = true
		}
	}
	for _, row := range dictionaries.Table("readings") {
		character, _ := utf8.DecodeRuneInString(row[0])
		if t.syllables[row[1]] = true; len(row) == 2 {
			t.usual[character] = row[1]
			continue
		}
		for word := range strings.FieldsSeq(row[2]) {
			t.special[character] = append(t.special[character], wordReading{word, strings.IndexRune(word, character), row[1]})
		}
		slices.SortStableFunc(t.special[character], func(a, b wordReading) int { return len(b.word) - len(a.word) })
	}
	for _, syllable := range slices.Sorted(maps.Keys(t.syllables)) {
		for end := range len(syllable) {
			t.starts[syllable[:end+1]] = append(t.starts[syllable[:end+1]], syllable)
		}
	}
	return t
})

func withoutTone(marked string) string {
	return strings.Replace(strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII {
			return -1
		}
		return r
	}, strings.Replace(norm.NFD.String(marked), "u\u0308", "v", 1)), "ve", "ue", 1)
}

// Of returns the reading of the character at an offset in a word, or "" if it has none.
func Of(word string, at int) string {
	t := readings()
	character, _ := utf8.DecodeRuneInString(word[at:])
	for _, special := range t.special[character] {
		if at >= special.at && strings.HasPrefix(word[at-special.at:], special.word) {
			return special.reading
		}
	}
	return t.usual[character]
}

// All returns every reading of a character, the usual one first.
func All(character rune) []string {
	var all []string
	for marked := range strings.SplitSeq(library.PinyinDict[int(character)], ",") {
		if reading := readings().plain[marked]; reading != "" && !slices.Contains(all, reading) {
			all = append(all, reading)
		}
	}
	return all
}

// Has reports whether a character has a reading.
func Has(character rune, reading string) bool {
	for marked := range strings.SplitSeq(library.PinyinDict[int(character)], ",") {
		if readings().plain[marked] == reading {
			return true
		}
	}
	return false
}

// confusions are the sounds that many speakers do not tell apart, at a syllable's start and at its end.
var confusions = struct{ starts, ends [][2]string }{
	starts: [][2]string{{"zh", "z"}, {"ch", "c"}, {"sh", "s"}, {"n", "l"}, {"f", "h"}, {"r", "l"}},
	ends:   [][2]string{{"ing", "in"}, {"eng", "en"}, {"ang", "an"}},
}

// Near returns the syllables that differ from one by a sound that is often confused.
func Near(syllable string) []string {
	var near []string
	add := func(other string, changed bool) {
		if changed && readings().syllables[other] && !slices.Contains(near, other) {
			near = append(near, other)
		}
	}
	for from := range 2 {
		for _, pair := range confusions.starts {
			rest, found := strings.CutPrefix(syllable, pair[from])
			add(pair[1-from]+rest, found)
		}
		for _, pair := range confusions.ends {
			rest, found := strings.CutSuffix(syllable, pair[from])
			add(rest+pair[1-from], found)
		}
	}
	return near
}
