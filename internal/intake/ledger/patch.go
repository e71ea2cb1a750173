package ledger

import (
	"reflect"
	"slices"

	"searchd/catalog"
)

// Patched returns a stated record with the cells that someone changed in a table that it was exported to. Exported has
// what each audience's export of it is read back as, the fullest first. All that a table cannot carry stays as it is.
func Patched(stated, edited *catalog.Record, exported []*catalog.Record) *catalog.Record {
	patched := *stated
	into, from := reflect.ValueOf(&patched).Elem(), reflect.ValueOf(*edited)
	for i := range from.NumField() {
		asExported := func(r *catalog.Record) bool {
			return equal(reflect.ValueOf(*r).Field(i).Interface(), from.Field(i).Interface())
		}
		if slices.ContainsFunc(exported, asExported) {
			continue
		}
		switch from.Type().Field(i).Name {
		case "ID", "Source", "Standard", "Originals":
		case "Providers":
			patched.Providers = patchedProviders(stated.Providers, edited.Providers)
		case "Categories":
			patched.Categories = byName(stated.Categories, edited.Categories, func(c catalog.Category) string { return c.Name })
		case "Links":
			patched.Links = byName(stated.Links, edited.Links, func(l catalog.Link) string { return l.URL })
		case "Items":
			patched.Items = patchedItems(stated, edited.Items)
		case "Keywords":
			patched.Keywords, patched.KeywordGroups = edited.Keywords, nil
		case "Extensions":
			patched.Extensions = slices.Concat(slices.DeleteFunc(slices.Clone(stated.Extensions), func(old catalog.Extension) bool {
				return slices.ContainsFunc(edited.Extensions, func(e catalog.Extension) bool { return e.Name == old.Name })
			}), edited.Extensions)
		default:
			into.Field(i).Set(from.Field(i))
		}
	}
	return &patched
}

// byName returns the edited list, with the stated entry in place of each that has its name.
func byName[T any](stated, edited []T, name func(T) string) []T {
	list := slices.Clone(edited)
	for i := range list {
		if j := slices.IndexFunc(stated, func(s T) bool { return name(s) == name(list[i]) }); j >= 0 {
			list[i] = stated[j]
		}
	}
	return list
}

// patchedItems keeps the hidden items, which an export leaves out.
func patchedItems(stated *catalog.Record, edited []catalog.Item) []catalog.Item {
	items := byName(stated.Items, edited, func(item catalog.Item) string { return item.Name })
	for _, item := range stated.Items {
		hidden := len((&catalog.Record{Items: []catalog.Item{item}}).View(catalog.Public).Items) == 0
		if hidden && !slices.ContainsFunc(items, func(kept catalog.Item) bool { return kept.Name == item.Name }) {
			items = append(items, item)
		}
	}
	return items
}

// patchedProviders keeps each detail that the row leaves empty.
func patchedProviders(stated, edited []catalog.Party) []catalog.Party {
	providers := slices.Clone(edited)
	for i := range providers {
		j := slices.IndexFunc(stated, func(p catalog.Party) bool { return p.Name == providers[i].Name })
		if j < 0 && len(stated) == len(edited) {
			j = i
		}
		for f := 0; j >= 0 && f < reflect.TypeFor[catalog.Party]().NumField(); f++ {
			if detail := reflect.ValueOf(&providers[i]).Elem().Field(f); detail.Len() == 0 {
				detail.Set(reflect.ValueOf(stated[j]).Field(f))
			}
		}
	}
	return providers
}
