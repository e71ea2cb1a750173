package backoffice

import (
	"context"
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"searchd/internal/storage/store"
	"searchd/query"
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

// Searches is what the public has looked for.
type Searches struct {
	Common []store.SearchCount `json:"common"`
	Empty  []store.SearchCount `json:"empty"`
}

// Searches returns up to limit of each kind, those not yet saved included.
func (c *Catalog) Searches(ctx context.Context, days store.Days, limit int) (s Searches, err error) {
	if err = c.SaveSearches(ctx); err == nil || errors.Is(err, store.ErrFull) {
		s.Common, s.Empty, err = c.Store.Searches(ctx, days, limit)
	}
	return s, err
}

// AddSynonyms makes some words find each other, within a few seconds. That holds for every source, so a key that is bound to one may not.
func (c *Catalog) AddSynonyms(ctx context.Context, w Writer, words []string) error {
	const most, longest = 20, 50
	odd := func(word string) bool {
		return word == "" || word != strings.TrimSpace(word) || utf8.RuneCountInString(word) > longest || strings.HasPrefix(word, "#") || strings.ContainsFunc(word, unicode.IsControl)
	}
	switch {
	case w.Key.Source != "":
		return ErrForeign
	case len(words) < 2 || len(words) > most || slices.ContainsFunc(words, odd):
		return &query.RequestError{Parameter: "words", Problem: "must be 2 to 20 words of up to 50 characters"}
	case c.AppendSynonyms == nil:
		return query.ErrNotFound
	}
	return c.Store.Audited(ctx, w.entry("add-synonyms", words[0]), func() (string, error) {
		return "added", c.AppendSynonyms(ctx, strings.Join(words, "\t"))
	})
}
