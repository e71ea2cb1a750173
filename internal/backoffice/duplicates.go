package backoffice

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/derive"
)

// Twin is one of some records that are likely to be the same resource.
type Twin struct{ ID, Title, Provider string }

// Duplicates returns the groups of records that different providers give under one title, for one region and period.
// They must not be changed.
func (c *Catalog) Duplicates(ctx context.Context) ([][]Twin, error) {
	return c.duplicates.get(ctx, c, c.findDuplicates)
}

func (c *Catalog) findDuplicates(ctx context.Context, local *dictionaries.Local) (groups [][]Twin, err error) {
	// A title that many bodies use, such as 部门预算, or a very short one, names a thing that each has of its own.
	const mostProviders, shortestTitle = 3, 5
	alike := map[string][]Twin{}
	err = c.Store.Each(ctx, func(r *catalog.Record) error {
		key, providers := derive.Likeness(r, local)
		if len(providers) == 0 || utf8.RuneCountInString(r.Title) < shortestTitle || len(alike[key]) > mostProviders {
			return nil
		}
		if !slices.ContainsFunc(alike[key], func(t Twin) bool { return t.Provider == providers[0] }) {
			alike[key] = append(alike[key], Twin{r.ID, r.Title, providers[0]})
		}
		return nil
	})
	for _, twins := range alike {
		if len(twins) > 1 && len(twins) <= mostProviders {
			groups = append(groups, twins)
		}
	}
	// The longer a title, the less likely it is shared by chance.
	slices.SortFunc(groups, func(a, b []Twin) int {
		return cmp.Or(len(b[0].Title)-len(a[0].Title), strings.Compare(a[0].ID, b[0].ID))
	})
	return groups, err
}
