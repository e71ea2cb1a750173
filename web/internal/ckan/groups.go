package ckan

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"searchd/internal/metadata/facet"
	"searchd/query"
)

// group is an organization, a group or a tag.
type group struct {
	ID             string `json:"id"`
	Name           string `json:"name"`
	DisplayName    string `json:"display_name"`
	State          string `json:"state"`
	Title          string `json:"title,omitempty"`
	Type           string `json:"type,omitempty"`
	IsOrganization bool   `json:"is_organization,omitzero"`
	PackageCount   *int   `json:"package_count,omitzero"`
}

func groupOf(name, value string) group {
	g := group{ID: uuidOf(name, value), Name: nameOf(name, value), DisplayName: value, State: "active"}
	switch name {
	case facet.Provider:
		g.Title, g.Type, g.IsOrganization = value, "organization", true
	case facet.Category:
		g.Title, g.Type = facet.DescribeCategory(value).Label, "group"
		g.DisplayName = g.Title
	}
	return g
}

// shower answers for one group or organization. A harvester asks by id, and creates what it is
// given. So only that answer has a name that CKAN takes: lower-case ASCII.
func shower(name string) Action {
	return func(a *API, ctx context.Context, p Parameters) (any, error) {
		id := p.text("id")
		if id == "" {
			return nil, &query.RequestError{Parameter: "id", Problem: "is missing"}
		}
		values, err := a.allValues(ctx, name, "")
		for _, v := range values {
			g := groupOf(name, v.Value)
			plain := g.ID
			if name == facet.Category {
				plain = strings.ToLower(v.Value)
			}
			if id == g.ID || id == plain {
				g.Name = plain
			} else if id != g.Name {
				continue
			}
			g.PackageCount = &v.Count
			return g, err
		}
		return nil, cmp.Or(err, query.ErrNotFound)
	}
}

func lister(name string) Action {
	return func(a *API, ctx context.Context, p Parameters) (any, error) {
		limit, offset, err := p.window("limit", "offset", math.MaxInt32)
		if err != nil {
			return nil, err
		}
		values, err := a.allValues(ctx, name, cmp.Or(p.text("q"), p.text("query")))
		if !strings.HasPrefix(p.text("sort"), "package") {
			slices.SortFunc(values, func(x, y query.FacetValue) int { return strings.Compare(x.Value, y.Value) })
		}
		if order := p.text("sort"); strings.HasPrefix(order, "package") != strings.HasSuffix(order, "desc") && strings.Contains(order, " ") {
			slices.Reverse(values)
		}
		values = merged(name, values)
		values = values[min(offset, len(values)):]
		listed := []any{}
		for _, v := range values[:min(limit, len(values))] {
			if g := groupOf(name, v.Value); p.flag("all_fields") {
				g.PackageCount, listed = &v.Count, append(listed, &g)
			} else {
				listed = append(listed, g.Name)
			}
		}
		return listed, err
	}
}

// merged keeps the first of the values that have one name here, with the count of them all.
func merged(name string, values []query.FacetValue) (distinct []query.FacetValue) {
	places := map[string]int{}
	for _, v := range values {
		served := nameOf(name, v.Value)
		if i, again := places[served]; again {
			distinct[i].Count += v.Count
		} else {
			places[served], distinct = len(distinct), append(distinct, v)
		}
	}
	return distinct
}

// offered flattens the category tree, and leaves of it the classes of GB/T 21063.4.
func offered(name string, values []query.FacetValue) (flat []query.FacetValue) {
	for _, v := range values {
		if (name != facet.Category || facet.IsTopic(v.Value)) && (name != facet.Provider || v.Value != facet.NoProvider) {
			flat = append(append(flat, v), v.Children...)
		}
	}
	slices.SortStableFunc(flat, func(x, y query.FacetValue) int { return y.Count - x.Count })
	return flat
}
