// Package openapi describes routes as Go values. The same values check each request and
// make the OpenAPI 3.1 document, so the two cannot drift apart. It knows no route itself.
package openapi

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"searchd/query"
)

// Operation describes one method of one path.
type Operation struct {
	ID, Summary, Description string
	Parameters               []Parameter
	// Body is a value of the type that a JSON body has, or File.
	Body any
	// Answers has, by status, a value of the JSON answer's type, a Text, a list of those, or nil for no body.
	Answers map[int]any
}

// File is a body that is any file, by itself or as the part "file" of a form.
type File struct{}

// Text is an answer that is not JSON, by its media type.
type Text string

// The types of a parameter besides text.
const (
	Integer = "integer"
	Boolean = "boolean"
	Date    = "date"
)

// Parameter is one of the query string, unless In says "path" or "header".
type Parameter struct {
	Name, In, Description, Type string
	// Most is the greatest integer, which counts from 1, or the most characters of a text. Zero is no limit.
	Most     int
	OneOf    []string
	Default  string
	Repeated bool
	// Family makes Name the start of many names.
	Family bool
}

func (p Parameter) names(name string) bool {
	return p.In == "" && ((!p.Family && name == p.Name) || (p.Family && strings.HasPrefix(name, p.Name) && name != p.Name))
}

// Takes reports whether the operation has a query parameter.
func (o *Operation) Takes(name string) bool {
	return slices.ContainsFunc(o.Parameters, func(p Parameter) bool { return p.names(name) })
}

// Check returns a *query.RequestError for the first parameter that is unknown or wrong. An empty value counts as none.
func (o *Operation) Check(values url.Values) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		i := slices.IndexFunc(o.Parameters, func(p Parameter) bool { return p.names(name) })
		switch {
		case i < 0:
			return &query.RequestError{Parameter: name, Problem: "is not a parameter of this route"}
		case len(values[name]) > 1 && !o.Parameters[i].Repeated:
			return &query.RequestError{Parameter: name, Problem: "is given more than once"}
		}
		for _, value := range values[name] {
			if problem := o.Parameters[i].fault(value); value != "" && problem != "" {
				return &query.RequestError{Parameter: name, Problem: problem}
			}
		}
	}
	return nil
}

func (p Parameter) fault(value string) string {
	unless := func(sound bool, want string) string {
		if sound {
			return ""
		}
		return fmt.Sprintf("is %.100q; it must be %s", value, want)
	}
	switch {
	case p.Type == Integer:
		number, err := strconv.Atoi(value)
		return unless(err == nil && number >= 1 && number <= p.Most, fmt.Sprint("a whole number from 1 to ", p.Most))
	case p.Type == Boolean:
		return unless(value == "true" || value == "false", "true or false")
	case p.Type == Date:
		_, err := time.Parse(time.DateOnly, value)
		return unless(err == nil, "a date like 2024-01-13")
	case p.OneOf != nil:
		return unless(slices.Contains(p.OneOf, value), "one of "+strings.Join(p.OneOf, ", "))
	case p.Most > 0 && utf8.RuneCountInString(value) > p.Most:
		return fmt.Sprintf("is longer than %d characters", p.Most)
	default:
		return ""
	}
}
