package portal

import (
	"cmp"
	"net/http"
	"slices"

	"searchd/internal/metadata/facet"
	"searchd/query"
	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

type topicsView struct {
	Topics, Others []query.FacetValue
}

func (p *Portal) topicsPage(c *site.Call) error {
	topics, others, err := p.CategoryTrees(c)
	if err != nil {
		return err
	}
	const mostOthers = 60 // the facets of a search have the rest
	empty := func(v query.FacetValue) bool { return v.Count == 0 }
	for i := range topics {
		topics[i].Children = slices.DeleteFunc(topics[i].Children, empty)
	}
	for i := range others {
		others[i].Children = others[i].Children[:min(len(others[i].Children), mostOthers)]
	}
	return p.Render(c, http.StatusOK, "topics", Frame{
		Title: p.T("topics"), Section: topicsPath, Crumbs: []Link{}, Page: topicsView{slices.DeleteFunc(topics, empty), others},
	})
}

// browse shows the records with one value of a facet. Its own links lead on to the search page.
func (p *Portal) browse(c *site.Call, name, value, label string, crumbs ...Link) error {
	here, err := p.AddressOf(c, site.SearchPath, searchParameters)
	if err != nil {
		return err
	}
	here.values.Set(name, value)
	view, f, err := here.results(c)
	if err != nil {
		return err
	}
	if view.Total == 0 && len(here.values) == 1 && (name != facet.Category || !facet.IsTopic(value)) {
		return query.ErrNotFound
	}
	if len(here.selections()) == 1 {
		view.Selected = nil // the heading says it
	}
	view.Heading, f.Title, f.Within, f.Scope, f.Page = label, label, label, []FormField{{name, value}}, view
	if f.Crumbs, f.Section = crumbs, providersPath; name == facet.Category {
		f.Section = topicsPath
		if view.Narrower, err = p.narrower(c, value); err != nil {
			return err
		}
	}
	return p.Render(c, http.StatusOK, "search", f)
}

func (p *Portal) narrower(c *site.Call, value string) (links []Choice, err error) {
	const most = 30
	all, err := p.AllOf(c, facet.Category)
	if i := slices.IndexFunc(all, func(v query.FacetValue) bool { return v.Value == value }); i >= 0 {
		for _, child := range all[i].Children[:min(len(all[i].Children), most)] {
			links = append(links, Choice{Link: Link{child.Label, p.topicURL(child.Value)}, Count: child.Count})
		}
	}
	return links, err
}

func (p *Portal) topicPage(c *site.Call) error {
	node, crumbs := facet.DescribeCategory(c.ID), []Link{{p.T("topics"), p.URL(topicsPath, nil)}}
	if node.Parent != "" {
		crumbs = append(crumbs, Link{p.value(facet.DescribeCategory(node.Parent).Label), p.topicURL(node.Parent)})
	}
	return p.browse(c, facet.Category, c.ID, p.value(node.Label), crumbs...)
}

func (p *Portal) providerPage(c *site.Call) error {
	return p.browse(c, facet.Provider, c.ID, c.ID, Link{p.T("providers"), p.URL(providersPath, nil)})
}

var providersParameters = &openapi.Operation{Parameters: []openapi.Parameter{site.PageParameter, {Name: FindProvider, Most: 100}}}

type providersView struct {
	Total     int
	Providers []query.FacetValue
	Find      FindForm
	Pages     []Choice
}

func (p *Portal) providersPage(c *site.Call) error {
	const size = 90
	here, err := p.AddressOf(c, providersPath, providersParameters)
	if err != nil {
		return err
	}
	sought, page := here.values.Get(FindProvider), cmp.Or(site.Number(here.values, "page"), 1)
	all, err := p.Service.FacetValues(c.Request().Context(), query.Request{Audience: c.Audience, FacetSize: facet.AllValues}, facet.Provider, sought)
	if err != nil {
		return err
	}
	return p.Render(c, http.StatusOK, "providers", Frame{Title: p.T("providers"), Section: providersPath, Crumbs: []Link{}, Page: providersView{
		Total: len(all), Providers: PageOf(all, page, size), Pages: here.Pager(page, size, len(all)),
		Find: FindForm{Action: p.BasePath + providersPath, Text: sought, State: here.Fields(FindProvider)},
	}})
}
