package web

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/labstack/echo/v4"

	"searchd/internal/facet"
	"searchd/query"
)

// parameters returns the query string. Echo would drop a malformed pair, and
// with it perhaps a filter, without a word.
func parameters(c echo.Context) (url.Values, error) {
	// Go refuses a bare semicolon, which no client here means as a separator.
	values, err := url.ParseQuery(strings.ReplaceAll(c.Request().URL.RawQuery, ";", "%3B"))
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

// searchRequest reads the parameters of a search, and returns the names that it does not know.
func (s *server) searchRequest(values url.Values) (request query.Request, unknown []string, err error) {
	request = query.Request{Audience: s.audience, Filters: map[string][]string{}}
	texts := map[string]*string{
		"q": &request.Text, "match": &request.Match, "sort": &request.Sort,
		"published_from": &request.PublishedFrom, "published_to": &request.PublishedTo,
	}
	numbers := map[string]*int{"page": &request.Page, "size": &request.Size, "facet_size": &request.FacetSize}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		switch list := values[name]; {
		case facet.Exists(name):
			request.Filters[name] = slices.DeleteFunc(slices.Clone(list), func(value string) bool { return value == "" })
		case name == "facets":
			request.Facets = append([]string{}, strings.FieldsFunc(strings.Join(list, ","), func(r rune) bool { return r == ',' })...)
		case texts[name] == nil && numbers[name] == nil:
			unknown = append(unknown, name)
		case len(list) > 1:
			return request, nil, &query.RequestError{Parameter: name, Problem: "is given more than once"}
		case texts[name] != nil:
			*texts[name] = list[0]
		case list[0] != "":
			if *numbers[name], err = strconv.Atoi(list[0]); err != nil || *numbers[name] < 1 {
				return request, nil, &query.RequestError{Parameter: name, Problem: fmt.Sprintf("is %q; it must be a whole number from 1", list[0])}
			}
		}
	}
	return request, unknown, nil
}

// recordID returns the id in the path after a prefix. Echo's own parameter is
// decoded or not depending on the characters in it.
func recordID(c echo.Context, prefix string) string {
	return strings.TrimPrefix(c.Request().URL.Path, prefix)
}
