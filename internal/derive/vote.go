package derive

import (
	"searchd/catalog"
	"searchd/internal/derive/region"
)

// Vote guesses the region of a source from what the public sees of its records, since
// the guess shows in every one of them. Its zero value is ready.
type Vote struct{ places region.Vote }

// Add counts a whole record.
func (v *Vote) Add(r *catalog.Record) {
	view := r.View(catalog.Public)
	if view == nil {
		return
	}
	links := make([]string, len(view.Links))
	for i, link := range view.Links {
		links[i] = link.URL
	}
	v.places.Add(regionText(view), view.Abstract, links)
}

// Region returns the code of the source's region, or "" if the records leave a doubt.
func (v *Vote) Region(source string) string { return v.places.Region(source) }
