package region

import (
	"unicode/utf8"

	"searchd/dictionaries"
)

const firstHan, lastHan = 0x4E00, 0x9FFF

func isHan(r rune) bool { return r >= firstHan && r <= lastHan }

// A trie maps words to values above zero. It holds no pointers for the collector to follow.
type trie struct {
	roots  [lastHan - firstHan + 1]int32 // most characters start no word, and cost no hashing
	edges  map[uint64]int32
	values []int32 // by node; node 0 is the root
}

func newTrie(size int) *trie {
	return &trie{edges: make(map[uint64]int32, size), values: make([]int32, 1, size+1)}
}

func (t *trie) step(node int32, r rune) int32 {
	if node == 0 && isHan(r) {
		return t.roots[r-firstHan]
	}
	return t.edges[uint64(node)<<32|uint64(r)]
}

// slot returns where the value of a word is kept, until the next call.
func (t *trie) slot(word string) *int32 {
	var node int32
	for _, r := range word {
		r = fold(r)
		next := t.step(node, r)
		if next == 0 {
			next = int32(len(t.values))
			t.values = append(t.values, 0)
			if node == 0 && isHan(r) {
				t.roots[r-firstHan] = next
			} else {
				t.edges[uint64(node)<<32|uint64(r)] = next
			}
		}
		node = next
	}
	return &t.values[node]
}

// longest returns the value and the length in bytes of the longest word that starts text.
func (t *trie) longest(text string) (value int32, length int) {
	var node int32
	for at := 0; at < len(text); {
		r, size := utf8.DecodeRuneInString(text[at:])
		if node = t.step(node, fold(r)); node == 0 {
			break
		}
		at += size
		if t.values[node] != 0 {
			value, length = t.values[node], at
		}
	}
	return value, length
}

// ends returns the length in bytes of the longest word that ends text, in a trie that holds
// its words from their last character to their first.
func (t *trie) ends(text string) (length int) {
	var node int32
	for at := len(text); at > 0; {
		r, size := utf8.DecodeLastRuneInString(text[:at])
		if node = t.step(node, fold(r)); node == 0 {
			break
		}
		at -= size
		if t.values[node] != 0 {
			length = len(text) - at
		}
	}
	return length
}

// fold takes away the differences of script and width.
func fold(r rune) rune {
	if r >= '！' && r <= '～' {
		return r - '！' + '!'
	}
	return dictionaries.Simplified(r)
}
