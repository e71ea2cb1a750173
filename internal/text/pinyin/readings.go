// Package pinyin gives the readings of Chinese words, and the ways to cut typed
// letters into syllables. Readings have no tones, and ü is v but in lue and nue.
// It does not know how a text is cut into words.
package pinyin

import (
	"cmp"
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

// The characters that nearly all text is written in.
const firstCommon, lastCommon = 0x4E00, 0x9FFF

type table struct {
	common [lastCommon - firstCommon + 1]*character
	rare   map[rune]*character
	// syllables has each syllable that is some character's usual reading, and starts has them by each of their prefixes.
	syllables map[string]bool
	starts    map[string][]string
}

type wordReading struct {
	word    string
	at      int // the character's offset in it
	reading string
}

// character says how one is read. Those that are read alike share it.
type character struct {
	usual string
	all   []string
	// special has the words in which it is read otherwise, the longest first.
	special []wordReading
}

var unreadable character

func (t *table) of(r rune) *character {
	if r >= firstCommon && r <= lastCommon {
		return cmp.Or(t.common[r-firstCommon], &unreadable)
	}
	return cmp.Or(t.rare[r], &unreadable)
}

func (t *table) set(r rune, c *character) {
	if r >= firstCommon && r <= lastCommon {
		t.common[r-firstCommon] = c
	} else {
		t.rare[r] = c
	}
}

// addLibrary takes the library's readings, without their tones.
func (t *table) addLibrary() {
	plain, alike := map[string]string{}, map[string]*character{}
	for code, marked := range library.PinyinDict {
		c := alike[marked]
		if c == nil {
			c = &character{}
			for reading := range strings.SplitSeq(marked, ",") {
				if plain[reading] == "" {
					plain[reading] = withoutTone(reading)
				}
				if plain[reading] != "" && !slices.Contains(c.all, plain[reading]) {
					c.all = append(c.all, plain[reading])
				}
			}
			first, _, _ := strings.Cut(marked, ",")
			// Not interjections like n and hm, which would make a syllable of any letter.
			if alike[marked], c.usual = c, plain[first]; strings.ContainsAny(c.usual, "aeiouv") {
				t.syllables[c.usual] = true
			}
		}
		t.set(rune(code), c)
	}
}

var readings = sync.OnceValue(func() *table {
	t := &table{rare: map[rune]*character{}, syllables: map[string]bool{}, starts: map[string][]string{}}
	t.addLibrary()
	for _, row := range dictionaries.Table("readings") {
		r, _ := utf8.DecodeRuneInString(row[0])
		c := new(*t.of(r))
		t.set(r, c)
		if t.syllables[row[1]] = true; len(row) == 2 {
			c.usual = row[1]
			continue
		}
		for word := range strings.FieldsSeq(row[2]) {
			c.special = append(c.special, wordReading{word, strings.IndexRune(word, r), row[1]})
		}
		slices.SortStableFunc(c.special, func(a, b wordReading) int { return len(b.word) - len(a.word) })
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
	r, _ := utf8.DecodeRuneInString(word[at:])
	c := readings().of(r)
	for _, special := range c.special {
		if at >= special.at && strings.HasPrefix(word[at-special.at:], special.word) {
			return special.reading
		}
	}
	return c.usual
}

// All returns every reading of a character, the usual one first. They must not be changed.
func All(r rune) []string { return slices.Clip(readings().of(r).all) }

// Has reports whether a character has a reading.
func Has(r rune, reading string) bool { return slices.Contains(readings().of(r).all, reading) }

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
