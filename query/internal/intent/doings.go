package intent

import (
	"slices"
	"unicode/utf8"
)

// doing returns what catalogs say for a verb and a noun of one character each, as 修桥 is: the
// thing with each of their words for the verb, and then the thing alone.
func doing(key string) (meanings []string) {
	_, size := utf8.DecodeRuneInString(key)
	verbs, things := filler().doings[key[:size]], filler().things[key[size:]]
	if verbs == nil || things == nil {
		return nil
	}
	for _, verb := range verbs {
		meanings = append(meanings, things[0]+"+"+verb)
	}
	return slices.Concat(meanings, things)
}

// nameThings makes an everyday word of each noun of one character that stands by itself, as 药 does in 能报销哪些药.
func (c *candidates) nameThings(chosen []candidate) {
	for i, word := range chosen {
		if things := filler().things[c.units[word.first].Term]; things != nil && word.Kind == Words && word.end-word.first == 1 {
			chosen[i].Kind, chosen[i].Others, chosen[i].Guessed = Everyday, things, true
		}
	}
}
