package backoffice

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/derive"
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

// Quality returns the figures of each provider, those with the most records first. They must not be changed.
func (c *Catalog) Quality(ctx context.Context) ([]Quality, error) {
	return c.quality.get(ctx, c, c.measure)
}

func (c *Catalog) measure(ctx context.Context, local *dictionaries.Local) ([]Quality, error) {
	byName := map[string]Quality{}
	err := c.Store.Each(ctx, func(r *catalog.Record) error {
		name := ""
		if providers := derive.Providers(r, local); providers != nil {
			name = providers[0]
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
