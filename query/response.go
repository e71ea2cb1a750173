package query

import (
	"searchd/catalog"
	"searchd/index"
)

// Response is one page of a search. Its JSON form is the API's.
type Response struct {
	// Total counts all hits exactly.
	Total int `json:"total"`
	// Series counts the series among them, if the request collapses those.
	Series int `json:"series,omitzero"`
	// Relaxed is true if no record has every term, and the hits have only some, or are a correction's.
	Relaxed bool `json:"relaxed"`
	// Correction is set if the query finds little or nothing, and one like it finds more.
	Correction *Correction `json:"correction,omitempty"`
	// Interpretation says how the query was read.
	Interpretation Interpretation `json:"interpretation,omitzero"`
	Page           int            `json:"page"`
	Size           int            `json:"size"`
	// NextCursor leads to the next page, if there is one.
	NextCursor string                  `json:"next_cursor,omitempty"`
	Hits       []Hit                   `json:"hits"`
	Facets     map[string][]FacetValue `json:"facets"`
}

// Correction is a query that may have been meant.
type Correction struct {
	Text string `json:"text"`
	// Applied is true if the hits are those of Text, since the query has none. Otherwise it is only offered.
	Applied bool `json:"applied"`
}

// Hit is what a result list shows of a record.
type Hit struct {
	ID         string             `json:"id"`
	Standard   string             `json:"standard"`
	Source     string             `json:"source"`
	Title      string             `json:"title"`
	Abstract   string             `json:"abstract"`
	Keywords   []string           `json:"keywords"`
	Providers  []catalog.Party    `json:"providers"`
	Categories []catalog.Category `json:"categories"`
	Sharing    []catalog.Sharing  `json:"sharing"`
	Opening    []catalog.Opening  `json:"opening"`
	Formats    []string           `json:"formats"`
	Frequency  string             `json:"frequency,omitempty"`
	Published  string             `json:"published,omitempty"`
	Updated    string             `json:"updated,omitempty"`
	Derived    catalog.Derived    `json:"derived,omitzero"`
	// SeriesSize counts the hits that this one stands for, itself included, if the request collapses series.
	SeriesSize int `json:"series_size,omitzero"`
	// Highlights has escaped HTML with <mark> around the matches, for each of
	// title, abstract, keywords, providers, categories, items and extensions that has one.
	Highlights map[string]string `json:"highlights"`
	// Explanation is set if the request asks for it.
	Explanation *Explanation `json:"explanation,omitempty"`
	// Record is all that the audience may see of it.
	Record *catalog.Record `json:"-"`
}

func hitOf(r *catalog.Record) Hit {
	return Hit{
		ID: r.ID, Standard: r.Standard, Source: r.Source, Title: r.Title, Abstract: r.Abstract,
		Keywords: r.Keywords, Providers: r.Providers, Categories: r.Categories,
		Sharing: r.Sharing, Opening: r.Opening, Formats: r.Formats, Frequency: r.Frequency,
		Published: r.Published, Updated: r.Updated, Derived: r.Derived, Highlights: map[string]string{}, Record: r,
	}
}

// Explanation says how a hit's score came about: it is the sum of its parts, times the boost.
type Explanation struct {
	Score float64 `json:"score"`
	// Boost is above 1 if one field has the whole query, and higher if the title is just that.
	Boost float64 `json:"boost"`
	// First is true if the hit comes before others whatever its score: it has what was typed
	// and they only a synonym or a sound, or it has a phrase that they lack.
	First bool        `json:"first"`
	Parts []ScorePart `json:"parts"`
}

// ScorePart is what one term in one field adds to a score.
type ScorePart struct {
	Field string `json:"field"`
	Term  string `json:"term"`
	// Kind is "unit", "bigram", "word", "pinyin", "initials" or "identifier".
	Kind  string  `json:"kind"`
	Count int     `json:"count"`
	Score float64 `json:"score"`
}

func explanationOf(e index.Explanation) *Explanation {
	explanation := &Explanation{Score: e.Score, Boost: e.Boost, First: e.First, Parts: []ScorePart{}}
	for _, part := range e.Parts {
		explanation.Parts = append(explanation.Parts, ScorePart{part.Field.String(), part.Term.Text, part.Term.Kind.String(), part.Count, part.Score})
	}
	return explanation
}

// FacetValue is a value of a facet, and the number of hits that there are with
// it as that facet's only selection.
type FacetValue struct {
	// Value is what the facet's filter takes.
	Value string `json:"value"`
	Label string `json:"label"`
	Count int    `json:"count"`
	// Scheme is set for categories, and Children for them and for regions.
	Scheme   string       `json:"scheme,omitempty"`
	Children []FacetValue `json:"children,omitempty"`
}
