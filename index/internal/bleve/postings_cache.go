package bleve

import (
	"strings"
	"sync"

	segment "github.com/blevesearch/scorch_segment_api/v2"

	"searchd/index/internal/engine"
)

const (
	shortestCached = 32
	// The cache takes this many bytes for each document, and at least leastCache.
	// That is room for the characters and common words of a typical catalog.
	cachePerDocument = 340
	leastCache       = 16 << 20
)

// postingsCache keeps long posting lists decoded. Bleve can only step through a
// list, and nearly every query has a character like 市 whose list is long; in an
// array a few hits are found by leaps.
//
// When it is full, the lists at the head of a queue are dropped. One that was used again goes to the end instead.
type postingsCache struct {
	mutex sync.Mutex
	lists map[postingsKey]*postings
	queue []postingsKey
	size  int
}

type postingsKey struct {
	segment uint64
	term    engine.Term
}

// get returns a list's postings, which must not be changed. Documents is the size of the index.
func (c *postingsCache) get(key postingsKey, list segment.PostingsList, documents int) (*postings, error) {
	if list.Count() < shortestCached {
		return decodePostings(list)
	}
	c.mutex.Lock()
	decoded := c.lists[key]
	if decoded != nil {
		decoded.usedAgain = true
	}
	if c.mutex.Unlock(); decoded != nil {
		return decoded, nil
	}
	decoded, err := decodePostings(list)
	if err == nil {
		key.term.Text = strings.Clone(key.term.Text) // or it would keep its whole query
		c.add(key, decoded, max(leastCache, cachePerDocument*documents))
	}
	return decoded, err
}

func (c *postingsCache) add(key postingsKey, decoded *postings, room int) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.lists == nil {
		c.lists = map[postingsKey]*postings{}
	}
	if c.lists[key] != nil {
		return
	}
	c.lists[key], c.queue, c.size = decoded, append(c.queue, key), c.size+decoded.size()
	for ; c.size > room; c.queue = c.queue[1:] {
		if head := c.lists[c.queue[0]]; head.usedAgain {
			head.usedAgain, c.queue = false, append(c.queue, c.queue[0])
		} else {
			c.size -= head.size()
			delete(c.lists, c.queue[0])
		}
	}
}
