package web

import (
	"cmp"
	"html/template"
	"net/http"
	"net/url"

	"searchd/catalog"
	"searchd/internal/formats/export"
	"searchd/internal/metadata/facet"
	"searchd/query"
	"searchd/web/internal/linkeddata"
)

type recordView struct {
	*catalog.Record
	Hidden bool
	// Access has the conditions of use, which come first.
	Access, Basics, Others []row
	ItemTable              itemTable
	Addresses              []resourceLink
	Downloads              []link
	Related                []query.Hit
}

// resourceLink is only text unless its URL is safe to follow.
type resourceLink struct {
	Text, Role string
	URL        template.URL
}

func (p *portal) recordPage(c *call) error {
	ctx := c.Request().Context()
	r, err := p.service.Record(ctx, c.id, c.audience)
	if err != nil {
		return err
	}
	d := describer{p, p.profileOf(r.Standard)}
	view := recordView{Record: r, Hidden: r.HiddenReason() != "", Others: d.extensionRows(r.Extensions), ItemTable: d.items(r)}
	view.Access, view.Basics = d.rows(r)
	if view.Related, err = p.service.Related(ctx, r.ID, 6, c.audience); err != nil {
		return err
	}
	for _, l := range r.Links {
		safe := template.URL(linkeddata.SafeURL(l.URL)) //nolint:gosec // the scheme is checked; html/template alone would refuse ftp
		view.Addresses = append(view.Addresses, resourceLink{l.URL, cmp.Or(texts()[p.language]["role."+l.Role], l.Role), safe})
	}
	api, standard := p.BasePath+apiRecordPath+url.PathEscape(r.ID), cmp.Or(d.profile, p.profiles[0]).Standard
	view.Downloads = []link{{"JSON", api}}
	// There is no XML of a hidden record in a standard that cannot mark it.
	if document, _, _ := export.Document(r, export.Options{Format: standard, Profiles: p.profiles, Audience: c.audience}); document != nil {
		view.Downloads = append(view.Downloads, link{"XML", api + "?format=" + standard})
	}
	return p.render(c, http.StatusOK, "record", frame{
		Title: r.Title, Crumbs: p.recordCrumbs(r), Page: view, LinkedData: linkeddata.SchemaOrg(r, p.under(c, recordPath)(r.ID)),
	})
}

func (p *portal) recordCrumbs(r *catalog.Record) []link {
	for _, c := range r.Categories {
		if topic, stated := c.Topic(); stated {
			class := cmp.Or(topic.Parent, topic.Code)
			crumbs := []link{{p.value(facet.DescribeCategory(class).Label), p.topicURL(class)}}
			if topic.Parent != "" {
				crumbs = append(crumbs, link{topic.Name, p.topicURL(topic.Code)})
			}
			return crumbs
		}
	}
	return []link{{p.t("all-resources"), p.url(searchPath, nil)}}
}
