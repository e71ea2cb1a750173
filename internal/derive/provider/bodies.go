package provider

import (
	"slices"
	"strings"
	"sync"
	"unicode"

	"searchd/dictionaries"
)

// placeMark stands for the place in an official name where it does not come first.
const placeMark = "{}"

type bodyLists struct {
	// official maps each name of a body, without its place, to the official one.
	official map[string]string
	// finds maps what may be typed to the words of official names that it stands for.
	finds map[string][]string
	local [][]string
	words map[string][]string
}

// The endings that a + in bodies.tsv stands for: the official one, then its short form.
var ranks = [][]string{{"局"}, {"厅"}, {"委员会", "委"}, {"办公室", "办"}}

var bodies = sync.OnceValue(func() *bodyLists {
	b := &bodyLists{
		official: make(map[string]string, 2000), finds: make(map[string][]string, 500),
		local: dictionaries.Table("bodies-local"), words: map[string][]string{},
	}
	for _, row := range dictionaries.Table("bodies-words") {
		b.words[row[0]] = append(b.words[row[0]], strings.Fields(row[1])...)
	}
	for _, row := range dictionaries.Table("bodies") {
		row = append(row, "", "")
		b.add(row[0], strings.Fields(row[1]), strings.Fields(row[2]))
	}
	return b
})

func (b *bodyLists) add(official string, short, loose []string) {
	stem, ranked := strings.CutSuffix(official, "+")
	for _, name := range slices.Concat(short, loose) {
		b.finds[name] = append(b.finds[name], stem)
	}
	for _, name := range append(short, stem) {
		if !ranked {
			b.official[name] = official
			continue
		}
		for _, rank := range ranks {
			for _, ending := range rank {
				if _, listed := b.official[name+ending]; !listed {
					b.official[name+ending] = stem + rank[0]
				}
			}
		}
	}
}

func (b *bodyLists) endsAs(list, name string) bool {
	return slices.ContainsFunc(b.words[list], func(word string) bool { return strings.HasSuffix(name, word) })
}

// cut returns a name without the first word of a list that starts it.
func (b *bodyLists) cut(list, name string) (rest string, found bool) {
	for _, word := range b.words[list] {
		if rest, found = strings.CutPrefix(name, word); found {
			return rest, true
		}
	}
	return name, false
}

// folded returns a name in simplified characters, with narrow letters and digits, wide
// brackets and no spaces. Unlike dictionaries.Key it keeps case, for the result is shown.
func folded(name string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r >= 0x3400 && r <= 0x9FFF:
			return dictionaries.Simplified(r)
		case r == '(' || r == '（':
			return '（'
		case r == ')' || r == '）':
			return '）'
		case unicode.IsSpace(r) || unicode.Is(unicode.Cf, r):
			return -1
		case r >= '！' && r <= '～':
			return r - '！' + '!'
		}
		return r
	}, name)
}
