package feeds

import (
	"cmp"
	"encoding/xml"
	"strings"

	"searchd/web/internal/linkeddata"
	"searchd/web/internal/site"
)

type atomFeed struct {
	XMLName xml.Name    `xml:"http://www.w3.org/2005/Atom feed"`
	ID      string      `xml:"id"`
	Title   string      `xml:"title"`
	Updated string      `xml:"updated"`
	Author  string      `xml:"author>name"`
	Links   []atomLink  `xml:"link"`
	Entries []atomEntry `xml:"entry"`
}

type atomLink struct {
	Rel  string `xml:"rel,attr"`
	Href string `xml:"href,attr"`
}

type atomEntry struct {
	ID      string   `xml:"id"`
	Title   string   `xml:"title"`
	Updated string   `xml:"updated"`
	Author  string   `xml:"author>name"`
	Link    atomLink `xml:"link"`
	Summary string   `xml:"summary"`
}

// atomTime gives a record without a date the earliest one, since Atom needs some.
func atomTime(date string) string { return cmp.Or(date, "1970-01-01") + "T00:00:00+08:00" }

func (s *server) atom(c *site.Call) error {
	request := site.SearchRequest(c.Values, c.Audience)
	// A subscriber must not be sent what only resembles the query.
	request.Sort, request.Match, request.Verbatim, request.Facets = "date", cmp.Or(request.Match, "all"), true, []string{}
	records, _, err := s.Service.Records(c.Request().Context(), request, 50)
	if err != nil {
		return err
	}
	self, pageOf := s.Root(c)+site.WithQuery(site.AtomPath, c.Values), s.Under(c, site.RecordPath)
	feed := atomFeed{
		ID: self, Title: strings.TrimPrefix(request.Text+" - "+s.name, " - "), Author: s.name, Updated: atomTime(""),
		Links: []atomLink{{"self", self}, {"alternate", s.Root(c) + site.WithQuery(site.SearchPath, c.Values)}},
	}
	for _, r := range records {
		feed.Updated = max(feed.Updated, atomTime(r.Date()))
		feed.Entries = append(feed.Entries, atomEntry{
			ID: pageOf(r.ID), Title: r.Title, Updated: atomTime(r.Date()), Link: atomLink{"alternate", pageOf(r.ID)}, Summary: r.Abstract,
			Author: cmp.Or(strings.Join(linkeddata.Providers(r), "、"), s.name),
		})
	}
	return sendXML(c, "application/atom+xml; charset=utf-8", feed)
}
