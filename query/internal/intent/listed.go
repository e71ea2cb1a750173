package intent

import (
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/dictionaries"
)

const (
	longestEntry = 16 // units
	// bodyEndings are the characters that end the name of a department.
	bodyEndings = "局厅部委办处署"
)

// NamesBody reports whether a word ends as the name of a department does.
func NamesBody(word string) bool {
	last, size := utf8.DecodeLastRuneInString(word)
	return size < len(word) && strings.ContainsRune(bodyEndings, dictionaries.Simplified(last))
}

// addListed adds each stretch that is in a word list.
func (r Reader) addListed(c *candidates) {
	var keys strings.Builder
	at := make([]int, len(c.units)+1)
	for i, unit := range c.units {
		keys.WriteString(unit.Term)
		at[i+1] = keys.Len()
	}
	for first := range c.units {
		for end := first + 1; end <= min(len(c.units), first+longestEntry); end++ {
			key := keys.String()[at[first]:at[end]]
			if kind, isFiller := filler().words[key]; isFiller {
				if first == 0 && filler().verbs[key] != nil {
					kind = Asking
				}
				c.add(Part{Kind: kind}, first, end, fillerMerit)
			}
			if filler().scopes[key] != nil && c.endsPlace(first) {
				c.add(Part{Kind: Scope}, first, end, listedMerit)
			}
			if !r.Literal && !slices.Contains(r.Apart, key) {
				r.addEveryday(c, key, first, end)
			}
		}
	}
}

// endsPlace reports whether a place may end right before a unit.
func (c *candidates) endsPlace(unit int) bool {
	return slices.ContainsFunc(c.list, func(place candidate) bool { return place.Kind == Place && place.end == unit })
}

func (r Reader) addEveryday(c *candidates, key string, first, end int) {
	synonyms, meanings := r.Local.Synonyms(key), r.Local.Meanings(key)
	if key[len(key)-1] == 's' {
		for _, singular := range Forms(key) {
			if meanings == nil && len(singular) < len(key) {
				meanings = r.Local.Meanings(singular)
			}
		}
	}
	guessed := synonyms == nil && meanings == nil
	if guessed {
		if meanings = doing(key); meanings == nil {
			return
		}
	}
	var others []string
	for _, other := range slices.Concat(meanings, synonyms) {
		if other != key && other != c.text[c.units[first].Start:c.units[end-1].End] && !slices.Contains(others, other) {
			others = append(others, other)
		}
	}
	c.add(Part{Kind: Everyday, Others: others, Foreign: synonyms == nil && len(others) == len(meanings), Guessed: guessed}, first, end, listedMerit)
	// A department's name takes its ending from the query.
	if synonyms != nil && end < len(c.units) && c.units[end].Start == c.units[end-1].End && strings.Contains(bodyEndings, c.units[end].Term) {
		for i := range synonyms {
			synonyms[i] += c.units[end].Term
		}
		c.add(Part{Kind: Everyday, Others: synonyms}, first, end+1, fillerMerit)
	}
}

// Forms returns what may be the singular or the plural of an English word in lower case. Some of them are no words.
func Forms(word string) []string {
	const shortest = 3
	if len(word) < shortest {
		return nil
	}
	stem, isPlural := strings.CutSuffix(word, "s")
	switch {
	case strings.HasSuffix(word, "y"):
		return []string{word + "s", word[:len(word)-1] + "ies"}
	case !isPlural:
		return []string{word + "s", word + "es"}
	case len(stem) < shortest || strings.HasSuffix(stem, "s"):
		return []string{word + "es"}
	case strings.HasSuffix(stem, "ie"):
		return []string{stem[:len(stem)-2] + "y", stem}
	case strings.HasSuffix(stem, "e") && len(stem) > shortest:
		return []string{stem, stem[:len(stem)-1]}
	default:
		return []string{stem}
	}
}
