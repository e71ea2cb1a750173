package feeds

import (
	"cmp"
	"net/http"
	"strconv"

	"searchd/query"
	"searchd/web/internal/linkeddata"
	"searchd/web/internal/site"
)

func (s *server) dcat(c *site.Call) error {
	const size = 100
	root, page := s.Root(c), cmp.Or(site.Number(c.Values, "page"), 1)
	records, first, err := s.Service.Records(c.Request().Context(), query.Request{Audience: c.Audience, Sort: "id", Skip: (page - 1) * size, Facets: []string{}}, size)
	if err != nil {
		return err
	}
	return c.SendEncoded(http.StatusOK, "application/ld+json", linkeddata.CatalogPage{
		Title: s.name, Description: s.description, Publisher: s.publisher, Name: s.Name(),
		Home: root + "/", Records: records, Page: page, Size: size, Total: first.Total,
		PageURL: func(page int) string { return root + site.DCATPath + "?page=" + strconv.Itoa(page) }, RecordURL: s.Under(c, site.RecordPath),
	}.DCAT())
}
