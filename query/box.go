package query

import (
	"context"

	"searchd/catalog"
	"searchd/index"
	"searchd/internal/metadata/facet"
)

// withBox turns a request's Box into a condition on the stated boxes that meet it.
func (g *generation) withBox(ctx context.Context, r Request) (Request, error) {
	if r.Box == "" {
		return r, nil
	}
	wanted, ok := catalog.ParseBox(r.Box)
	if !ok {
		return r, &RequestError{"bbox", "must be west,south,east,north in degrees, like 118.3,29.2,120.7,30.6"}
	}
	all, err := g.engine.Search(ctx, index.Request{Audience: r.Audience, Facets: map[string]int{facet.Box: 0}})
	if err != nil {
		return r, err
	}
	meeting := Condition{Facet: facet.Box}
	for _, c := range all.Facets[facet.Box] {
		if box, ok := catalog.ParseBox(c.Value); ok && box.Meets(wanted) {
			meeting.Values = append(meeting.Values, c.Value)
		}
	}
	r.Conditions = append(r.Conditions, meeting)
	return r, nil
}
