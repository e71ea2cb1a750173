package oai

import (
	"cmp"
	"net/http"

	"searchd/web/internal/site"
)

// Routes serves a site as a repository. They have no Doc, since the protocol specifies its own arguments.
func Routes(s *site.Site, name, adminEmail, id string) []site.Route {
	handle := func(c *site.Call) error {
		arguments, err := site.WithForm(c)
		if err != nil {
			return err
		}
		schemaURL := s.Under(c, site.APISchemaPath)
		repository := Repository{
			Catalog: s.Catalog, Audience: c.Audience, Name: name, ID: cmp.Or(id, "searchd"), URL: s.Root(c) + site.OAIPath,
			// The protocol needs an address, and this domain is reserved for those that are none.
			Email:     cmp.Or(adminEmail, "unset@searchd.invalid"),
			RecordURL: s.Under(c, site.RecordPath), SchemaURL: func(standard string) string { return schemaURL(standard) + "?namespace=true" },
		}
		answer, err := repository.Answer(c.Request().Context(), arguments)
		if err != nil {
			return err
		}
		return c.Send(http.StatusOK, "text/xml; charset=utf-8", answer)
	}
	return []site.Route{
		{Method: http.MethodGet, Path: site.OAIPath, Handle: handle, Stored: true, Weight: site.Download},
		{Method: http.MethodPost, Path: site.OAIPath, Handle: handle, Stored: true, Weight: site.Download},
	}
}
