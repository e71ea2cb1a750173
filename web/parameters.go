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
		case texts[name] == nil && numbers[name] == nil && name != "explain" && name != "correct":
			unknown = append(unknown, name)
		case len(list) > 1:
			return request, nil, &query.RequestError{Parameter: name, Problem: "is given more than once"}
		case texts[name] != nil:
			*texts[name] = list[0]
		case list[0] == "":
		case numbers[name] != nil:
			*numbers[name], err = wholeNumber(name, list[0])
		case list[0] != "true" && list[0] != "false":
			err = &query.RequestError{Parameter: name, Problem: fmt.Sprintf("is %q; it must be true or false", list[0])}
		case name == "explain":
			request.Explain = list[0] == "true"
		default:
			request.Verbatim = list[0] == "false"
		}
		if err != nil {
			return request, nil, err
		}
	}
	return request, unknown, nil
}

func wholeNumber(name, text string) (int, error) {
	number, err := strconv.Atoi(text)
	if err != nil || number < 1 {
		return 0, &query.RequestError{Parameter: name, Problem: fmt.Sprintf("is %q; it must be a whole number from 1", text)}
	}
	return number, nil
}

// onlyParameters returns the query string of a route that takes no others.
func onlyParameters(c echo.Context, names ...string) (url.Values, error) {
	values, err := parameters(c)
	for name := range values {
		if !slices.Contains(names, name) {
			return nil, unknownParameter(name)
		}
	}
	return values, err
}

// apiRequest reads the parameters of a search, for a route that takes those and some others.
func (s *server) apiRequest(c echo.Context, others ...string) (query.Request, url.Values, error) {
	values, err := parameters(c)
	if err != nil {
		return query.Request{}, nil, err
	}
	request, unknown, err := s.searchRequest(values)
	for _, name := range unknown {
		if !slices.Contains(others, name) {
			return request, nil, unknownParameter(name)
		}
	}
	return request, values, err
}

// recordID returns the id in the path after a prefix. Echo's own parameter is
// decoded or not depending on the characters in it.
func recordID(c echo.Context, prefix string) string {
	return strings.TrimPrefix(c.Request().URL.Path, prefix)
}
