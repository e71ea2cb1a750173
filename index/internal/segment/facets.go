package segment

import (
	"iter"
	"slices"
	"strings"

	"searchd/index/internal/document"
	"searchd/internal/metadata/facet"
)

// posted has the facets whose values have postings too, since queries ask for them beside words.
var posted = []string{facet.Category, facet.Region, facet.Provider}

// ValueKey returns the key of a facet's value, if the facet has postings.
func ValueKey(name, value string) (key string, ok bool) {
	if !slices.Contains(posted, name) {
		return "", false
	}
	return "\x00" + name + "\x00" + value, true
}

// otherSchemes is the column of the categories that are no classes of GB/T 21063.4. The
// two kinds combine freely, so one column for both would have many times the sets.
const otherSchemes = facet.Category + ":"

// ColumnsOf names the columns that have a facet's values. No value is in two.
func ColumnsOf(name string) []string {
	if name == facet.Category {
		return []string{name, otherSchemes}
	}
	return []string{name}
}

func facetOf(column string) string {
	if column == otherSchemes {
		return facet.Category
	}
	return column
}

// columnsFor deals a document's values in a facet out to its columns.
func columnsFor(f document.FacetValues) iter.Seq[document.FacetValues] {
	return func(yield func(document.FacetValues) bool) {
		if f.Name != facet.Category {
			yield(f)
			return
		}
		classes, others := make([]string, 0, len(f.Values)), make([]string, 0, len(f.Values))
		for _, value := range f.Values {
			if strings.Contains(value, ":") {
				others = append(others, value)
			} else {
				classes = append(classes, value)
			}
		}
		_ = yield(document.FacetValues{Name: f.Name, Values: classes}) && yield(document.FacetValues{Name: otherSchemes, Values: others})
	}
}
