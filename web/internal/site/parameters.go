package site

import (
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/internal/metadata/facet"
	"searchd/query"
	"searchd/web/internal/openapi"
)

// Selecting has the parameters that say which records a search finds.
var Selecting = func() []openapi.Parameter {
	list := []openapi.Parameter{
		{Name: "q", Most: 500, Description: "The query: words, pinyin, \"a phrase\", -word, OR, title:word. Without it, every record matches."},
		{Name: "match", OneOf: []string{"auto", "all", "any"}, Default: "auto", Description: "Which terms a hit needs. auto is all, and looser if that finds nothing."},
		{Name: "correct", Type: openapi.Boolean, Default: "true", Description: "Whether a query that finds little or nothing is corrected."},
		{Name: "literal", Type: openapi.Boolean, Default: "false", Description: "Search for just the words: read no places or times, and add no synonyms or everyday words."},
	}
	meanings := map[string]string{
		facet.Category: "A code of GB/T 21063.4 like ZC, or SCHEME:NAME.", facet.Sharing: "A sharing type, like 无条件共享.",
		facet.Opening: "An opening type, like 无条件开放.", facet.Provider: "A provider's full name, or a name as records state it. " + facet.NoProvider + " is for the records that name none.", facet.Format: "A format, like csv.",
		facet.Frequency: "An update frequency, like 每月.", facet.Year: "The year of publication, or else of the update.", facet.Keyword: "A keyword.",
		facet.Item: "The name of an item (信息项), like 统一社会信用代码.", facet.ProviderCode: "A provider's credit code.",
		facet.ResourceID: "A resource identifier.", facet.Standard: "The profile that read the record, or table.", facet.Source: "The delivery that it came in.",
		facet.Region: "A code of GB/T 2260 like 330100, or a name. It takes in all that lies under it.", facet.Series: "The derived.series of a record.",
	}
	for _, name := range facet.Names() {
		list = append(list, openapi.Parameter{Name: name, Repeated: true, Description: meanings[name]})
	}
	list = append(list, openapi.Parameter{Name: facet.OfExtension(""), Family: true, Repeated: true, Description: "With an element's name after it: a value in a facet that a profile adds."})
	for _, bound := range [][2]string{{"published", "date of publication"}, {"updated", "later of publication and update"}, {"covers", "day of which the data must cover one"}} {
		list = append(list, openapi.Parameter{Name: bound[0] + "_from", Type: openapi.Date, Description: "The earliest " + bound[1] + "."},
			openapi.Parameter{Name: bound[0] + "_to", Type: openapi.Date, Description: "The latest " + bound[1] + "."})
	}
	return list
}()

// Parameters that the API, the portal and the feeds have alike.
var (
	PageParameter = openapi.Parameter{Name: "page", Type: openapi.Integer, Most: 1_000_000, Default: "1", Description: "The page."}
	SortParameter = openapi.Parameter{Name: "sort", OneOf: []string{"relevance", "date", "id"}, Default: "relevance", Description: "The order."}
)

// SizeParameter is the length of a list, with its default and its limit.
func SizeParameter(usual, most int) openapi.Parameter {
	return openapi.Parameter{Name: "size", Type: openapi.Integer, Most: most, Default: strconv.Itoa(usual), Description: "The most entries in the answer."}
}

// ParseQuery is stricter than Echo, which would drop a malformed pair, and with it perhaps a filter, without a word.
func ParseQuery(text string) (url.Values, error) {
	// Go refuses a bare semicolon, which no client here means as a separator.
	values, err := url.ParseQuery(strings.ReplaceAll(text, ";", "%3B"))
	if err != nil {
		return nil, &query.RequestError{Parameter: "query string", Problem: "is malformed: " + err.Error()}
	}
	for name, list := range values {
		if !utf8.ValidString(name + strings.Join(list, " ")) {
			return nil, &query.RequestError{Parameter: strings.ToValidUTF8(name, "?"), Problem: "is not UTF-8; percent-encode it as UTF-8"}
		}
	}
	return values, nil
}

// WithForm returns the parameters of the query string and of a form in the body.
func WithForm(c *Call) (url.Values, error) {
	return ParseQuery(c.Request().URL.RawQuery + "&" + string(c.Body))
}

// Number returns a parameter that has been checked, or 0 if it is absent.
func Number(values url.Values, name string) int {
	n, _ := strconv.Atoi(values.Get(name))
	return n
}

// Names returns those in a parameter that has commas between them. It is nil if the parameter is absent.
func Names(values url.Values, name string) []string {
	if !values.Has(name) {
		return nil
	}
	return append([]string{}, strings.FieldsFunc(strings.Join(values[name], ","), func(r rune) bool { return r == ',' })...)
}

// SearchRequest reads the parameters of a search, once they have been checked.
func SearchRequest(values url.Values, audience catalog.Audience) query.Request {
	request := query.Request{
		Audience: audience, Text: values.Get("q"), Match: values.Get("match"), Sort: values.Get("sort"), Collapse: values.Get("collapse"),
		Verbatim: values.Get("correct") == "false", Literal: values.Get("literal") == "true", Explain: values.Get("explain") == "true",
		Page: Number(values, "page"), Size: Number(values, "size"), Cursor: values.Get("cursor"),
		PublishedFrom: values.Get("published_from"), PublishedTo: values.Get("published_to"),
		UpdatedFrom: values.Get("updated_from"), UpdatedTo: values.Get("updated_to"),
		CoversFrom: values.Get("covers_from"), CoversTo: values.Get("covers_to"),
		Facets: Names(values, "facets"), FacetSize: Number(values, "facet_size"), Filters: map[string][]string{},
	}
	for name, list := range values {
		if facet.Exists(name) {
			request.Filters[name] = slices.DeleteFunc(slices.Clone(list), func(value string) bool { return value == "" })
		}
	}
	return request
}
