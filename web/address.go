package web

import (
	"maps"
	"net/url"
	"slices"

	"searchd/internal/metadata/facet"
)

// address is the current page with its parameters. All of the page's state is in it.
type address struct {
	*portal
	path   string
	values url.Values
}

// addressOf drops the parameters that are empty or that a page does not take, since forms and shared links pick up all kinds.
func (p *portal) addressOf(c *call, path string, takes *operation) (address, error) {
	values := url.Values{}
	for name, list := range c.values {
		if list = slices.DeleteFunc(slices.Clone(list), func(value string) bool { return value == "" }); len(list) > 0 && takes.Takes(name) {
			values[name] = list
		}
	}
	return address{p, path, values}, takes.Check(values)
}

// with returns the first page of this one with a parameter changed.
func (a address) with(name string, values ...string) address {
	a.values = maps.Clone(a.values)
	a.values.Del("page")
	if a.values[name] = values; len(values) == 0 {
		a.values.Del(name)
	}
	return a
}

func (a address) at(path string) address {
	a.path = path
	return a
}

func (a address) String() string { return a.url(a.path, a.values) }

// fields returns the state as a form's, without the parameters that the form has of its own.
func (a address) fields(own ...string) (fields []formField) {
	if a.language != chinese {
		fields = append(fields, formField{"lang", a.language})
	}
	for _, name := range slices.Sorted(maps.Keys(a.values)) {
		for _, value := range a.values[name] {
			if name != "page" && !slices.Contains(own, name) {
				fields = append(fields, formField{name, value})
			}
		}
	}
	return fields
}

// toggled selects a value or lets it go. A category takes the place of those
// above and below it, so that choosing a subclass narrows the search.
func (a address) toggled(name, value string) address {
	parent := func(v string) string {
		if name != facet.Category {
			return ""
		}
		return facet.DescribeCategory(v).Parent
	}
	others := slices.DeleteFunc(slices.Clone(a.values[name]), func(v string) bool {
		return v == value || v == parent(value) || parent(v) == value
	})
	if slices.Contains(a.values[name], value) {
		return a.with(name, others...)
	}
	return a.with(name, append(others, value)...)
}

func (a address) pager(current, size, total int) []choice {
	const around = 2
	last := (total + size - 1) / size
	if last == 0 || (last == 1 && current == 1) {
		return nil
	}
	to := func(label string, page int) choice {
		return choice{link: link{label, a.with("page", itoa(page)).String()}, Chosen: page == current}
	}
	var pages []choice
	if current > 1 {
		pages = append(pages, to(a.t("previous"), min(current-1, last)))
	}
	first := max(1, min(current-around, last-2*around))
	for page := first; page <= min(last, first+2*around); page++ {
		pages = append(pages, to(itoa(page), page))
	}
	if current < last {
		pages = append(pages, to(a.t("next"), current+1))
	}
	return pages
}
