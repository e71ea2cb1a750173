package backoffice

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"searchd/internal/storage/store"
)

// tally has the searches that are not saved yet, so that no search waits for a write.
type tally struct {
	mutex  sync.Mutex
	counts map[string]store.SearchCount
}

// CountSearch counts one search. It takes nothing that says who made it.
func (c *Catalog) CountSearch(text string, found bool) {
	const longest, mostUnsaved = 50, 5000
	text = strings.Join(strings.Fields(strings.ToLower(text)), " ")
	c.searches.mutex.Lock()
	defer c.searches.mutex.Unlock()
	count, known := c.searches.counts[text]
	if text == "" || utf8.RuneCountInString(text) > longest || (!known && len(c.searches.counts) >= mostUnsaved) {
		return
	}
	if count.Text, count.Count = text, count.Count+1; !found {
		count.Empty++
	}
	if c.searches.counts == nil {
		c.searches.counts = map[string]store.SearchCount{}
	}
	c.searches.counts[text] = count
}

// SaveSearches moves the counts into the store.
func (c *Catalog) SaveSearches(ctx context.Context) error {
	c.searches.mutex.Lock()
	counts := slices.Collect(maps.Values(c.searches.counts))
	c.searches.counts = nil
	c.searches.mutex.Unlock()
	if len(counts) == 0 {
		return nil
	}
	return c.Store.AddSearches(ctx, counts)
}
