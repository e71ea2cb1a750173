package ckan

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"searchd/catalog"
	"searchd/internal/metadata/facet"
	"searchd/internal/storage/store"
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

// timeLayout is CKAN's, and in UTC.
const timeLayout = "2006-01-02T15:04:05.000000"

func (a *API) packagesOf(ctx context.Context, records []*catalog.Record) (packages []any, err error) {
	var times store.Times
	if a.Store != nil {
		ids := make([]string, len(records))
		for i, r := range records {
			ids[i] = r.ID
		}
		times, err = a.Store.TimesOf(ctx, a.Audience, ids)
	}
	for _, r := range records {
		d := a.packageOf(r)
		if at, known := times[r.ID]; known {
			d.Modified = new(at.Format(timeLayout))
		}
		packages = append(packages, d)
	}
	return packages, err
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
		URL: a.RecordURL(r.ID), Version: fmt.Sprintf("%.*s", longestName, r.Version),
		Created: midnight(cmp.Or(r.Published, r.Updated)), Modified: midnight(r.Date()),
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
		if tag := groupOf(facet.Keyword, keyword); strings.TrimSpace(keyword) != "" && !slices.ContainsFunc(d.Tags, func(g group) bool { return g.Name == tag.Name }) {
			d.Tags = append(d.Tags, tag)
		}
	}
	add := func(url, format string) {
		d.Resources = append(d.Resources, resource{uuidOf("resource", r.ID, fmt.Sprint(len(d.Resources))), r.ID, r.Title, url, format})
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
	for _, e := range []extra{{"updated", r.Updated}, {"origin", r.Origin.URL}, {"searchd_trail", strings.Join(linkeddata.Trail(r, a.Name), " ")}} {
		if e.Value != "" {
			d.Extras = append(d.Extras, e)
		}
	}
	d.NumTags, d.NumResources = len(d.Tags), len(d.Resources)
	return d
}
