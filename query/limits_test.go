package query

import (
	"fmt"
	"testing"

	"searchd/internal/metadata/facet"
)

func TestRequestHasAtMostItsValuesAndFacets(t *testing.T) {
	names := func(count int) (all []string) {
		for i := range count {
			all = append(all, facet.OfExtension(fmt.Sprint("n", i)))
		}
		return all
	}
	for over := range 2 {
		for _, r := range []Request{{Filters: map[string][]string{facet.Provider: names(200 + over)}}, {Facets: names(40 + over)}} {
			if _, err := r.settled(); (err != nil) != (over == 1) {
				t.Errorf("%d values and %d facets give %v", len(r.Filters[facet.Provider]), len(r.Facets), err)
			}
		}
	}
}
