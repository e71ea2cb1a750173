package segment

import "math/bits"

// Bits is a set of a segment's documents.
type Bits []uint64

// WordsFor returns the length of the Bits for some number of documents.
func WordsFor(documents int) int { return (documents + 63) / 64 }

// Has is 1 if a document is in the set, and else 0, so that a loop can count without a branch.
func (b Bits) Has(doc uint32) int { return int(b[doc/64] >> (doc % 64) & 1) }

// Add puts documents into the set.
func (b Bits) Add(docs ...uint32) {
	for _, doc := range docs {
		b[doc/64] |= 1 << (doc % 64)
	}
}

// List writes the documents in order into an array that has room for them, and returns that part of it.
func (b Bits) List(to []uint32) []uint32 {
	n := 0
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			to[n] = uint32(i*64 + bits.TrailingZeros64(word))
			n++
		}
	}
	return to[:n]
}

// Keep writes those of docs for which Has is wanted into an array as long, which may be docs itself.
func (b Bits) Keep(to, docs []uint32, wanted int) []uint32 {
	n := 0
	for _, doc := range docs {
		to[n] = doc
		n += b.Has(doc) ^ wanted ^ 1
	}
	return to[:n]
}
