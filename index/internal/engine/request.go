package engine

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/internal/metadata/facet"
)

// Request is one search.
type Request struct {
	Audience catalog.Audience
	// Match is nil for all records.
	Match Query
	// Filters has the values selected in each facet. A hit has one of them in every such facet.
	Filters map[string][]string
	// Conditions must all hold too. Unlike Filters, they narrow the counts of their own facets.
	Conditions []Condition
	// These bound the date of publication and the record's Date, and must overlap its Period. They are
	// inclusive and YYYY-MM-DD, or "". A record that does not state the date is outside any bound.
	PublishedFrom, PublishedTo string
	UpdatedFrom, UpdatedTo     string
	CoversFrom, CoversTo       string
	// Facets has, for each facet to count, how many values to return: 0 for all.
	// Selected values are returned besides.
	Facets map[string]int

	// Ranking orders the hits. Ties go to the later date, then to the lesser id.
	Ranking Ranking
	// ByID leaves the date out of that.
	ByID bool
	// After, if set, is the Next of an earlier Result. Offset counts from there.
	After         *Position
	Offset, Limit int
	// Explain asks for the Result's Explanations.
	Explain bool
	// Derived asks for the Result's Derived.
	Derived bool
	// Collapse keeps only the first hit of each series. Offset and Limit then count those, After must be
	// nil, and Next only says that there are more. Total and Facets still count records.
	Collapse bool
	// Repeated, if set, names a request that many callers make. An engine may give them all one Result,
	// which they must not change, until its contents do. Requests of one name differ at most in their Audience.
	Repeated string
}

// FacetNames lists the facets that are filtered or counted.
func FacetNames(r Request) []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(r.Filters)), maps.Keys(r.Facets))
	for _, c := range r.Conditions {
		names = append(names, c.Facet)
	}
	if r.Collapse {
		names = append(names, facet.Series)
	}
	return names
}

// Check says what is wrong with a request.
func Check(r Request) error {
	if r.Audience != catalog.Public && r.Audience != catalog.Internal {
		return fmt.Errorf("there is no audience %d", r.Audience)
	}
	if r.Offset < 0 {
		return fmt.Errorf("the offset %d is negative", r.Offset)
	}
	if r.Collapse && r.After != nil {
		return errors.New("collapsed hits are paged by offset")
	}
	doublings := 0
	for _, lift := range r.Ranking.Lifts {
		doublings += int(lift.Doublings)
	}
	if doublings > mostDoublings {
		return fmt.Errorf("the lifts double a score %d times, and may do so %d times", doublings, mostDoublings)
	}
	for _, name := range FacetNames(r) {
		if !facet.Exists(name) && !slices.Contains(facet.Private(), name) {
			return fmt.Errorf("there is no facet %q", name)
		}
	}
	return nil
}

// Condition holds for the records that have one of some values in a facet, or with Not for those that have none.
type Condition struct {
	Facet  string
	Values []string
	Not    bool
}

// Position is a place in the order of a request's hits.
type Position struct {
	// Score and Date mean something only to the engine that gave them.
	Score, Date uint32
	ID          string
}

// Ranking is a sum of BM25 scores, one for each term in each field. Its
// statistics are those of the records that the audience may see.
type Ranking struct {
	// Terms is empty to order by date alone.
	Terms  []WeightedTerm
	Fields map[Field]FieldWeight
	// First, if set, puts the hits that it matches before all others.
	First Query
	// ExactBoost multiplies the score of a hit whose title has all Whole terms, and is ExactLength units long.
	ExactBoost  float64
	ExactLength int
	// Lifts raise the hits that they match.
	Lifts []Lift
}

// Lift doubles the score of the hits that a query matches, some number of times. Doubling loses no
// digit, so all engines agree. A hit with no score is lifted too, from next to nothing.
type Lift struct {
	Query     Query
	Doublings uint8
}

// mostDoublings bounds those of all lifts together, so that a score stays far below the greatest float32.
const mostDoublings = 30

// WeightedTerm is a term that adds to the score of the hits that have it.
type WeightedTerm struct {
	Term
	Weight float64
	// Whole marks the terms that together spell out the query.
	Whole bool
}

// FieldWeight is what a field counts for.
type FieldWeight struct {
	Weight float64
	// WholeBoost multiplies the score of a hit whose field has all Whole terms.
	// Of several fields the greatest boost holds.
	WholeBoost float64
}

// Result is the answer to a Request.
type Result struct {
	// Matched counts the matches before any filter, and Total those after all.
	Matched, Total int
	// IDs are the hits from Offset on, in order.
	IDs []string
	// Next is the position of the last of IDs, if there are hits after it.
	Next *Position
	// Facets has each facet's values by falling count, then by value.
	Facets map[string][]Count
	// Explanations has one for each of IDs, if they were asked for.
	Explanations []Explanation
	// Derived has what was worked out about each of IDs when it was indexed, if that was asked for. Its form is private.
	Derived []string
	// Sequences may come with Derived. It has that of the change at which each of IDs was indexed.
	Sequences []int64
	// With Collapse, Series counts the series among all hits, and SeriesSizes the hits in that of each of IDs.
	Series      int
	SeriesSizes []int
}

// Explanation says how a hit's score came about: it is the sum of its parts, times the boost.
type Explanation struct {
	Score, Boost float64
	// First is true if the ranking's First matches the hit.
	First bool
	Parts []ScorePart
}

// ScorePart is what one term in one field adds to a score.
type ScorePart struct {
	Term  Term
	Field Field
	Count int
	Score float64
}

// Count is the number of hits with Value as its facet's only selection.
type Count struct {
	Value string
	Count int
}

// CompareCounts orders by falling count, then by value.
func CompareCounts(c, other Count) int {
	return cmp.Or(cmp.Compare(other.Count, c.Count), strings.Compare(c.Value, other.Value))
}

// WithSelected adds the selected values that a facet's leading counts lack.
func WithSelected(counts []Count, selected []string, countOf func(value string) int) []Count {
	leading := len(counts)
	for _, value := range selected {
		if !slices.ContainsFunc(counts, func(c Count) bool { return c.Value == value }) {
			counts = append(counts, Count{value, countOf(value)})
		}
	}
	slices.SortFunc(counts[leading:], CompareCounts)
	return counts
}
