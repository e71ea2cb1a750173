package ckan

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"searchd/query"
)

// Parameters are those of a call, from a query string, a form or JSON. As in CKAN, unknown ones are ignored.
type Parameters map[string][]string

// AddJSON adds the members of an object.
func (p Parameters) AddJSON(body []byte) error {
	var members map[string]any
	if err := json.Unmarshal(body, &members); err != nil {
		return &query.RequestError{Parameter: "body", Problem: "is not a JSON object"}
	}
	for name, member := range members {
		values, isList := member.([]any)
		if !isList && member != nil {
			values = []any{member}
		}
		for _, value := range values {
			if number, isNumber := value.(float64); isNumber {
				value = strconv.FormatFloat(number, 'f', -1, 64)
			}
			p[name] = append(p[name], fmt.Sprint(value))
		}
	}
	return nil
}

func (p Parameters) text(name string) string { return strings.Join(p[name], " ") }

func (p Parameters) flag(name string) bool {
	is, _ := strconv.ParseBool(p.text(name)) // anything else is false
	return is
}

// list takes a repeated parameter, or one that is a JSON list.
func (p Parameters) list(name string) (values []string) {
	if json.Unmarshal([]byte(p.text(name)), &values) == nil {
		return values
	}
	return p[name]
}

func (p Parameters) number(name string, fallback int) (int, error) {
	if p.text(name) == "" {
		return fallback, nil
	}
	number, err := strconv.Atoi(p.text(name))
	if err != nil {
		return 0, &query.RequestError{Parameter: name, Problem: "is not a whole number"}
	}
	return number, nil
}

func (p Parameters) window(limitName, offsetName string, defaultLimit int) (limit, offset int, err error) {
	if limit, err = p.number(limitName, defaultLimit); err == nil {
		offset, err = p.number(offsetName, 0)
	}
	if err == nil && (limit < 0 || offset < 0) {
		err = &query.RequestError{Parameter: limitName, Problem: "and " + offsetName + " cannot be negative"}
	}
	return limit, offset, err
}
