package topic

import (
	"strings"
	"sync"
	"unicode"

	"searchd/dictionaries"
)

// char is a folded character. Terms have none beyond the basic plane.
type char = uint16

// node is a place in the trie, and stands for the characters that lead there. The root is 0.
type node = int32

// lexicon is a trie of all terms. Its bulk holds no pointers, so collections of garbage pass it by.
type lexicon struct {
	first [1 << 16]node   // the root's children
	next  map[uint64]node // by edge
	nodes []entry
	pairs map[uint64]meaning // by pairKey
}

type entry struct {
	meaning
	inPair, hasChildren bool
}

var builtIn = sync.OnceValue(func() *lexicon { return newLexicon(dictionaries.Table("subjects")) })

// newLexicon lets a later row override an earlier one, and passes over rows that are not sound.
func newLexicon(rows [][]string) *lexicon {
	const expectedNodes = 1 << 15
	l := &lexicon{next: make(map[uint64]node, expectedNodes), nodes: make([]entry, 1, expectedNodes), pairs: map[uint64]meaning{}}
	for _, row := range rows {
		m, words, err := parseRow(row)
		if err != nil {
			continue
		}
		for _, word := range words {
			one, other, paired := strings.Cut(word, pairMark)
			a := l.insert(one)
			if !paired {
				l.nodes[a].meaning = m
				continue
			}
			b := l.insert(other)
			l.nodes[a].inPair, l.nodes[b].inPair = true, true
			l.pairs[pairKey(a, b)] = m
		}
	}
	l.nodes[0] = entry{} // a word that folds to nothing is no term
	return l
}

func edge(from node, c char) uint64 { return uint64(from)<<16 | uint64(c) }

func pairKey(a, b node) uint64 { return uint64(min(a, b))<<32 | uint64(max(a, b)) }

// child returns 0 where no term goes on with c.
func (l *lexicon) child(from node, c char) node {
	switch {
	case from == 0:
		return l.first[c]
	case l.nodes[from].hasChildren:
		return l.next[edge(from, c)]
	default:
		return 0
	}
}

func (l *lexicon) insert(word string) (at node) {
	var room [longestTerm]char
	for _, c := range fold(room[:0], word, longestTerm) {
		to := l.child(at, c)
		if to == 0 {
			to = node(len(l.nodes))
			l.nodes = append(l.nodes, entry{})
			l.nodes[at].hasChildren = true
			if at == 0 {
				l.first[c] = to
			} else {
				l.next[edge(at, c)] = to
			}
		}
		at = to
	}
	return at
}

// find returns 0 unless the whole of text is in the trie.
func (l *lexicon) find(text []char) (at node) {
	for _, c := range text {
		if at = l.child(at, c); at == 0 {
			break
		}
	}
	return at
}

// fold appends text to chars until there are limit of them, without differences of width,
// case and script. Quotation marks and invisible characters go, so that “三公”经费 is one word.
func fold(chars []char, text string, limit int) []char {
	for _, r := range text {
		if len(chars) >= limit {
			break
		}
		if r >= '！' && r <= '～' {
			r -= '！' - '!'
		}
		switch {
		case r >= 0x3400 && r <= 0x9FFF:
			r = dictionaries.Simplified(r)
		case r == '"' || r == '“' || r == '”' || r == '「' || r == '」' || (r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)):
			continue
		default:
			r = unicode.ToLower(dictionaries.Simplified(r))
		}
		if r > 0xFFFF {
			r = unicode.ReplacementChar
		}
		chars = append(chars, char(r))
	}
	return chars
}

func spelled(chars []char) string {
	var word strings.Builder
	for _, c := range chars {
		word.WriteRune(rune(c))
	}
	return word.String()
}

func isLatin(c char) bool { return c >= 'a' && c <= 'z' }

func isDigit(c char) bool { return c >= '0' && c <= '9' }

func isHan(c char) bool { return c >= 0x3400 && c <= 0x9FFF }
