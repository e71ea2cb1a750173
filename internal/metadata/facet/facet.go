// Package facet says which values a record has in each facet, and how a value
// is shown. The index counts these values and the API prints them, so both ask here.
package facet

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/dictionaries"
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
	// Title is counted only for suggestions. TitleOf reads its values.
	Title = "title"
)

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
	return []string{Category, Sharing, Opening, Provider, Format, Frequency, Year, Keyword, Item, ProviderCode, ResourceID, Standard, Source}
}

// Values returns the record's values in a facet, sorted, each once.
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
		for _, provider := range r.Providers {
			values = append(values, local.Provider(provider.Name))
		}
	case Format:
		values = append(values, r.Formats...)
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

// CategoryValue is the code of a GB/T 21063.4 class, and "scheme:name" for any
// other category. Such a category's parent is "scheme:".
func CategoryValue(c catalog.Category) string {
	if topic, ok := c.Topic(); ok {
		return topic.Code
	}
	name := cmp.Or(c.Name, c.Code)
	if name == "" {
		return ""
	}
	return strings.ReplaceAll(cmp.Or(c.Scheme, "其他分类"), ":", "：") + ":" + name
}

// CategoryNode is a category value's place in the tree.
type CategoryNode struct {
	Label, Scheme string
	// Parent is a value too, or "" at the top.
	Parent string
}

// DescribeCategory is the reverse of CategoryValue. A value that is no category is its own label.
func DescribeCategory(value string) CategoryNode {
	scheme, name, other := strings.Cut(value, ":")
	switch {
	case other && name == "":
		return CategoryNode{Label: scheme, Scheme: scheme}
	case other:
		return CategoryNode{Label: name, Scheme: scheme, Parent: scheme + ":"}
	}
	topic, ok := topicsByCode()[value]
	if !ok {
		topic, ok = catalog.Category{Code: value}.Topic()
	}
	if ok {
		return CategoryNode{Label: topic.Name, Scheme: catalog.TopicScheme, Parent: topic.Parent}
	}
	return CategoryNode{Label: value}
}

// Topics lists the classes of GB/T 21063.4 and their subclasses, in the standard's order.
func Topics() (topics []catalog.Topic) {
	for _, row := range dictionaries.Table("topics") {
		topic, _ := catalog.Category{Code: row[0]}.Topic()
		topics = append(topics, topic)
	}
	return topics
}

// topicsByCode spares a code that is spelled as the standard has it from being folded.
var topicsByCode = sync.OnceValue(func() map[string]catalog.Topic {
	byCode := map[string]catalog.Topic{}
	for _, topic := range Topics() {
		byCode[topic.Code] = topic
	}
	return byCode
})

// IsTopic tells a class or subclass of GB/T 21063.4 from a category of another scheme.
func IsTopic(value string) bool {
	_, ok := catalog.Category{Code: value}.Topic()
	return ok
}
