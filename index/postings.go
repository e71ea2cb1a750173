package index

import (
	"sync"

	"github.com/RoaringBitmap/roaring/v2"
	segment "github.com/blevesearch/scorch_segment_api/v2"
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

// posting is a term's occurrence in a document.
type posting struct {
	doc    uint32
	counts frequencies
}

func decodePostings(list segment.PostingsList) ([]posting, error) {
	postings := make([]posting, 0, list.Count())
	iterator := list.Iterator(true, true, false, nil)
	for {
		next, err := iterator.Next()
		if next == nil || err != nil {
			return postings, err
		}
		postings = append(postings, posting{uint32(next.Number()), frequencies(next.Frequency())})
	}
}

// postingsCache keeps long posting lists decoded. Bleve can only step through a
// list, and nearly every query has a character like 市 whose list is long; in an
// array a few hits are found by leaps.
//
// It has two generations. When the young one is full the old one is dropped, and
// a list that is used moves to the young one.
type postingsCache struct {
	mutex      sync.Mutex
	young, old map[postingsKey][]posting
	youngSize  int
}

type postingsKey struct {
	segment uint64
	term    string
}

const (
	shortestCached = 32
	// A generation holds this many postings for each document, and at least minGeneration.
	generationPerDocument = 32
	minGeneration         = 1 << 20
	// entryOverhead is the size of a map entry, in postings.
	entryOverhead = 10
)

// get returns a list's postings, which must not be changed. Documents is the size of the index.
func (c *postingsCache) get(key postingsKey, list segment.PostingsList, documents int) (postings []posting, err error) {
	if list.Count() < shortestCached {
		return decodePostings(list)
	}
	c.mutex.Lock()
	postings, young := c.young[key]
	if !young {
		postings = c.old[key]
	}
	c.mutex.Unlock()
	if young {
		return postings, nil
	}
	if postings == nil {
		if postings, err = decodePostings(list); err != nil {
			return nil, err
		}
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.young == nil || c.youngSize > max(minGeneration, generationPerDocument*documents) {
		c.young, c.old, c.youngSize = map[postingsKey][]posting{}, c.young, 0
	}
	c.young[key] = postings
	c.youngSize += len(postings) + entryOverhead
	return postings, nil
}
