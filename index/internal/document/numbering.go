package document

import (
	"searchd/analyzer"
	"searchd/index/internal/engine"
)

// numbering gives terms numbers from 0. A load asks it for every token, so a term of up to
// seven bytes, as most are, is packed into the key of a table in which a lookup reads one line of memory.
type numbering struct {
	// keys has each number's, as the index spells it.
	keys  []string
	short []shortTerm // as many as a power of two
	long  map[engine.Term]uint32
}

type shortTerm struct {
	packed uint64 // 0 in an empty slot
	number uint32
}

func newNumbering() *numbering {
	return &numbering{short: make([]shortTerm, 1<<10), long: map[engine.Term]uint32{}}
}

func (n *numbering) number(kind analyzer.Kind, text string) uint32 {
	fresh := uint32(len(n.keys))
	if len(text) > 7 {
		if number, known := n.long[engine.Term{Kind: kind, Text: text}]; known {
			return number
		}
		n.long[engine.Term{Kind: kind, Text: text}] = fresh
	} else {
		packed := uint64(kind) + 1 // before the text, so that its length shows too
		for i := range len(text) {
			packed = packed<<8 | uint64(text[i])
		}
		slot := n.slot(packed)
		if slot.packed != 0 {
			return slot.number
		}
		if *slot = (shortTerm{packed, fresh}); 2*(len(n.keys)-len(n.long)) > len(n.short) {
			n.grow()
		}
	}
	n.keys = append(n.keys, Key(engine.Term{Kind: kind, Text: text}))
	return fresh
}

// slot returns that of a term, or the empty one where it would be.
func (n *numbering) slot(packed uint64) *shortTerm {
	for at := (packed ^ packed>>29) * 0x9E3779B97F4A7C15 >> 32; ; at++ {
		if slot := &n.short[at&uint64(len(n.short)-1)]; slot.packed == packed || slot.packed == 0 {
			return slot
		}
	}
}

func (n *numbering) grow() {
	old := n.short
	n.short = make([]shortTerm, 2*len(old))
	for _, term := range old {
		if term.packed != 0 {
			*n.slot(term.packed) = term
		}
	}
}
