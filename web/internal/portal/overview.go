package portal

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"searchd/internal/metadata/facet"
	"searchd/query"
	"searchd/web/internal/site"
)

type overviewView struct {
	Total, Providers, Topics int
	// Columns has the charts of each side of the page.
	Columns [2][]chart
}

type chart struct {
	Title string
	Bars  []bar
}

type bar struct {
	Link
	Count int
	// Width is a percentage of the longest bar's.
	Width string
}

// Percent writes 0.5 as 50.0%.
func Percent(share float64) string { return strconv.FormatFloat(100*share, 'f', 1, 64) + "%" }

func (p *Portal) overviewPage(c *site.Call) error {
	response, err := p.Service.Search(c.Request().Context(), query.Request{
		Audience: c.Audience, Size: 1, FacetSize: facet.AllValues, Facets: []string{facet.Category, facet.Provider, facet.Sharing, facet.Opening, facet.Year},
	})
	if err != nil {
		return err
	}
	facets := response.Facets
	facets[facet.Category], facets[facet.Provider] = onlyTopics(facets[facet.Category]), namedProviders(facets[facet.Provider])
	slices.SortFunc(facets[facet.Year], func(a, b query.FacetValue) int { return strings.Compare(b.Value, a.Value) })
	view := overviewView{Total: response.Total, Providers: len(facets[facet.Provider]), Topics: len(facets[facet.Category])}
	for side, names := range [][]string{{facet.Category, facet.Sharing}, {facet.Provider, facet.Year, facet.Opening}} {
		for _, name := range names {
			if values := facets[name]; len(values) > 0 {
				view.Columns[side] = append(view.Columns[side], p.chart(name, values))
			}
		}
	}
	return p.Render(c, http.StatusOK, "overview", Frame{Title: p.T("overview"), Section: overviewPath, Crumbs: []Link{}, Page: view})
}

func (p *Portal) chart(name string, values []query.FacetValue) chart {
	most := 25
	if name == facet.Provider {
		most = 12
	}
	values = values[:min(len(values), most)]
	c, longest := chart{Title: p.T("chart." + name)}, slices.MaxFunc(values, func(a, b query.FacetValue) int { return a.Count - b.Count }).Count
	for _, v := range values {
		to := p.URL(site.SearchPath, url.Values{name: {v.Value}})
		switch name {
		case facet.Category:
			to = p.topicURL(v.Value)
		case facet.Provider:
			to = p.providerURL(v.Value)
		}
		c.Bars = append(c.Bars, bar{Link{p.value(v.Label), to}, v.Count, Percent(max(0.005, float64(v.Count)/float64(longest)))})
	}
	return c
}
