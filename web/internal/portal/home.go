package portal

import (
	"net/http"
	"slices"

	"searchd/internal/metadata/facet"
	"searchd/query"
	"searchd/web/internal/site"
)

type homeView struct {
	Total             int
	Topics, Providers []query.FacetValue
	Recent            []hitView
}

func (p *Portal) homePage(c *site.Call) error {
	response, err := p.Service.Search(c.Request().Context(),
		query.Request{Audience: c.Audience, Size: 6, Collapse: facet.Series, Facets: []string{facet.Category, facet.Provider}, FacetSize: 10})
	if err != nil {
		return err
	}
	return p.Render(c, http.StatusOK, "home", Frame{Section: "/", Page: homeView{
		Total: response.Total, Recent: hitViews(response.Hits), Topics: onlyTopics(response.Facets[facet.Category]), Providers: namedProviders(response.Facets[facet.Provider]),
	}})
}

func onlyTopics(values []query.FacetValue) []query.FacetValue {
	return slices.DeleteFunc(slices.Clone(values), func(v query.FacetValue) bool { return !facet.IsTopic(v.Value) })
}

func namedProviders(values []query.FacetValue) []query.FacetValue {
	return slices.DeleteFunc(slices.Clone(values), func(v query.FacetValue) bool { return v.Value == facet.NoProvider })
}
