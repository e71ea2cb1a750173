package portal

import (
	"maps"
	"slices"
	"strings"

	"searchd/internal/metadata/facet"
	"searchd/query"
	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

// FindProvider is the parameter that narrows a list of providers.
const FindProvider = "find_provider"

// facetGroup shows its first values, and the rest on request.
type facetGroup struct {
	Name, Label string
	First, Rest []Choice
	// Find is set for a group that can be searched.
	Find *FindForm
}

// FindForm narrows a list of providers.
type FindForm struct {
	Action, Text string
	State        []FormField
}

// facets lists those that the portal shows, with those that profiles add. The labels are by name.
func (p *Portal) facets() (names []string, labels map[string]string) {
	names, labels = []string{facet.Category, facet.Region, facet.Sharing, facet.Opening, facet.Provider, facet.Format, facet.Frequency, facet.Year}, map[string]string{}
	for _, name := range names {
		labels[name] = p.T("facet." + name)
	}
	for _, standard := range p.Profiles {
		for _, e := range standard.Elements {
			if name := facet.OfExtension(e.Name); e.Facet && labels[name] == "" && len(names) < 30 {
				names, labels[name] = append(names, name), e.Chinese
			}
		}
	}
	return names, labels
}

func (a Address) facetGroups(names []string, labels map[string]string, facets map[string][]query.FacetValue) (groups []facetGroup) {
	add := func(label, name string, values []query.FacetValue) {
		const shownAtFirst = 6
		group := facetGroup{Name: name, Label: label}
		sought := a.values.Get(FindProvider)
		for i, c := range a.choices(name, values) {
			if i < shownAtFirst || c.Chosen || c.Children != nil || len(values) == shownAtFirst+1 || (name == facet.Provider && sought != "") {
				group.First = append(group.First, c)
			} else {
				group.Rest = append(group.Rest, c)
			}
		}
		if name == facet.Provider && (group.Rest != nil || sought != "") {
			group.Find = &FindForm{Action: a.BasePath + a.path, Text: sought, State: a.Fields(FindProvider)}
		}
		if len(values) > 0 || group.Find != nil {
			groups = append(groups, group)
		}
	}
	for _, name := range names {
		switch values := facets[name]; name {
		case facet.Category:
			add(labels[name], name, onlyTopics(values))
		case facet.Region:
			add(labels[name], name, a.severalRegions(values))
		case facet.Year:
			add(labels[name], name, slices.SortedFunc(slices.Values(values), func(x, y query.FacetValue) int { return strings.Compare(y.Value, x.Value) }))
		default:
			add(labels[name], name, values)
		}
	}
	const mostSchemes = 4
	others := slices.DeleteFunc(slices.Clone(facets[facet.Category]), func(v query.FacetValue) bool { return facet.IsTopic(v.Value) })
	for _, scheme := range others[:min(len(others), mostSchemes)] {
		add(a.value(scheme.Label), facet.Category, scheme.Children)
	}
	return groups
}

// severalRegions starts the tree where there is a choice, so that a city's catalog shows its districts, or nothing.
func (a Address) severalRegions(values []query.FacetValue) []query.FacetValue {
	if a.values.Has(facet.Region) {
		return values
	}
	for len(values) == 1 {
		values = values[0].Children
	}
	return values
}

// choices shows a value's children once it, or one of them, is chosen.
func (a Address) choices(name string, values []query.FacetValue) []Choice {
	choices, chosen := make([]Choice, len(values)), a.values[name]
	for i, v := range values {
		c := Choice{Link: Link{a.value(v.Label), a.With(FindProvider).toggled(name, v.Value).String()}, Count: v.Count, Chosen: slices.Contains(chosen, v.Value)}
		within := slices.ContainsFunc(chosen, func(other string) bool { return liesIn(name, other, v.Value) })
		if len(v.Children) > 0 && within {
			c.Children = a.choices(name, v.Children)
		}
		choices[i] = c
	}
	return choices
}

// selection is one filter that is set.
type selection struct {
	name string
	// chips lead to the search without each of its values.
	chips []Link
}

func (a Address) selections() (all []selection) {
	for _, name := range slices.Sorted(maps.Keys(a.values)) {
		s := selection{name: name}
		isDate := slices.ContainsFunc(site.Selecting, func(p openapi.Parameter) bool { return p.Name == name && p.Type == openapi.Date })
		for _, value := range a.values[name] {
			label := facet.Describe(name, value).Label
			if name == facet.Series {
				label = a.T("one-series")
			} else if isDate {
				label = a.T(name) + " " + value
			}
			s.chips = append(s.chips, Link{a.value(label), a.toggled(name, value).String()})
		}
		if isDate || facet.Exists(name) {
			all = append(all, s)
		}
	}
	return all
}

func (a Address) unfiltered() Address {
	for _, s := range a.selections() {
		a = a.With(s.name)
	}
	return a.With(FindProvider)
}

// waysOn returns what could be dropped from a search that finds nothing, with the hits that each gives.
func (a Address) waysOn(c *site.Call) (ways []Choice, err error) {
	const mostTried = 8
	try := func(label string, next Address) {
		request := site.SearchRequest(next.values, c.Audience)
		request.Size, request.Facets = 1, []string{}
		if response, failure := a.Service.Search(c.Request().Context(), request); failure != nil {
			err = failure
		} else if response.Total > 0 && !slices.ContainsFunc(ways, func(way Choice) bool { return way.URL == next.String() }) {
			ways = append(ways, Choice{Link: Link{label, next.String()}, Count: response.Total})
		}
	}
	selections := a.selections()
	for _, s := range selections[:min(len(selections), mostTried)] {
		var labels []string
		for _, chip := range s.chips {
			labels = append(labels, chip.Label)
		}
		try(a.T("without", strings.Join(labels, "、")), a.With(s.name))
	}
	if len(selections) > 1 {
		try(a.T("clear-filters"), a.unfiltered())
	}
	if text := a.values.Get("q"); text != "" && selections != nil {
		try(a.T("without", text), a.With("q"))
	}
	try(a.T("all-resources"), a.unfiltered().With("q"))
	return ways, err
}
