package web

import (
	"cmp"
	"net/http"
	"slices"

	"searchd/internal/metadata/facet"
	"searchd/query"
)

type topicsView struct {
	Topics, Others []query.FacetValue
}

func (p *portal) topicsPage(c *call) error {
	topics, others, err := p.categoryTrees(c)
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
	return p.render(c, http.StatusOK, "topics", frame{
		Title: p.t("topics"), Section: topicsPath, Crumbs: []link{}, Page: topicsView{slices.DeleteFunc(topics, empty), others},
	})
}

// browse shows the records with one value of a facet. Its own links lead on to the search page.
func (p *portal) browse(c *call, name, value, label string, crumbs ...link) error {
	here, err := p.addressOf(c, searchPath, searchParameters)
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
	view.Heading, f.Title, f.Within, f.Scope, f.Page = label, label, label, []formField{{name, value}}, view
	if f.Crumbs, f.Section = crumbs, providersPath; name == facet.Category {
		f.Section = topicsPath
		if view.Narrower, err = p.narrower(c, value); err != nil {
			return err
		}
	}
	return p.render(c, http.StatusOK, "search", f)
}

func (p *portal) narrower(c *call, value string) (links []choice, err error) {
	const most = 30
	all, err := p.allOf(c, facet.Category)
	if i := slices.IndexFunc(all, func(v query.FacetValue) bool { return v.Value == value }); i >= 0 {
		for _, child := range all[i].Children[:min(len(all[i].Children), most)] {
			links = append(links, choice{link: link{child.Label, p.topicURL(child.Value)}, Count: child.Count})
		}
	}
	return links, err
}

func (p *portal) topicPage(c *call) error {
	node, crumbs := facet.DescribeCategory(c.id), []link{{p.t("topics"), p.url(topicsPath, nil)}}
	if node.Parent != "" {
		crumbs = append(crumbs, link{p.value(facet.DescribeCategory(node.Parent).Label), p.topicURL(node.Parent)})
	}
	return p.browse(c, facet.Category, c.id, p.value(node.Label), crumbs...)
}

func (p *portal) providerPage(c *call) error {
	return p.browse(c, facet.Provider, c.id, c.id, link{p.t("providers"), p.url(providersPath, nil)})
}

var providersParameters = &operation{Parameters: parameters{pageParameter, {Name: findProvider, Most: 100}}}

type providersView struct {
	Total     int
	Providers []query.FacetValue
	Find      findForm
	Pages     []choice
}

func (p *portal) providersPage(c *call) error {
	const size = 90
	here, err := p.addressOf(c, providersPath, providersParameters)
	if err != nil {
		return err
	}
	sought, page := here.values.Get(findProvider), cmp.Or(number(here.values, "page"), 1)
	all, err := p.service.FacetValues(c.Request().Context(), query.Request{Audience: c.audience, FacetSize: facet.AllValues}, facet.Provider, sought)
	if err != nil {
		return err
	}
	return p.render(c, http.StatusOK, "providers", frame{Title: p.t("providers"), Section: providersPath, Crumbs: []link{}, Page: providersView{
		Total: len(all), Providers: pageOf(all, page, size), Pages: here.pager(page, size, len(all)),
		Find: findForm{Action: p.BasePath + providersPath, Text: sought, State: here.fields(findProvider)},
	}})
}

func pageOf[T any](all []T, page, size int) []T {
	return all[min(len(all), (page-1)*size):min(len(all), page*size)]
}
