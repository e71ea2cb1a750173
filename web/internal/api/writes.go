package api

import (
	"cmp"
	"net/http"
	"strings"

	"searchd/catalog"
	"searchd/internal/backoffice"
	"searchd/internal/derive"
	"searchd/query"
	"searchd/web/internal/site"
)

func uploadOf(c *site.Call) (backoffice.Upload, error) {
	u, fields, err := site.Receive(c)
	for name := range fields {
		err = &query.RequestError{Parameter: name, Problem: "is not a field of this form; give options in the query string"}
	}
	v := c.Values
	u.Name, u.Source, u.Standard, u.Language = cmp.Or(v.Get("filename"), u.Name), v.Get("source"), v.Get("standard"), v.Get("lang")
	u.Region = v.Get("region")
	u.Strict, u.Overwrite, u.DryRun = v.Get("strict") == "true", v.Get("overwrite") == "true", v.Get("dry_run") == "true"
	u.AsEdition, u.Replace, u.Agreed = v.Get("as_edition") == "true", v.Get("replace_source") == "true", v.Get("confirm") == "true"
	u.Columns = map[string]string{}
	for _, mapping := range v["column"] {
		name, place, _ := strings.Cut(mapping, "=")
		u.Columns[name] = place
	}
	return u, err
}

func (s *server) upload(c *site.Call) error {
	u, err := uploadOf(c)
	if err != nil {
		return err
	}
	result, err := s.Catalog.Upload(c.Request().Context(), c.Writer(), u)
	if s.CountUpload(result); err != nil {
		return err
	}
	return c.SendJSON(http.StatusOK, result)
}

// ifMatch holds for the record whose plain JSON had the tag, or for any if none is given.
func (s *server) ifMatch(c *site.Call) backoffice.Precondition {
	header := c.Request().Header.Get("If-Match")
	return func(stored *catalog.Record) bool {
		view := stored.View(catalog.Internal)
		if header == "" || view == nil {
			return header == ""
		}
		body, err := site.EncodeJSON(derive.Of(view, s.Local()))
		return err == nil && site.ListsTag(header, site.ETagOf(body))
	}
}

func (s *server) replace(c *site.Call) error {
	if c.Request().Header.Get("If-Match") == "" {
		return &site.Problem{Status: http.StatusPreconditionRequired, Detail: "give the ETag of the record that you read as If-Match, or * for any"}
	}
	u, err := uploadOf(c)
	if err != nil {
		return err
	}
	result, err := s.Catalog.Replace(c.Request().Context(), c.Writer(), c.ID, s.ifMatch(c), u)
	if s.CountUpload(result); err != nil {
		return err
	}
	if result.Rejected > 0 {
		return &backoffice.UnreadableError{Reason: "the record was rejected; any stricter marking in it has taken effect", Findings: result.Findings}
	}
	return c.SendJSON(http.StatusOK, result)
}

func (s *server) delete(c *site.Call) error {
	if err := s.Catalog.Delete(c.Request().Context(), c.Writer(), c.ID, s.ifMatch(c)); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}
