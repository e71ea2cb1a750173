package ckan

import (
	"cmp"
	"fmt"
	"strings"

	"searchd/catalog"
	"searchd/internal/metadata/facet"
	"searchd/web/internal/linkeddata"
)

// dataset is a package.
type dataset struct {
	ID           string     `json:"id"`
	Name         string     `json:"name"`
	Type         string     `json:"type"`
	State        string     `json:"state"`
	Private      bool       `json:"private"`
	Title        string     `json:"title"`
	Notes        string     `json:"notes"`
	URL          string     `json:"url"`
	Author       string     `json:"author"`
	Version      string     `json:"version"`
	LicenseID    *string    `json:"license_id"`
	Created      *string    `json:"metadata_created"`
	Modified     *string    `json:"metadata_modified"`
	OwnerOrg     *string    `json:"owner_org"`
	Organization *group     `json:"organization"`
	Groups       []group    `json:"groups"`
	Tags         []group    `json:"tags"`
	Resources    []resource `json:"resources"`
	Extras       []extra    `json:"extras"`
	NumTags      int        `json:"num_tags"`
	NumResources int        `json:"num_resources"`
}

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

type resource struct {
	ID        string `json:"id"`
	PackageID string `json:"package_id"`
	Name      string `json:"name"`
	URL       string `json:"url"`
	Format    string `json:"format"`
}

type extra struct {
	Key   string `json:"key"`
	Value string `json:"value"`
}

func groupOf(name, value string) group {
	g := group{ID: value, Name: value, DisplayName: value, State: "active"}
	switch name {
	case facet.Provider:
		g.Title, g.Type, g.IsOrganization = value, "organization", true
	case facet.Category:
		g.Title, g.Type = facet.DescribeCategory(value).Label, "group"
		g.DisplayName = g.Title
	}
	return g
}

func midnight(date string) *string {
	if date == "" {
		return nil
	}
	return new(date + "T00:00:00.000000")
}

func (a *API) packageOf(r *catalog.Record) dataset {
	d := dataset{
		ID: r.ID, Name: r.ID, Type: "dataset", State: "active", Private: r.HiddenReason() != "", Title: r.Title, Notes: r.Abstract,
		URL: a.RecordURL(r.ID), Version: r.Version, Created: midnight(cmp.Or(r.Published, r.Updated)), Modified: midnight(r.Date()),
	}
	if providers := linkeddata.Providers(r); providers != nil && r.Derived.Providers != nil {
		owner := groupOf(facet.Provider, r.Derived.Providers[0])
		d.Author, d.Organization, d.OwnerOrg = strings.Join(providers, "、"), &owner, &owner.ID
	}
	for _, value := range facet.Values(r, facet.Category, a.Local) {
		if facet.IsTopic(value) {
			d.Groups = append(d.Groups, groupOf(facet.Category, value))
		}
	}
	for _, keyword := range r.Keywords {
		d.Tags = append(d.Tags, groupOf(facet.Keyword, keyword))
	}
	add := func(url, format string) {
		d.Resources = append(d.Resources, resource{fmt.Sprint(r.ID, "#", len(d.Resources)+1), r.ID, r.Title, url, format})
	}
	for _, link := range linkeddata.Links(r) {
		add(link, "")
	}
	for _, format := range r.Formats { // a record does not say which link has which
		add(d.URL, format)
	}
	for _, name := range []string{facet.Sharing, facet.Opening, facet.Frequency, facet.ResourceID, facet.Standard} {
		if values := facet.Values(r, name, a.Local); len(values) > 0 {
			d.Extras = append(d.Extras, extra{name, strings.Join(values, "、")})
		}
	}
	d.NumTags, d.NumResources = len(d.Tags), len(d.Resources)
	return d
}
