package portal

import (
	"strings"

	"searchd/internal/metadata/facet"
	"searchd/query"
)

// reading is the line that says how a query was read.
type reading struct {
	Parts []string
	// Other leads to a search for just the words, or back from one.
	Other Link
}

// readingOf returns nil where a query was read as its words and no more.
func (a Address) readingOf(request query.Request, i query.Interpretation) *reading {
	const mostShown = 5
	if request.Literal && request.Text != "" {
		return &reading{[]string{a.T("literal")}, Link{a.T("not-literal"), a.With("literal").String()}}
	}
	r := &reading{Other: Link{a.T("just-the-words", request.Text), a.With("literal", "true").String()}}
	add := func(key string, values []string) {
		if len(values) > 0 {
			r.Parts = append(r.Parts, a.T(key, strings.Join(values[:min(len(values), mostShown)], "、")))
		}
	}
	var regions, periods, classes, also []string
	for _, place := range i.Regions {
		regions = append(regions, facet.Describe(facet.Region, place.Code).Label)
	}
	for _, period := range i.Periods {
		periods = append(periods, spanText(period))
	}
	for _, class := range i.Categories {
		classes = append(classes, a.value(class.Name))
	}
	for _, word := range i.Also {
		also = append(also, strings.ReplaceAll(word, "+", " "))
	}
	add("read-region", regions)
	add("read-period", periods)
	add("read-also", also)
	add("read-class", classes)
	if add("read-dropped", i.Dropped); r.Parts == nil {
		return nil
	}
	return r
}
