package intent

import "slices"

// mostPaired words of a question are read in pairs, each also as one of its first pairedMeanings.
const mostPaired, pairedMeanings = 8, 2

// wordsAmong returns the first of some parts that may name a subject.
func wordsAmong(chosen []candidate) (words []*candidate) {
	for i := range chosen {
		if word := &chosen[i]; (word.Kind == Words || word.Kind == Everyday) && len(words) < mostPaired {
			words = append(words, word)
		}
	}
	return words
}

// keepApart takes the other words of a question out of a word's later meanings. Otherwise any 投诉 would meet both 12345 and 投诉.
func (c *candidates) keepApart(chosen []candidate) {
	words := wordsAmong(chosen)
	for _, word := range words {
		for _, other := range words {
			if key := c.key(*other); other != word && slices.Index(word.Others, key) >= pairedMeanings {
				word.Others = slices.DeleteFunc(slices.Clone(word.Others), func(meaning string) bool { return meaning == key })
			}
		}
	}
}

// joinPairs gives two words of a question the meanings of the entry that they make without what stands
// between them, in either order: 护照怎么补办 has 补办护照. A word's first meanings may stand for it.
// Each is still met by itself too.
func (r Reader) joinPairs(c *candidates, chosen []candidate) {
	words := wordsAmong(chosen)
	names := make([][]string, len(words))
	for i, word := range words {
		names[i] = append([]string{c.key(*word)}, word.Others[:min(len(word.Others), pairedMeanings)]...)
	}
	for i, word := range words {
		for j, before := range words[:i] {
			if before.end >= word.first {
				continue
			}
			if meanings := r.pairMeanings(names[j], names[i]); meanings != nil {
				before.Kind, before.Others = Everyday, slices.Concat(meanings, before.Others)
				word.Kind, word.Others = Everyday, slices.Concat(meanings, word.Others)
			}
		}
	}
}

// joinFiller gives a word of a question the meanings of the entry that it makes with a verb or a longer filler word
// elsewhere in it: 哪里能买到正规的农药 has 买农药.
func (r Reader) joinFiller(c *candidates, chosen []candidate) {
	var fillers []string
	for _, part := range chosen {
		if part.Kind != Slight && part.Kind != Asking || len(fillers) >= mostPaired {
			continue
		}
		if part.end-part.first > 1 {
			fillers = append(fillers, c.key(part))
		}
		if verb := c.units[part.first].Term; filler().verbs[verb] != nil && !slices.Contains(fillers, verb) {
			fillers = append(fillers, verb)
		}
	}
	for _, word := range wordsAmong(chosen) {
		if word.end-word.first == 1 {
			continue
		}
		key := c.key(*word)
		for _, other := range fillers {
			if meanings := slices.Concat(r.Local.Meanings(other+key), r.Local.Meanings(key+other)); meanings != nil {
				word.Kind, word.Others = Everyday, slices.Concat(meanings, word.Others)
			}
		}
	}
}

// pairMeanings returns the meanings of the first entry that is made of a name of each of two words.
func (r Reader) pairMeanings(firsts, seconds []string) []string {
	for _, first := range firsts {
		for _, second := range seconds {
			if meanings := slices.Concat(r.Local.Meanings(first+second), r.Local.Meanings(second+first)); meanings != nil {
				return meanings
			}
		}
	}
	return nil
}
