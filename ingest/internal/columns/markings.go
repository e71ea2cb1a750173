package columns

import "searchd/catalog"

// IsMarkingName reports whether an element or column of a name can restrict its
// record. The probe is a wording that, unlike a bare 不予共享, restricts under no other name.
func IsMarkingName(name string) bool {
	return Restriction(catalog.Extension{Name: name, Value: "不共享"}) > 0
}

// Restriction grades what extensions of an item do: 0 nothing, 1 hide it, 2 classify its record.
func Restriction(extensions ...catalog.Extension) int {
	probe := catalog.Record{Items: []catalog.Item{{Extensions: extensions}}}
	if view := probe.View(catalog.Public); view != nil {
		return 1 - len(view.Items)
	}
	return 2
}
