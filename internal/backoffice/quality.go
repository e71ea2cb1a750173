package backoffice

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/intake/validate"
)

// Quality sums up the stored records that name one provider first.
type Quality struct {
	// Provider is "" for the records that name none.
	Provider        string
	Records, Hidden int
	// Completeness is the mean share of the expected fields that the records state, from 0 to 1.
	Completeness float64
	// Lacks has the fields that records lack, the most often lacked first.
	Lacks []Lack
}

// Lack is a field by its Chinese name, and the number of records without it.
type Lack struct {
	Field   string
	Records int
}

// qualityCache has the figures for one state of the catalog, since making them reads all of it.
type qualityCache struct {
	mutex     sync.Mutex
	head      int64
	local     *dictionaries.Local
	providers []Quality
}

// Quality returns the figures of each provider, those with the most records first. They must not be changed.
func (c *Catalog) Quality(ctx context.Context) ([]Quality, error) {
	cache := &c.quality
	cache.mutex.Lock()
	defer cache.mutex.Unlock()
	head, err := c.Store.Head(ctx)
	if local := c.Local(); err == nil && (head != cache.head || local != cache.local) {
		var providers []Quality
		if providers, err = c.measure(ctx, local); err == nil {
			cache.head, cache.local, cache.providers = head, local, providers
		}
	}
	return cache.providers, err
}

func (c *Catalog) measure(ctx context.Context, local *dictionaries.Local) ([]Quality, error) {
	byName := map[string]Quality{}
	err := c.Store.Each(ctx, func(r *catalog.Record) error {
		name := ""
		if len(r.Providers) > 0 {
			name = local.Provider(r.Providers[0].Name)
		}
		share, lacked := validate.Completeness(r, c.Profiles)
		q := byName[name]
		if q.Provider, q.Records = name, q.Records+1; r.HiddenReason() != "" {
			q.Hidden++
		}
		q.Completeness += (share - q.Completeness) / float64(q.Records)
		for _, field := range lacked {
			i := slices.IndexFunc(q.Lacks, func(l Lack) bool { return l.Field == field })
			if i < 0 {
				i, q.Lacks = len(q.Lacks), append(q.Lacks, Lack{Field: field})
			}
			q.Lacks[i].Records++
		}
		byName[name] = q
		return nil
	})
	for _, q := range byName {
		slices.SortStableFunc(q.Lacks, func(a, b Lack) int { return b.Records - a.Records })
	}
	return slices.SortedFunc(maps.Values(byName), func(a, b Quality) int {
		return cmp.Or(b.Records-a.Records, strings.Compare(a.Provider, b.Provider))
	}), err
}
