package ingest

import (
	"cmp"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/dictionaries"
)

// clean returns the values that text stands for at a place, or what is wrong with it.
// Text that is a member of a list is not split again.
func clean(path, text string, listed bool) (values []string, problem string) {
	switch strings.TrimPrefix(path, "items.") {
	case "published", "updated", "period.begin", "period.end", "maintenance.released":
		date, ok := parseDate(text)
		if !ok {
			return nil, "is not a date; write it as year-month-day, like 2024-01-13"
		}
		text = date
	case "sharing.type":
		if catalog.SharingType(text) == "" {
			return nil, "is not a sharing type; use 无条件共享, 有条件共享 or 不予共享"
		}
	case "opening.type":
		if catalog.OpeningType(text, "") == "" {
			return nil, "is not an opening type; use 无条件开放, 有条件开放 or 不予开放"
		}
	case "keywords", "keyword_groups.keywords":
		return splitList(text, listed, "\r\n\t", ",，;；|", "、"), ""
	case "formats":
		return splitList(strings.ToLower(text), listed, "\r\n\t,，;；|、"), ""
	case "frequency":
		text = cmp.Or(dictionaries.Value("frequency", dictionaries.NameKey(text)), text)
	case "title", "providers.name":
		if strings.ContainsAny(text, "\r\n\t") {
			text = strings.Join(strings.Fields(text), " ")
		}
	}
	return []string{text}, ""
}

// splitList cuts text at the first set of separators that it has, so that
// "农、林、牧、渔业" stays whole in a list that is split by commas. It also reads a
// list printed by Python, like ['xls', 'csv'].
func splitList(text string, listed bool, separators ...string) []string {
	parts := []string{text}
	if !listed {
		trim := ""
		if strings.HasSuffix(text, "]") && (strings.HasPrefix(text, "['") || strings.HasPrefix(text, `["`)) {
			text, separators, trim = text[1:len(text)-1], []string{","}, `'"`
			parts[0] = text
		}
		if i := slices.IndexFunc(separators, func(set string) bool { return strings.ContainsAny(text, set) }); i >= 0 {
			parts = strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(separators[i], r) })
		}
		for i, part := range parts {
			parts[i] = strings.Trim(strings.TrimSpace(part), trim)
		}
	}
	return slices.DeleteFunc(parts, dictionaries.IsEmpty)
}
