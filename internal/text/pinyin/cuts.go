package pinyin

import (
	"slices"
	"strings"
)

const longestSyllable = len("zhuang")

// Syllable is one way to read some of the letters of a word.
type Syllable struct {
	From, To int
	Reading  string
	// Unfinished is true if the letters are only the start of the reading.
	Unfinished bool
}

// typed has the readings that letters may stand for besides themselves, since a keyboard has no ü.
var typed = map[string]string{"lu": "lv", "nu": "nv", "lve": "lue", "nve": "nue", "jv": "ju", "qv": "qu", "xv": "xu", "yv": "yu"}

// Within returns every syllable that some letters of a word spell, in order of their starts.
// If unfinished is true, the word's last letters also stand for each syllable that they start.
func Within(word string, unfinished bool) []Syllable {
	t := readings()
	var found []Syllable
	for from := range len(word) {
		for to := from + 1; to <= min(len(word), from+longestSyllable); to++ {
			letters := word[from:to]
			for _, reading := range []string{letters, typed[letters]} {
				if t.syllables[reading] {
					found = append(found, Syllable{From: from, To: to, Reading: reading})
				}
			}
			for _, reading := range t.starts[letters] {
				if unfinished && to == len(word) && reading != letters {
					found = append(found, Syllable{From: from, To: to, Reading: reading, Unfinished: true})
				}
			}
		}
	}
	return found
}

// Cuts returns the syllables of every way to cut a whole word, and those of the
// way that has the fewest. Both are empty if the word is not pinyin.
func Cuts(word string, unfinished bool) (all, best []Syllable) {
	all = Within(word, unfinished)
	// For each offset: the cost of the rest of the word, and whether a cut can come there.
	const impossible = 1 << 20
	rest, reached := slices.Repeat([]int{impossible}, len(word)+1), make([]bool, len(word)+1)
	rest[len(word)], reached[0] = 0, true
	for _, s := range slices.Backward(all) {
		rest[s.From] = min(rest[s.From], s.cost()+rest[s.To])
	}
	at := 0
	all = slices.DeleteFunc(all, func(s Syllable) bool {
		if !reached[s.From] || rest[s.To] >= impossible {
			return true
		}
		if reached[s.To] = true; s.From == at && s.cost()+rest[s.To] == rest[at] {
			best, at = append(best, s), s.To
		}
		return false
	})
	return all, best
}

// cost prefers whole syllables, and those that start with a consonant: fangan is fan gan before fang an.
func (s Syllable) cost() int {
	cost := 4
	if s.Unfinished {
		cost += 2
	}
	if strings.IndexByte("aoe", s.Reading[0]) >= 0 {
		cost++
	}
	return cost
}

var retroflexes = strings.NewReplacer("zh", "z", "ch", "c", "sh", "s")

// Initials returns the ways to read a word as the first letters of syllables: as it is, and with zh, ch and sh as one.
func Initials(word string) []string {
	if strings.Trim(word, "abcdefghjklmnopqrstwxyz") != "" { // no syllable starts with i, u or v
		return nil
	}
	return slices.Compact([]string{word, retroflexes.Replace(word)})
}
