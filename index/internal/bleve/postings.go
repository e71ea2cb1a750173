package bleve

import (
	"sync/atomic"

	"github.com/RoaringBitmap/roaring/v2"
	segment "github.com/blevesearch/scorch_segment_api/v2"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// bitmapOf returns the documents of a posting list, deleted ones included. It
// may point into the segment's file, so it must not be changed or outlive the snapshot.
func bitmapOf(list segment.PostingsList) *roaring.Bitmap {
	iterator := list.Iterator(false, false, false, nil).(segment.OptimizablePostingsIterator)
	if doc, single := iterator.DocNum1Hit(); single {
		return roaring.BitmapOf(uint32(doc))
	}
	if bitmap := iterator.ActualBitmap(); bitmap != nil {
		return bitmap
	}
	return roaring.New()
}

// postings is a decoded posting list at four bytes a document.
type postings struct {
	// Each block has the documents whose numbers share their upper 16 bits.
	blocks []block
	// inField has, once asked for, the documents that have the term in each field.
	inField [engine.FieldCount]atomic.Pointer[roaring.Bitmap]
	// usedAgain is the cache's, under its lock.
	usedAgain bool
}

// docsIn returns the documents that have the term in a field. They must not be changed.
func (p *postings) docsIn(field engine.Field) *roaring.Bitmap {
	if known := p.inField[field].Load(); known != nil {
		return known
	}
	var docs []uint32
	for upper, b := range p.blocks {
		for _, e := range b.entries {
			if b.palette[e.occurrence].Counts[field] != 0 {
				docs = append(docs, uint32(upper)<<16|uint32(e.doc))
			}
		}
	}
	bitmap := roaring.BitmapOf(docs...)
	p.inField[field].Store(bitmap)
	return bitmap
}

type block struct {
	entries []entry
	// palette has the distinct ways in which the term occurs. There are seldom more than a hundred.
	palette []document.Occurrence
}

type entry struct {
	doc        uint16 // the lower bits
	occurrence uint16 // in the palette
}

func decodePostings(list segment.PostingsList) (*postings, error) {
	var decoded []block
	entries := make([]entry, 0, list.Count()) // of all blocks
	iterator := list.Iterator(true, true, false, nil)
	known := map[uint32]uint16{}
	var last uint32 // never 0 in a posting
	var number uint16
	for start := 0; ; {
		next, err := iterator.Next()
		if next == nil || err != nil {
			return &postings{blocks: decoded}, err
		}
		doc := next.Number()
		for len(decoded) <= int(doc>>16) {
			decoded, start, last = append(decoded, block{}), len(entries), 0
			clear(known)
		}
		b := &decoded[len(decoded)-1]
		if packed := uint32(next.Frequency()); packed != last {
			var seen bool
			if number, seen = known[packed]; !seen {
				number = uint16(len(b.palette))
				known[packed], b.palette = number, append(b.palette, document.OccurrenceOf(document.FrequenciesOf(packed)))
			}
			last = packed
		}
		entries = append(entries, entry{uint16(doc), number})
		b.entries = entries[start:]
	}
}

// size is about how many bytes the list takes in the cache, without inField.
func (p *postings) size() int {
	size := 220
	for _, b := range p.blocks {
		size += 48 + 4*len(b.entries) + 8*cap(b.palette)
	}
	return size
}
