package opensearch

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
	"searchd/internal/derive/period"
	"searchd/internal/text/phrase"
)

// mostClauses keeps a search well within the 1,024 that a cluster allows by default.
const mostClauses = 400

// clause is a query that only filters, and the number of clauses that the cluster counts in it.
type clause struct {
	query object
	size  int
}

func leaf(kind, field string, value any) clause {
	return clause{object{kind: object{field: value}}, 1}
}

func allOf(queries ...object) object {
	return object{"bool": object{"filter": queries}}
}

func not(query object) object { return object{"bool": object{"must_not": query}} }

var nothing = clause{object{"match_none": object{}}, 1}

func termField(fields engine.FieldSet) string {
	if fields == engine.AllFields {
		return anyField
	}
	return inPrefix + engine.Field(bits.TrailingZeros8(uint8(fields))).String()
}

func translate(query engine.Query, fields engine.FieldSet) (clause, error) {
	switch q := query.(type) {
	case engine.In:
		return translate(q.Query, fields&(1<<q.Field))
	case engine.Not:
		excluded, err := translate(q.Query, fields)
		return clause{not(excluded.query), excluded.size + 1}, err
	case engine.And:
		return combined(q, fields, true)
	case engine.Or:
		return combined(q, fields, false)
	case engine.Has:
		return clause{hasValue(q.Facet, []string{q.Value}), 1}, nil
	case engine.Between:
		return between(q), nil
	case engine.Term, engine.Prefix, engine.Phrase:
		if fields == 0 {
			return nothing, nil
		}
	}
	switch q := query.(type) {
	case engine.Term:
		return leaf("term", termField(fields), shortened(document.Key(q))), nil
	case engine.Prefix:
		return leaf("range", termField(fields), object{"gte": string(q), "lt": engine.EndOf(q)}), nil
	case engine.Phrase:
		return translatePhrase(q, fields)
	default:
		return nothing, fmt.Errorf("%T is not a query", query)
	}
}

func between(q engine.Between) clause {
	within := func(field string) clause { return leaf("range", field, object{"gte": q.From, "lte": q.To}) }
	switch q.Fact {
	case engine.Begin:
		return within("begin")
	case engine.End:
		return within("end")
	case engine.Published:
		unpublished := leaf("term", "published", 0).query
		return joined([]clause{{allOf(not(unpublished), within("published").query), 2}, {allOf(unpublished, within("date").query), 2}}, false)
	}
	field, longest := lengthPrefix+engine.Title.String(), min(q.To, math.MaxUint16)
	if q.From == 0 { // a length of 0 is absent
		return clause{not(leaf("range", field, object{"gt": longest}).query), 2}
	}
	return leaf("range", field, object{"gte": min(q.From, math.MaxInt32), "lte": longest})
}

func translatePhrase(text engine.Phrase, fields engine.FieldSet) (clause, error) {
	terms := engine.TermsOf(text)
	if len(terms) == 0 {
		return nothing, nil
	}
	needed, err := combined(terms, fields, true)
	if len(terms) == 1 {
		return needed, err
	}
	var names []string
	for f := range engine.Field(engine.FieldCount) {
		if fields>>f&1 != 0 {
			names = append(names, unitsPrefix+f.String())
		}
	}
	inARow := object{"multi_match": object{"type": "phrase", "fields": names, "query": spacedUnits(phrase.Of(string(text)))}}
	return joined([]clause{needed, {inARow, len(names)}}, true), err
}

func combined(queries []engine.Query, fields engine.FieldSet, all bool) (clause, error) {
	var parts []clause
	var alternatives []string // any number of terms make one clause
	for _, query := range queries {
		if term, isTerm := query.(engine.Term); isTerm && !all && fields != 0 {
			alternatives = append(alternatives, shortened(document.Key(term)))
			continue
		}
		part, err := translate(query, fields)
		if err != nil {
			return part, err
		}
		parts = append(parts, part)
	}
	if alternatives != nil {
		parts = append(parts, leaf("terms", termField(fields), alternatives))
	}
	return joined(parts, all), nil
}

// joined needs all of some parts, or any. Too many are put in groups that are each a function
// of a score, which counts the groups that match. The cluster limits each function by itself.
func joined(parts []clause, all bool) clause {
	if len(parts) == 0 && !all {
		return nothing
	}
	var groups []clause
	var members []object
	size := 0
	closeGroup := func() {
		group := allOf(members...)
		if !all {
			group = object{"bool": object{"should": members, "minimum_should_match": 1}}
		}
		groups, members, size = append(groups, clause{group, max(size, 1)}), nil, 0
	}
	for _, part := range parts {
		if size > 0 && size+part.size > mostClauses {
			closeGroup()
		}
		members, size = append(members, part.query), size+part.size
	}
	if closeGroup(); len(groups) == 1 {
		return groups[0]
	}
	const worth = 2 // a document that no function matches scores 1
	functions, least := make([]object, len(groups)), worth
	for i, group := range groups {
		functions[i] = object{"filter": group.query, "weight": worth}
	}
	if all {
		least *= len(groups)
	}
	return clause{object{"function_score": object{"functions": functions, "score_mode": "sum", "boost_mode": "replace", "min_score": least}}, 1}
}

func hasValue(facet string, values []string) object {
	field, prefix := facetField(facet)
	return leaf("terms", field, prefixed(prefix, values)).query
}

// filtersOf returns all of a request's but that of one facet.
func filtersOf(r engine.Request, except string) object {
	var filters []object
	for _, name := range slices.Sorted(maps.Keys(r.Filters)) {
		if name != except && len(r.Filters[name]) > 0 {
			filters = append(filters, hasValue(name, r.Filters[name]))
		}
	}
	for _, c := range r.Conditions {
		if filters = append(filters, hasValue(c.Facet, c.Values)); c.Not {
			filters[len(filters)-1] = not(filters[len(filters)-1])
		}
	}
	overlapping := func(begin, end, from, to string) {
		if from != "" || to != "" {
			filters = append(filters,
				leaf("range", end, object{"gte": max(period.DayNumber(from), 1)}).query,
				leaf("range", begin, object{"lte": cmp.Or(period.DayNumber(to), math.MaxUint32)}).query)
		}
	}
	overlapping("published", "published", r.PublishedFrom, r.PublishedTo)
	overlapping("date", "date", r.UpdatedFrom, r.UpdatedTo)
	overlapping("begin", "end", r.CoversFrom, r.CoversTo)
	return allOf(filters...)
}
