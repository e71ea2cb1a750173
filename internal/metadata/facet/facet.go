// Package facet says which values a record has in each facet, and how a value
// is shown. The index counts these values and the API prints them, so both ask here.
package facet

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/derive/region"
)

// The names of the facets, which are also the names of their filters.
const (
	Category  = "category"
	Sharing   = "sharing"
	Opening   = "opening"
	Provider  = "provider"
	Format    = "format"
	Frequency = "frequency"
	Standard  = "standard"
	Source    = "source"
	// Year is that of publication, or of the update if no other is stated.
	Year         = "year"
	Keyword      = "keyword"
	Item         = "item"
	ProviderCode = "provider_code"
	ResourceID   = "resource_id"
	// Region has the code of a record's region, and of those above it.
	Region = "region"
	Series = "series"

	// Title is counted only for suggestions. TitleOf reads its values.
	Title = "title"
	// Spelling leads from a provider's name as it was stated to its full name. FullNameOf reads its values.
	Spelling = "spelling"
	// Box has the bounding boxes that a record states.
	Box = "box"
)

// NoProvider is the value in Provider of the records that name none.
const NoProvider = "未注明提供方"

// Private lists the facets that every record has, and no caller may ask for.
func Private() []string { return []string{Title, Spelling, Box} }

// AllValues is the greatest size of a facet, which cuts nothing off.
const AllValues = 10_000_000

// extensionPrefix stands before the short name of an element that a profile declares to be a facet.
const extensionPrefix = "extension."

// OfExtension returns the name of the facet that counts an element of a profile.
func OfExtension(element string) string { return extensionPrefix + element }

// Exists reports whether a name is one that a facet can have.
func Exists(name string) bool {
	return slices.Contains(Names(), name) || (strings.HasPrefix(name, extensionPrefix) && name != extensionPrefix)
}

// NamesOf lists the facets that every record has, and then those of a record's extensions.
func NamesOf(r *catalog.Record) []string {
	names := Names()
	for e := range r.AllExtensions() {
		if e.Facet && e.Value != "" && !slices.Contains(names, OfExtension(e.Name)) {
			names = append(names, OfExtension(e.Name))
		}
	}
	return names
}

// Names lists the facets that every record has.
func Names() []string {
	return []string{Category, Sharing, Opening, Provider, Format, Frequency, Year, Keyword, Item, ProviderCode, ResourceID, Standard, Source, Region, Series}
}

// Values returns a record's values in a facet, sorted, each once. The record has what is derived from it.
func Values(r *catalog.Record, name string, local *dictionaries.Local) []string {
	var values []string
	switch name {
	case Category:
		for _, category := range r.Categories {
			value := CategoryValue(category)
			values = append(values, value, DescribeCategory(value).Parent)
		}
	case Sharing:
		for _, sharing := range r.Sharing {
			values = append(values, sharing.Type)
		}
	case Opening:
		for _, opening := range r.Opening {
			values = append(values, opening.Type)
		}
	case Provider:
		if values = append(values, r.Derived.Providers...); values == nil {
			values = []string{NoProvider}
		}
	case Spelling:
		values = spellings(r, local)
	case Region:
		values = append(values, region.Path(r.Derived.Region.Code)...)
	case Box:
		for _, area := range r.Spatial {
			values = append(values, area.Box)
		}
	case Series:
		values = append(values, r.Derived.Series)
	case Format:
		for _, format := range r.Formats {
			values = append(values, FormatValue(format))
		}
	case Frequency:
		values = append(values, r.Frequency)
	case Standard:
		values = append(values, r.Standard)
	case Source:
		values = append(values, r.Source)
	case Keyword:
		values = append(values, r.Keywords...)
	case Year:
		year, _, _ := strings.Cut(cmp.Or(r.Published, r.Updated), "-")
		values = append(values, year)
	case Item:
		for _, item := range r.Items {
			values = append(values, item.Name)
		}
	case ProviderCode:
		for _, provider := range r.Providers {
			values = append(values, provider.Code)
		}
	case ResourceID:
		values = append(values, r.ResourceID)
	case Title:
		values = append(values, titleValue(r.Title))
	default:
		for e := range r.AllExtensions() {
			if e.Facet && OfExtension(e.Name) == name {
				values = append(values, e.Value)
			}
		}
	}
	slices.Sort(values)
	return slices.DeleteFunc(slices.Compact(values), func(value string) bool { return value == "" })
}

// FormatValue is the same for the names of one format, such as excel and xls.
func FormatValue(format string) string {
	return cmp.Or(dictionaries.Value("format-family", format), format)
}

// spellings has each stated name that is not the full one: by itself, and with a tab and the full one after it.
func spellings(r *catalog.Record, local *dictionaries.Local) (values []string) {
	full := r.Derived.Providers
	for _, provider := range r.Providers {
		if provider.Name == "" || len(full) == 0 {
			continue
		}
		if stated := local.Provider(provider.Name); stated != full[0] {
			values = append(values, stated, stated+"\t"+full[0])
		}
		full = full[1:]
	}
	return values
}

// FullNameOf returns the full name that a value of the facet Spelling gives to a stated one, if it does.
func FullNameOf(value, stated string) (string, bool) { return strings.CutPrefix(value, stated+"\t") }

// Describe returns a value's label, and in a facet that is a tree its place there.
func Describe(name, value string) Node {
	switch name {
	case Category:
		return DescribeCategory(value)
	case Region:
		if r, known := region.ByCode(value); known {
			return Node{Label: r.Name, Parent: r.Parent}
		}
	}
	return Node{Label: value}
}

// titleValue puts a title's length before it, so that of titles that are counted equally the shortest comes first.
func titleValue(title string) string {
	const longest = 80 // characters. A longer title is no use as a suggestion.
	if length := utf8.RuneCountInString(title); length <= longest {
		return string(rune('!'+length)) + title
	}
	return ""
}

// TitleOf returns the title that a value of the facet Title stands for.
func TitleOf(value string) string { return value[1:] }
