package ckan

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"searchd/index"
	"searchd/internal/facet"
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

const valuePattern = `"(?:[^"\\]|\\.)*"|(?:[^\s"()\\]|\\.)+`

var (
	clausePattern = regexp.MustCompile(`(?:^|\s)(?:AND\s+)?(\+|-|!|NOT\s+)?([\w.]+):\s*(\[[^\]]*\]|\((?:\s|` + valuePattern + `)*\)|` + valuePattern + `)`)
	rangePattern  = regexp.MustCompile(`^\[(\*|\d{4}-\d\d-\d\d)\S* TO (\*|NOW|\d{4}-\d\d-\d\d)\S*\]$`)
	oneValue      = regexp.MustCompile(valuePattern)
	escape        = regexp.MustCompile(`\\(.)`)
)

// readSolr takes of Solr's syntax what clients send: clauses that must all hold, each of a field
// with a value, several values or a range of dates. Any other filter is refused, never ignored.
func readSolr(p Parameters, r *query.Request) (err error) {
	read := func(parameter, text string) string {
		return strings.TrimSpace(clausePattern.ReplaceAllStringFunc(strings.ReplaceAll(text, "*:*", ""), func(clause string) string {
			parts := clausePattern.FindStringSubmatch(clause)
			known, sound := addClause(r, parts[2], parts[3], parts[1] != "" && parts[1] != "+")
			if !known {
				return clause
			}
			if !sound {
				err = cmp.Or(err, unsupported(parameter, clause))
			}
			return " "
		}))
	}
	r.Text = strings.NewReplacer("notes:", "abstract:", "text:", "").Replace(read("q", p.text("q")))
	if words := strings.Fields(r.Text); len(r.Conditions) > 0 && len(words) > 0 && (words[0] == "OR" || words[len(words)-1] == "OR") {
		return unsupported("q", p.text("q"))
	}
	if r.Text = strings.TrimPrefix(r.Text, "AND "); r.Text == "*" {
		r.Text = ""
	}
	for _, filter := range slices.Concat(p["fq"], p.list("fq_list")) {
		if rest := read("fq", filter); rest != "" {
			return unsupported("fq", rest)
		}
	}
	return err
}

func unsupported(parameter, text string) error {
	return &query.RequestError{Parameter: parameter, Problem: fmt.Sprintf(
		`has %.100q; it takes field:value, field:(a OR b) and metadata_modified:[date TO date], for organization, groups, tags and res_format`, strings.TrimSpace(text))}
}

func addClause(r *query.Request, field, text string, not bool) (known, sound bool) {
	name := facetOf(field)
	switch bounds := rangePattern.FindStringSubmatch(text); {
	case field == "metadata_modified" || field == "metadata_created":
		from, to := &r.UpdatedFrom, &r.UpdatedTo
		if field == "metadata_created" {
			from, to = &r.PublishedFrom, &r.PublishedTo
		}
		if bounds == nil || not || *from+*to != "" {
			return true, false
		}
		*from, *to = strings.Trim(bounds[1], "*"), strings.Trim(bounds[2], "*NOW")
		return true, true
	case constants[field] != "":
		if not == (strings.Trim(text, `"`) == constants[field]) {
			r.Conditions = append(r.Conditions, index.Condition{Facet: facet.Standard}) // which no record meets
		}
		return true, true
	case name == "":
		return false, false
	}
	values := oneValue.FindAllString(text, -1)
	if strings.HasPrefix(text, "[") || slices.ContainsFunc(values, func(v string) bool { return v == "NOT" || strings.HasSuffix(v, "*") || v[0] == '-' }) ||
		(slices.Contains(values, "OR") && slices.Contains(values, "AND")) {
		return true, false
	}
	anyOf := slices.Contains(values, "OR")
	values = slices.DeleteFunc(values, func(v string) bool { return v == "OR" || v == "AND" })
	for i, value := range values {
		if values[i] = escape.ReplaceAllString(strings.TrimSuffix(strings.TrimPrefix(value, `"`), `"`), "$1"); name == facet.Format {
			values[i] = strings.ToLower(values[i])
		}
	}
	together := 1
	if anyOf {
		together = max(1, len(values))
	}
	for group := range slices.Chunk(values, together) {
		r.Conditions = append(r.Conditions, index.Condition{Facet: name, Values: group, Not: not})
	}
	return true, len(values) > 0 && (anyOf || !not || len(values) == 1)
}
