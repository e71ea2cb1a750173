package backoffice

import (
	"context"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"searchd/internal/storage/store"
)

// tally has the searches that are not saved yet, so that no search waits for a write.
type tally struct {
	mutex  sync.Mutex
	counts map[string]store.SearchCount
}

// CountSearch counts one search. It takes nothing that says who made it, and drops a text that may name a person.
func (c *Catalog) CountSearch(text string, found bool) {
	const longest, mostUnsaved = 50, 5000
	text = strings.Join(strings.Fields(strings.ToLower(text)), " ")
	if isPersonal(text) {
		return
	}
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

// ForgetPersonalSearches removes what an earlier release counted, and this one would not.
func (c *Catalog) ForgetPersonalSearches(ctx context.Context) error {
	return c.Store.ForgetSearches(ctx, isPersonal)
}

var (
	// numberPattern takes in the signs that people group digits with, or mask them by.
	numberPattern = regexp.MustCompile(`\d[\d\s\p{Pd}().*/_+]*\d`)
	// datesPattern matches years, months and days, alone or as a range. Eight digits in a row could be a telephone's, but hardly as a date.
	datesPattern = regexp.MustCompile(`^((19|20)\d\d([-./]\d\d?([-./]\d\d?)?|(0[1-9]|1[0-2])([0-2]\d|3[01])?)?([\s\p{Pd}/]+|$))+$`)
	emailPattern = regexp.MustCompile(`\w@\w+\.\w`)
)

// isPersonal reports whether a text may hold the number of an ID card, a telephone or an account, or an e-mail address.
// The shortest is a telephone's seven digits. It errs towards yes, since a lost count harms nobody.
func isPersonal(text string) bool {
	const shortest = 7
	text = norm.NFKC.String(text)
	return emailPattern.MatchString(text) || slices.ContainsFunc(numberPattern.FindAllString(text, -1), func(number string) bool {
		digits := 0
		for _, r := range number {
			if r >= '0' && r <= '9' {
				digits++
			}
		}
		return digits >= shortest && !datesPattern.MatchString(number)
	})
}
