package query

import "searchd/catalog"

// Response is one page of a search. Its JSON form is the API's.
type Response struct {
	// Total counts all hits exactly.
	Total int `json:"total"`
	// Relaxed is true if no record has every term, and the hits have only some.
	Relaxed bool                    `json:"relaxed"`
	Page    int                     `json:"page"`
	Size    int                     `json:"size"`
	Hits    []Hit                   `json:"hits"`
	Facets  map[string][]FacetValue `json:"facets"`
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
	// Highlights has escaped HTML with <mark> around the matches, for each of
	// title, abstract, keywords, providers, categories, items and extensions that has one.
	Highlights map[string]string `json:"highlights"`
}

// FacetValue is a value of a facet, and the number of hits that there are with
// it as that facet's only selection.
type FacetValue struct {
	// Value is what the facet's filter takes.
	Value string `json:"value"`
	Label string `json:"label"`
	Count int    `json:"count"`
	// Scheme and Children are set for categories only.
	Scheme   string       `json:"scheme,omitempty"`
	Children []FacetValue `json:"children,omitempty"`
}
