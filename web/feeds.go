package web

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"net/http"
	"strings"

	"searchd/catalog"
	"searchd/query"
	"searchd/web/internal/linkeddata"
)

func (c *call) xml(contentType string, value any) error {
	text, err := xml.Marshal(value)
	if err != nil {
		return err
	}
	return c.send(http.StatusOK, contentType, append([]byte(xml.Header), text...))
}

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

func (s *server) atom(c *call) error {
	request, site := searchRequest(c.values, c.audience), s.portals[chinese].siteName()
	// A subscriber must not be sent what only resembles the query.
	request.Sort, request.Match, request.Verbatim, request.Facets = "date", cmp.Or(request.Match, "all"), true, []string{}
	records, _, err := s.service.Records(c.Request().Context(), request, 50)
	if err != nil {
		return err
	}
	self, pageOf := s.root(c)+withQuery(atomPath, c.values), s.under(c, recordPath)
	feed := atomFeed{
		ID: self, Title: strings.TrimPrefix(request.Text+" - "+site, " - "), Author: site, Updated: atomTime(""),
		Links: []atomLink{{"self", self}, {"alternate", s.root(c) + withQuery(searchPath, c.values)}},
	}
	for _, r := range records {
		feed.Updated = max(feed.Updated, atomTime(r.Date()))
		feed.Entries = append(feed.Entries, atomEntry{
			ID: pageOf(r.ID), Title: r.Title, Updated: atomTime(r.Date()), Link: atomLink{"alternate", pageOf(r.ID)}, Summary: r.Abstract,
			Author: cmp.Or(strings.Join(linkeddata.Providers(r), "、"), site),
		})
	}
	return c.xml("application/atom+xml; charset=utf-8", feed)
}

type sitemap struct {
	XMLName  xml.Name
	Sitemaps []location `xml:"sitemap"`
	Pages    []location `xml:"url"`
}

type location struct {
	URL      string `xml:"loc"`
	Modified string `xml:"lastmod,omitempty"`
}

// sitemap is always the public's, since only search engines read it.
func (s *server) sitemap(c *call) error {
	const size, namespace = 2000, "http://www.sitemaps.org/schemas/sitemap/0.9"
	page, root, pageOf := number(c.values, "page"), s.root(c), s.under(c, recordPath)
	request := query.Request{Audience: catalog.Public, Sort: "id", Skip: max(page-1, 0) * size, Facets: []string{}}
	records, first, err := s.service.Records(c.Request().Context(), request, min(page, 1)*size)
	if err != nil {
		return err
	}
	last, answer := max(1, (first.Total+size-1)/size), sitemap{XMLName: xml.Name{Space: namespace, Local: "urlset"}}
	switch {
	case page > last:
		return &problem{Status: http.StatusNotFound, Detail: "there is no such sitemap"}
	case page == 0:
		answer.XMLName.Local = "sitemapindex"
		for i := range last {
			answer.Sitemaps = append(answer.Sitemaps, location{URL: root + sitemapPath + "?page=" + itoa(i+1)})
		}
	case page == 1:
		answer.Pages = []location{{URL: root + "/"}}
	}
	for _, r := range records {
		answer.Pages = append(answer.Pages, location{pageOf(r.ID), r.Date()})
	}
	return c.xml(xmlType, answer)
}

func (s *server) robots(c *call) error {
	return c.send(http.StatusOK, textType, fmt.Appendf(nil, "User-agent: *\nDisallow: %[1]s/search\nDisallow: %[1]s/staff\nDisallow: %[1]s/api/\nSitemap: %s%s\n",
		s.BasePath, s.root(c), sitemapPath))
}
