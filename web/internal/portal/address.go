package portal

import (
	"maps"
	"net/url"
	"slices"
	"strconv"

	"searchd/internal/metadata/facet"
	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

// Address is the current page with its parameters. All of the page's state is in it.
type Address struct {
	*Portal
	path   string
	values url.Values
}

// AddressOf drops the parameters that are empty or that a page does not take, since forms and shared links pick up all kinds.
func (p *Portal) AddressOf(c *site.Call, path string, takes *openapi.Operation) (Address, error) {
	values := url.Values{}
	for name, list := range c.Values {
		if list = slices.DeleteFunc(slices.Clone(list), func(value string) bool { return value == "" }); len(list) > 0 && takes.Takes(name) {
			values[name] = list
		}
	}
	return Address{p, path, values}, takes.Check(values)
}

// With returns the first page of this one with a parameter changed.
func (a Address) With(name string, values ...string) Address {
	a.values = maps.Clone(a.values)
	a.values.Del("page")
	if a.values[name] = values; len(values) == 0 {
		a.values.Del(name)
	}
	return a
}

func (a Address) at(path string) Address {
	a.path = path
	return a
}

func (a Address) String() string { return a.URL(a.path, a.values) }

// Fields returns the state as a form's, without the parameters that the form has of its own.
func (a Address) Fields(own ...string) (fields []FormField) {
	if a.language != chinese {
		fields = append(fields, FormField{"lang", a.language})
	}
	for _, name := range slices.Sorted(maps.Keys(a.values)) {
		for _, value := range a.values[name] {
			if name != "page" && !slices.Contains(own, name) {
				fields = append(fields, FormField{name, value})
			}
		}
	}
	return fields
}

// toggled selects a value or lets it go. In a tree it takes the place of those
// above and below it, so that choosing a subclass narrows the search.
func (a Address) toggled(name, value string) Address {
	others := slices.DeleteFunc(slices.Clone(a.values[name]), func(v string) bool { return liesIn(name, v, value) || liesIn(name, value, v) })
	if slices.Contains(a.values[name], value) {
		return a.With(name, others...)
	}
	return a.With(name, append(others, value)...)
}

// liesIn reports whether a value of a facet is another, or is under it.
func liesIn(name, value, other string) bool {
	return value == other || (value != "" && liesIn(name, facet.Describe(name, value).Parent, other))
}

// Pager links to the pages around the current one.
func (a Address) Pager(current, size, total int) []Choice {
	const around = 2
	last := (total + size - 1) / size
	if last == 0 || (last == 1 && current == 1) {
		return nil
	}
	to := func(label string, page int) Choice {
		return Choice{Link: Link{label, a.With("page", strconv.Itoa(page)).String()}, Chosen: page == current}
	}
	var pages []Choice
	if current > 1 {
		pages = append(pages, to(a.T("previous"), min(current-1, last)))
	}
	first := max(1, min(current-around, last-2*around))
	for page := first; page <= min(last, first+2*around); page++ {
		pages = append(pages, to(strconv.Itoa(page), page))
	}
	if current < last {
		pages = append(pages, to(a.T("next"), current+1))
	}
	return pages
}

// Values has the parameters that the page takes.
func (a Address) Values() url.Values { return a.values }

// PageOf cuts a page, counted from 1, out of a list.
func PageOf[T any](all []T, page, size int) []T {
	return all[min(len(all), (page-1)*size):min(len(all), page*size)]
}
