package portal

import (
	"cmp"
	"html/template"
	"net/http"
	"net/url"

	"searchd/catalog"
	"searchd/internal/formats/export"
	"searchd/internal/intake/readback"
	"searchd/internal/metadata/facet"
	"searchd/query"
	"searchd/web/internal/linkeddata"
	"searchd/web/internal/site"
)

type recordView struct {
	*catalog.Record
	Hidden bool
	// Access has the conditions of use, which come first.
	Access, Basics, Others []row
	ItemTable              itemTable
	Addresses              []resourceLink
	Downloads              []Link
	Related, OtherPeriods  []query.Hit
	// WholeSeries is set if there are more periods than are listed.
	WholeSeries *Link
}

// resourceLink is only text unless its URL is safe to follow.
type resourceLink struct {
	Text, Role string
	URL        template.URL
}

func (p *Portal) recordPage(c *site.Call) error {
	ctx := c.Request().Context()
	r, err := p.Service.Record(ctx, c.ID, c.Audience)
	if err != nil {
		return err
	}
	d := describer{p, p.ProfileOf(r.Standard)}
	view := recordView{Record: r, Hidden: r.HiddenReason() != "", Others: d.extensionRows(r.Extensions), ItemTable: d.items(r)}
	view.Access, view.Basics = d.rows(r, p.derivedRows(r, c.Audience))
	var others int
	if view.OtherPeriods, others, err = p.Service.Series(ctx, r, 12, c.Audience); err != nil {
		return err
	}
	if others > len(view.OtherPeriods) {
		view.WholeSeries = &Link{p.T("see-all"), p.URL(site.SearchPath, url.Values{facet.Series: {r.Derived.Series}})}
	}
	if view.Related, err = p.Service.Related(ctx, r.ID, 6, c.Audience); err != nil {
		return err
	}
	for _, l := range r.Links {
		safe := template.URL(linkeddata.SafeURL(l.URL)) //nolint:gosec // the scheme is checked; html/template alone would refuse ftp
		view.Addresses = append(view.Addresses, resourceLink{l.URL, cmp.Or(texts()[p.language]["role."+l.Role], l.Role), safe})
	}
	api, standard := p.BasePath+site.APIRecordPath+url.PathEscape(r.ID), cmp.Or(d.profile, p.Profiles[0]).Standard
	view.Downloads = []Link{{"JSON", api}}
	// There is no XML of a hidden record in a standard that cannot mark it.
	if document, _, _ := export.Document(r, export.Options{Format: standard, Profiles: p.Profiles, Audience: c.Audience, ReadBack: readback.Record}); document != nil {
		view.Downloads = append(view.Downloads, Link{"XML", api + "?format=" + standard})
	}
	return p.Render(c, http.StatusOK, "record", Frame{
		Title: r.Title, Crumbs: p.recordCrumbs(r), Page: view, LinkedData: linkeddata.SchemaOrg(r, p.Under(c, site.RecordPath)(r.ID)),
	})
}

func (p *Portal) recordCrumbs(r *catalog.Record) []Link {
	for _, c := range r.Categories {
		if topic, stated := c.Topic(); stated {
			class := cmp.Or(topic.Parent, topic.Code)
			crumbs := []Link{{p.value(facet.DescribeCategory(class).Label), p.topicURL(class)}}
			if topic.Parent != "" {
				crumbs = append(crumbs, Link{topic.Name, p.topicURL(topic.Code)})
			}
			return crumbs
		}
	}
	return []Link{{p.T("all-resources"), p.URL(site.SearchPath, nil)}}
}
