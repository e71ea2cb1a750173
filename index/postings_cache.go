package index

import (
	"strings"
	"sync"

	segment "github.com/blevesearch/scorch_segment_api/v2"
)

const (
	shortestCached = 32
	// A generation takes this many bytes for each document, and at least minGeneration.
	// That is room for the characters and common words of a typical catalog.
	generationPerDocument = 320
	minGeneration         = 8 << 20
)

// postingsCache keeps long posting lists decoded. Bleve can only step through a
// list, and nearly every query has a character like 市 whose list is long; in an
// array a few hits are found by leaps.
//
// It has two generations. When the young one is full the old one is dropped, and
// a list that is used moves to the young one.
type postingsCache struct {
	mutex      sync.Mutex
	young, old map[postingsKey]*postings
	youngSize  int
}

type postingsKey struct {
	segment uint64
	term    Term
}

// get returns a list's postings, which must not be changed. Documents is the size of the index.
func (c *postingsCache) get(key postingsKey, list segment.PostingsList, documents int) (decoded *postings, err error) {
	if list.Count() < shortestCached {
		return decodePostings(list)
	}
	c.mutex.Lock()
	decoded, young := c.young[key]
	if !young {
		decoded = c.old[key]
	}
	c.mutex.Unlock()
	if young {
		return decoded, nil
	}
	if decoded == nil {
		if decoded, err = decodePostings(list); err != nil {
			return nil, err
		}
	}
	key.term.Text = strings.Clone(key.term.Text) // or it would keep its whole query
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.young == nil || c.youngSize > max(minGeneration, generationPerDocument*documents) {
		c.young, c.old, c.youngSize = map[postingsKey]*postings{}, c.young, 0
	}
	c.young[key] = decoded
	c.youngSize += decoded.size()
	return decoded, nil
}
