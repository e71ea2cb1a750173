package ingest

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/dictionaries"
)

// clean returns the values that text stands for at a place, or the rule that it breaks.
// Text that is a member of a list is not split again.
func clean(path, text string, listed bool) (values []string, problem string) {
	switch strings.TrimPrefix(path, "items.") {
	case "published", "updated", "period.begin", "period.end", "maintenance.released":
		date, ok := parseDate(text)
		if !ok {
			return nil, "date"
		}
		text = date
	case "sharing.type":
		if catalog.SharingType(text) == "" {
			return nil, "sharing-type"
		}
	case "opening.type":
		if catalog.OpeningType(text, "") == "" {
			return nil, "opening-type"
		}
	case "keywords", "keyword_groups.keywords":
		if chemicalName.MatchString(text) {
			return splitList(text, listed, "\r\n\t", "，;；|", "、"), ""
		}
		if isOneName(text) {
			return splitList(text, listed, "\r\n\t", ",，;；|"), ""
		}
		return splitList(text, listed, "\r\n\t", ",，;；|", "、"), ""
	case "formats":
		return formatsOf(text, listed), ""
	case "frequency":
		text = frequencyOf(text)
	case "title", "providers.name":
		if strings.ContainsAny(text, "\r\n\t") {
			text = strings.Join(strings.Fields(text), " ")
		}
	}
	return []string{text}, ""
}

// chemicalName has commas that are part of it, as 1,2-二氯乙烷 does.
var chemicalName = regexp.MustCompile(`\b\w(,\w)+-`)

// isOneName reports whether the 、 in a text joins the parts of one name, as in 农、林、牧、渔业 and 农业、水利.
func isOneName(text string) bool {
	_, isTopic := catalog.Category{Name: text}.Topic()
	return isTopic || (strings.Count(text, "、") > 1 && utf8.RuneCountInString(text) < 3*strings.Count(text, "、"))
}

func formatsOf(text string, listed bool) []string {
	return splitList(strings.ToLower(text), listed, "\r\n\t,，;；|、")
}

func frequencyOf(text string) string {
	return cmp.Or(dictionaries.Value("frequency", dictionaries.NameKey(text)), text)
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
