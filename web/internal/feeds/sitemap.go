package feeds

import (
	"encoding/xml"
	"fmt"
	"net/http"
	"strconv"

	"searchd/catalog"
	"searchd/query"
	"searchd/web/internal/site"
)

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
func (s *server) sitemap(c *site.Call) error {
	const size, namespace = 2000, "http://www.sitemaps.org/schemas/sitemap/0.9"
	page, root, pageOf := site.Number(c.Values, "page"), s.Root(c), s.Under(c, site.RecordPath)
	request := query.Request{Audience: catalog.Public, Sort: "id", Skip: max(page-1, 0) * size, Facets: []string{}}
	records, first, err := s.Service.Records(c.Request().Context(), request, min(page, 1)*size)
	if err != nil {
		return err
	}
	last, answer := max(1, (first.Total+size-1)/size), sitemap{XMLName: xml.Name{Space: namespace, Local: "urlset"}}
	switch {
	case page > last:
		return &site.Problem{Status: http.StatusNotFound, Detail: "there is no such sitemap"}
	case page == 0:
		answer.XMLName.Local = "sitemapindex"
		for i := range last {
			answer.Sitemaps = append(answer.Sitemaps, location{URL: root + site.SitemapPath + "?page=" + strconv.Itoa(i+1)})
		}
	case page == 1:
		answer.Pages = []location{{URL: root + "/"}}
	}
	for _, r := range records {
		answer.Pages = append(answer.Pages, location{pageOf(r.ID), r.Date()})
	}
	return sendXML(c, site.XMLType, answer)
}

func (s *server) robots(c *site.Call) error {
	return c.Send(http.StatusOK, site.TextType, fmt.Appendf(nil, "User-agent: *\nDisallow: %[1]s/search\nDisallow: %[1]s/staff\nDisallow: %[1]s/api/\nSitemap: %s%s\n",
		s.BasePath, s.Root(c), site.SitemapPath))
}
