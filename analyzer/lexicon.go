package analyzer

import (
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
	_ "unsafe" // for go:linkname

	_ "github.com/go-ego/gse" // for its dictionary
)

// gseWords is gse's dictionary of simplified Chinese, with a word and its count on each line. gse gives it out only
// after loading it into half a million objects, which takes most of a second. The tests hold the two to the same cuts.
//
//go:linkname gseWords github.com/go-ego/gse.zhS
var gseWords string

// lexicon cuts Chinese into words exactly as gse does. It is a trie whose nodes are the slots of
// one hash table, so it has no pointer for the collector to follow.
type lexicon struct {
	nodes []lexiconNode // as many as a power of two
	used  int
}

type lexiconNode struct {
	// parent is one more than the slot of the word without its last character, or 0.
	parent uint32
	last   rune // 0 in an empty slot
	// cost is the bits of surprise at the word, or 0 if this is only the start of some.
	cost float32
}

// newLexicon takes lists in the form of gseWords. Of two entries for a word, the first holds.
func newLexicon(lists ...string) *lexicon {
	const bytesOfANode = 12 // of a list, since rare words are left out and others share their starts
	size := 0
	for _, list := range lists {
		size += len(list)
	}
	for slots := 1 << bits.Len(uint(size/bytesOfANode+16)); ; slots *= 2 {
		if l := (&lexicon{nodes: make([]lexiconNode, slots)}); l.fill(lists) {
			return l
		}
	}
}

// fill returns false if the table is too small.
func (l *lexicon) fill(lists []string) bool {
	const loneCount = 2 // gse's for any single character, so that words are preferred
	total := 0.0
	for _, list := range lists {
		for line := range strings.Lines(list) {
			word, rest, _ := strings.Cut(line, " ")
			number, _, _ := strings.Cut(rest, " ")
			count, err := strconv.Atoi(strings.TrimSpace(number))
			if word = strings.TrimSpace(word); err != nil || count < minWordCount || word == "" {
				continue
			}
			if 4*(l.used+len(word)) > 3*len(l.nodes) {
				return false
			}
			if _, size := utf8.DecodeRuneInString(word); size == len(word) {
				count = loneCount
			}
			if node := l.add(word); node.cost == 0 {
				node.cost, total = float32(math.Log2(float64(count))), total+float64(count)
			}
		}
	}
	all := float32(math.Log2(total))
	for i := range l.nodes {
		if node := &l.nodes[i]; node.cost != 0 {
			node.cost = all - node.cost
		}
	}
	return true
}

func (l *lexicon) add(word string) *lexiconNode {
	parent := uint32(0)
	for _, r := range word {
		if r >= 'A' && r <= 'Z' {
			r += 'a' - 'A'
		}
		slot := l.slot(parent, r)
		if l.nodes[slot].last == 0 {
			l.nodes[slot], l.used = lexiconNode{parent: parent, last: r}, l.used+1
		}
		parent = slot + 1
	}
	return &l.nodes[parent-1]
}

// slot returns that of a node, or the empty one where it would be.
func (l *lexicon) slot(parent uint32, last rune) uint32 {
	mask := uint32(len(l.nodes) - 1)
	slot := uint32((uint64(parent)<<21^uint64(last))*0x9E3779B97F4A7C15>>32) & mask
	for node := &l.nodes[slot]; node.last != 0 && (node.last != last || node.parent != parent); node = &l.nodes[slot] {
		slot = (slot + 1) & mask
	}
	return slot
}

// cut appends the lengths of the least surprising words and lone characters that make up a text. With split, it is not taken whole.
func (l *lexicon) cut(lengths []int, text []rune, split bool) []int {
	const unknownCost = 32
	// The best way to each end: its cost, and the length of its last word.
	type way struct {
		cost   float32
		length int32
	}
	ways := append(make([]way, 0, 64), make([]way, len(text)+1)...)
	try := func(start, end int, cost float32) {
		if cost += ways[start].cost; ways[end].length == 0 || cost < ways[end].cost {
			ways[end] = way{cost, int32(end - start)}
		}
	}
	for start := range text {
		known := false
		for end, parent := start+1, uint32(0); end <= len(text); end++ {
			slot := l.slot(parent, text[end-1])
			if l.nodes[slot].last == 0 {
				break
			}
			if cost := l.nodes[slot].cost; cost != 0 && (!split || end-start < len(text)) {
				known = known || end == start+1
				try(start, end, cost)
			}
			parent = slot + 1
		}
		if !known {
			try(start, start+1, unknownCost)
		}
	}
	from := len(lengths)
	for end := len(text); end > 0; end -= int(ways[end].length) {
		lengths = append(lengths, int(ways[end].length))
	}
	slices.Reverse(lengths[from:])
	return lengths
}
