package query

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"searchd/catalog"
	"searchd/index"
	"searchd/internal/metadata/facet"
)

// Limits and defaults of a request.
const (
	maxQueryLength   = 500 // characters
	maxFilterValues  = 200 // in one facet
	maxFacets        = 40
	defaultSize      = 10
	maxSize          = 100
	maxPage          = 1_000_000
	defaultFacetSize = 50
)

// Request is a search. Its zero value lists the newest records to the public.
type Request struct {
	Audience catalog.Audience
	// Text is what a person typed. Blank text matches every record.
	Text string
	// Match is "all" for every term, "any" for one, or "auto", the default: all,
	// and if the audience can see no such record at all, looser.
	Match string
	// Verbatim turns correction off.
	Verbatim bool
	// Literal searches for just the words: it reads no places or times, and adds no synonyms or everyday words.
	Literal bool
	// Explain asks for each hit's Explanation, which only the internal audience may.
	Explain bool
	// Sort is "relevance", the default, "date" or "id".
	Sort string
	// Collapse is "series" to list only the first hit of each series, or "". Pages then count those, and Total and facets still count records.
	Collapse string
	// Page counts from 1, and Size is up to 100. Zero means 1 and 10.
	Page, Size int
	// Cursor, if set, is the NextCursor of the page before, and takes the place of Page.
	Cursor string
	// Skip is a number of hits to pass over before the first page.
	Skip int

	// Filters has the selected values by facet: category, sharing, opening, provider, format, frequency,
	// year, keyword, item, provider_code, resource_id, standard, source, region, series, or "extension." and the short
	// name of an element that a profile declares a facet. Values of one facet are
	// alternatives, and all facets must hold.
	Filters map[string][]string
	// Conditions must all hold too. Unlike Filters, they narrow the counts of their own facets.
	Conditions []Condition
	// These bound the date of publication and the later of that and the update, and must overlap
	// the time that the data covers. They are inclusive and YYYY-MM-DD, or "".
	PublishedFrom, PublishedTo string
	UpdatedFrom, UpdatedTo     string
	CoversFrom, CoversTo       string
	// Box, if set, is "west,south,east,north" in degrees. A record must state a box that meets it.
	Box string

	// Facets names the facets to count. Nil means category, sharing, opening and provider.
	Facets []string
	// FacetSize is the most values of a facet, or of one parent category. Zero means 50.
	FacetSize int
}

// Condition holds for the records that have one of some values in a facet, or with Not for those that have none.
type Condition = index.Condition

// RequestError says what is wrong with a request.
type RequestError struct {
	// Parameter is the name that the HTTP API has for the field at fault.
	Parameter string
	Problem   string
}

func (e *RequestError) Error() string { return e.Parameter + " " + e.Problem }

// settled returns the request with its defaults filled in, or what is wrong with it.
func (r Request) settled() (Request, error) {
	r.Match, r.Sort = cmp.Or(r.Match, "auto"), cmp.Or(r.Sort, "relevance")
	r.Page, r.Size, r.FacetSize = cmp.Or(r.Page, 1), cmp.Or(r.Size, defaultSize), cmp.Or(r.FacetSize, defaultFacetSize)
	if r.Facets == nil {
		r.Facets = []string{facet.Category, facet.Sharing, facet.Opening, facet.Provider}
	}
	if utf8.RuneCountInString(r.Text) > maxQueryLength {
		return r, &RequestError{"q", fmt.Sprintf("is longer than %d characters", maxQueryLength)}
	}
	if r.Explain && r.Audience != catalog.Internal {
		return r, &RequestError{"explain", "is for internal callers"}
	}
	err := cmp.Or(
		oneOf("match", r.Match, "auto", "all", "any"),
		oneOf("sort", r.Sort, "relevance", "date", "id"),
		oneOf("collapse", cmp.Or(r.Collapse, facet.Series), facet.Series),
		upTo("page", r.Page, maxPage),
		upTo("size", r.Size, maxSize),
		upTo("facet_size", r.FacetSize, facet.AllValues),
		dateOrEmpty("published_from", r.PublishedFrom),
		dateOrEmpty("published_to", r.PublishedTo),
		dateOrEmpty("updated_from", r.UpdatedFrom),
		dateOrEmpty("updated_to", r.UpdatedTo),
		dateOrEmpty("covers_from", r.CoversFrom),
		dateOrEmpty("covers_to", r.CoversTo),
	)
	if r.Skip < 0 || r.Skip > maxPage*maxSize {
		return r, &RequestError{"start", fmt.Sprintf("is %d; it must be from 0 to %d", r.Skip, maxPage*maxSize)}
	}
	if r.Cursor != "" && r.Page > 1 {
		return r, &RequestError{"cursor", "takes the place of page; give only one of them"}
	}
	for _, c := range r.Conditions {
		err = cmp.Or(err, aFacet("filter", c.Facet))
	}
	if len(r.Facets) > maxFacets || len(r.Filters)+len(r.Conditions) > maxFacets {
		return r, &RequestError{"facets", fmt.Sprintf("and filters can be up to %d each", maxFacets)}
	}
	for _, name := range r.Facets {
		err = cmp.Or(err, aFacet("facets", name))
	}
	for name, values := range r.Filters {
		err = cmp.Or(err, aFacet("filter", name))
		if err == nil && len(values) > maxFilterValues {
			err = &RequestError{name, fmt.Sprintf("has more than %d values", maxFilterValues)}
		}
	}
	return r, err
}

func oneOf(parameter, value string, allowed ...string) error {
	if slices.Contains(allowed, value) {
		return nil
	}
	return &RequestError{parameter, fmt.Sprintf("is %q; it must be one of %s", value, strings.Join(allowed, ", "))}
}

func aFacet(parameter, name string) error {
	if facet.Exists(name) {
		return nil
	}
	return oneOf(parameter, name, append(facet.Names(), facet.OfExtension("NAME"))...)
}

func upTo(parameter string, value, most int) error {
	if value >= 1 && value <= most {
		return nil
	}
	return &RequestError{parameter, fmt.Sprintf("is %d; it must be from 1 to %d", value, most)}
}

func dateOrEmpty(parameter, value string) error {
	if _, err := time.Parse(time.DateOnly, value); err == nil || value == "" {
		return nil
	}
	return &RequestError{parameter, fmt.Sprintf("is %q; it must be a date like 2024-01-13", value)}
}
