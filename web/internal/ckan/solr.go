package ckan

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"searchd/internal/metadata/facet"
	"searchd/query"
)

// fields has the facets by CKAN's names for them.
var fields = map[string]string{
	"organization": facet.Provider, "owner_org": facet.Provider, "groups": facet.Category, "tags": facet.Keyword, "res_format": facet.Format,
}

// facetOf returns the facet of a field, which may also have a facet's own name, or "".
func facetOf(field string) string {
	if own := strings.TrimPrefix(field, "extras_"); facet.Exists(own) {
		return own
	}
	return fields[field]
}

// constants has the fields that are the same in every package.
var constants = map[string]string{"type": "dataset", "dataset_type": "dataset", "state": "active"}

const (
	valuePattern = `"(?:[^"\\]|\\.)*"|(?:[^\s"()\\]|\\.)+`
	orClauses    = `[\w.]+:(?:` + valuePattern + `)(?:\s+(?:OR|\|\|)\s+[\w.]+:(?:` + valuePattern + `))+`
	timePattern  = `(\d{4}-\d\d-\d\d)(?:T([\d:.]+)Z?)?`
)

var (
	clausePattern = regexp.MustCompile(`(?:^|\s)(?:(?:AND|&&)\s+)?(\+|-|!|NOT\s+)?([\w.]+):\s*(\[[^\]]*\]|\((?:\s|` + valuePattern + `)*\)|` + valuePattern + `)`)
	rangePattern  = regexp.MustCompile(`^\[(?:\*|` + timePattern + `) TO (?:\*|NOW|` + timePattern + `)\]$`)
	// orPattern matches clauses with OR between them, and any brackets around them all.
	orPattern  = regexp.MustCompile(`(^|\s)(?:\+?\(\s*(` + orClauses + `)\s*\)|(` + orClauses + `))`)
	fieldValue = regexp.MustCompile(`([\w.]+):(` + valuePattern + `)`)
	oneValue   = regexp.MustCompile(valuePattern)
	escape     = regexp.MustCompile(`\\(.)`)
	// operator matches a value that Solr would not take as it stands.
	operator    = regexp.MustCompile(`^(NOT$|[-+!\[{])|^[^"](\\.|[^\\])*[*?~^]|^[*?]`)
	alternative = regexp.MustCompile(`(^|\s)(OR|\|\|)(\s|$)`)
	// unread matches a field that is left in a query's words, and that only CKAN has.
	unread = regexp.MustCompile(`\b(organization|owner_org|groups|tags|res_\w+|name|id|type|state|license_id|metadata_\w+|extras_\w+):`)
	words  = strings.NewReplacer("notes:", "abstract:", "text:", "", " NOT ", " -", " || ", " OR ", " && ", " ")
)

// readSolr takes of Solr's syntax what clients send: clauses that must all hold, each of a field
// with a value, several values or a range of dates. Any other filter is refused, never ignored.
func readSolr(p Parameters, r *search) (err error) {
	read := func(parameter, text string) (rest string, clauses int) {
		rest = clausePattern.ReplaceAllStringFunc(grouped(strings.ReplaceAll(text, "*:*", "")), func(clause string) string {
			parts := clausePattern.FindStringSubmatch(clause)
			known, sound := addClause(r, parts[2], parts[3], parts[1] != "" && parts[1] != "+")
			if !known {
				return clause
			}
			if clauses++; !sound {
				err = cmp.Or(err, unsupported(parameter, clause))
			}
			return " "
		})
		return strings.TrimSpace(rest), clauses
	}
	rest, clauses := read("q", p.text("q"))
	if unread.MatchString(rest) || (clauses > 0 && alternative.MatchString(rest)) {
		return unsupported("q", p.text("q"))
	}
	if r.Text = strings.TrimSpace(words.Replace(" " + strings.TrimPrefix(rest, "AND "))); r.Text == "*" {
		r.Text = ""
	}
	for _, filter := range slices.Concat(p["fq"], p.list("fq_list")) {
		if rest, _ := read("fq", filter); rest != "" {
			return unsupported("fq", rest)
		}
	}
	return err
}

// grouped turns "field:a OR field:b" into "field:(a OR b)". It leaves alternatives of several fields as they are.
func grouped(text string) string {
	return orPattern.ReplaceAllStringFunc(text, func(run string) string {
		clauses := fieldValue.FindAllStringSubmatch(run, -1)
		var values []string
		for _, clause := range clauses {
			if field := clause[1]; field != clauses[0][1] || facetOf(field)+constants[field] == "" {
				return run
			}
			values = append(values, clause[2])
		}
		return " " + clauses[0][1] + ":(" + strings.Join(values, " OR ") + ")"
	})
}

func unsupported(parameter, text string) error {
	return &query.RequestError{Parameter: parameter, Problem: fmt.Sprintf(
		`has %.100q; it takes field:value, field:(a OR b) and metadata_modified:[date TO date], for organization, groups, tags and res_format`, strings.TrimSpace(text))}
}

func addClause(r *search, field, text string, not bool) (known, sound bool) {
	if field == "metadata_modified" || field == "metadata_created" {
		return true, !not && addRange(r, field, text)
	}
	name, constant := facetOf(field), constants[field]
	if name == "" && constant == "" {
		return false, false
	}
	groups := valueGroups(text)
	for _, values := range groups {
		for i := 0; name == facet.Format && i < len(values); i++ {
			values[i] = strings.ToLower(values[i])
		}
		if constant == "" {
			r.Conditions = append(r.Conditions, query.Condition{Facet: name, Values: values, Not: not})
		} else if not == slices.Contains(values, constant) {
			r.Conditions = append(r.Conditions, query.Condition{Facet: facet.Standard}) // which no record meets
		}
	}
	return true, len(groups) == 1 || (len(groups) > 1 && !not)
}

func addRange(r *search, field, text string) bool {
	bounds := rangePattern.FindStringSubmatch(text)
	switch {
	case bounds == nil:
		return false
	case field == "metadata_created":
		first := r.PublishedFrom+r.PublishedTo == ""
		r.PublishedFrom, r.PublishedTo = bounds[1], bounds[3]
		return first
	}
	sound := r.from.IsZero() && r.until.IsZero()
	parse := func(date, clock string) time.Time {
		at, err := time.Parse(time.DateTime, date+" "+clock)
		sound = sound && (err == nil || date == "")
		return at
	}
	r.from, r.until = parse(bounds[1], cmp.Or(bounds[2], "00:00:00")), parse(bounds[3], cmp.Or(bounds[4], "23:59:59"))
	return sound
}

// valueGroups returns groups that must all hold, each of alternatives, or nil for what it cannot read.
func valueGroups(text string) [][]string {
	var values []string
	anyOf, allOf := false, false
	for _, value := range oneValue.FindAllString(text, -1) {
		switch {
		case value == "OR" || value == "||":
			anyOf = true
		case value == "AND" || value == "&&":
			allOf = true
		case operator.MatchString(value):
			return nil
		default:
			values = append(values, escape.ReplaceAllString(strings.TrimSuffix(strings.TrimPrefix(value, `"`), `"`), "$1"))
		}
	}
	switch {
	case values == nil || (anyOf && allOf):
		return nil
	case anyOf:
		return [][]string{values}
	default:
		return slices.Collect(slices.Chunk(values, 1))
	}
}
