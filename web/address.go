package web

import (
	"maps"
	"net/url"
	"slices"
	"strconv"

	"searchd/internal/facet"
	"searchd/query"
)

// address is the current search. All of the page's state is in it.
type address url.Values

// with returns the URL of the first page of this search with one parameter changed.
func (a address) with(name string, values ...string) string {
	next := url.Values(maps.Clone(a))
	next.Del("page")
	if next[name] = values; len(values) == 0 {
		next.Del(name)
	}
	return searchURL(next)
}

// toggled selects a value or lets it go. A category takes the place of those
// above and below it, so that choosing a subclass narrows the search.
func (a address) toggled(name, value string) string {
	parent := func(v string) string {
		if name != facet.Category {
			return ""
		}
		return facet.DescribeCategory(v).Parent
	}
	others := slices.DeleteFunc(slices.Clone(a[name]), func(v string) bool {
		return v == value || v == parent(value) || parent(v) == value
	})
	if slices.Contains(a[name], value) {
		return a.with(name, others...)
	}
	return a.with(name, append(others, value)...)
}

func (a address) selections() []link {
	var links []link
	for _, name := range slices.Sorted(maps.Keys(a)) {
		if !facet.Exists(name) {
			continue
		}
		for _, value := range a[name] {
			label := value
			if name == facet.Category {
				label = facet.DescribeCategory(value).Label
			}
			if value != "" {
				links = append(links, link{label, a.toggled(name, value)})
			}
		}
	}
	for _, bound := range []struct{ name, label string }{{"published_from", "发布不早于 "}, {"published_to", "发布不晚于 "}} {
		if date := url.Values(a).Get(bound.name); date != "" {
			links = append(links, link{bound.label + date, a.with(bound.name)})
		}
	}
	return links
}

func (a address) facetGroups(facets map[string][]query.FacetValue) []facetGroup {
	var groups []facetGroup
	add := func(label, name string, values []query.FacetValue) {
		const shownAtFirst = 8
		group := facetGroup{Label: label}
		for i, c := range a.choices(name, values) {
			if i < shownAtFirst || c.Chosen || c.Children != nil {
				group.First = append(group.First, c)
			} else {
				group.Rest = append(group.Rest, c)
			}
		}
		if len(values) > 0 {
			groups = append(groups, group)
		}
	}
	categories := facets[facet.Category]
	add("主题分类", facet.Category, slices.DeleteFunc(slices.Clone(categories), func(v query.FacetValue) bool { return !isTopic(v) }))
	add("共享类型", facet.Sharing, facets[facet.Sharing])
	add("开放类型", facet.Opening, facets[facet.Opening])
	add("提供单位", facet.Provider, facets[facet.Provider])
	for _, scheme := range categories {
		if !isTopic(scheme) {
			add(scheme.Label, facet.Category, scheme.Children)
		}
	}
	return groups
}

// choices shows a value's children once it, or one of them, is chosen.
func (a address) choices(name string, values []query.FacetValue) []choice {
	choices := make([]choice, len(values))
	for i, v := range values {
		c := choice{link: link{v.Label, a.toggled(name, v.Value)}, Count: v.Count, Chosen: slices.Contains(a[name], v.Value)}
		within := slices.ContainsFunc(v.Children, func(child query.FacetValue) bool { return slices.Contains(a[name], child.Value) })
		if len(v.Children) > 0 && (c.Chosen || within) {
			c.Children = a.choices(name, v.Children)
		}
		choices[i] = c
	}
	return choices
}

func (a address) pager(response *query.Response) []choice {
	const around = 2
	current, last := response.Page, (response.Total+response.Size-1)/response.Size
	if last == 0 || (last == 1 && current == 1) {
		return nil
	}
	to := func(label string, page int) choice {
		return choice{link: link{label, a.with("page", strconv.Itoa(page))}, Chosen: page == current}
	}
	var pages []choice
	if current > 1 {
		pages = append(pages, to("上一页", min(current-1, last)))
	}
	first := max(1, min(current-around, last-2*around))
	for page := first; page <= min(last, first+2*around); page++ {
		pages = append(pages, to(strconv.Itoa(page), page))
	}
	if current < last {
		pages = append(pages, to("下一页", current+1))
	}
	return pages
}
