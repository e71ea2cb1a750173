package feeds

import (
	"encoding/xml"
	"net/http"

	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

type server struct {
	*site.Site
	name, description, publisher string
}

// Routes has the feeds of a site with a given name, description and publisher.
func Routes(of *site.Site, name, description, publisher string) []site.Route {
	s := &server{of, name, description, publisher}
	return []site.Route{
		{Method: http.MethodGet, Path: site.DCATPath, Handle: s.dcat, Doc: &openapi.Operation{
			ID: "dcat", Summary: "The catalog in DCAT, as JSON-LD", Description: "A page has 100 records, in order of id.",
			Parameters: []openapi.Parameter{site.PageParameter}, Answers: site.ReadAnswers(openapi.Text("application/ld+json"))}},
		{Method: http.MethodGet, Path: site.AtomPath, Handle: s.atom, Doc: &openapi.Operation{
			ID: "atom", Summary: "The 50 latest records of a search, as an Atom feed", Parameters: site.Selecting, Answers: site.ReadAnswers(openapi.Text("application/atom+xml"))}},
		{Method: http.MethodGet, Path: site.SitemapPath, Handle: s.sitemap, Doc: &openapi.Operation{
			ID: "sitemap", Summary: "The index of the sitemaps, or with page one of them", Parameters: []openapi.Parameter{{Name: "page", Type: openapi.Integer, Most: 50_000, Description: "A sitemap."}},
			Answers: site.ReadAnswers(openapi.Text("application/xml"))}},
		{Method: http.MethodGet, Path: "/robots.txt", Handle: s.robots},
	}
}

func sendXML(c *site.Call, contentType string, value any) error {
	text, err := xml.Marshal(value)
	if err != nil {
		return err
	}
	return c.Send(http.StatusOK, contentType, append([]byte(xml.Header), text...))
}
