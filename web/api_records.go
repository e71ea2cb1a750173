package web

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"

	"searchd/catalog"
	"searchd/internal/formats/export"
	"searchd/internal/storage/store"
	"searchd/query"
	"searchd/web/internal/openapi"
)

func checkFields(fields []string) error {
	for _, name := range fields {
		if name != "*" && !slices.Contains(fieldNames, name) {
			return &query.RequestError{Parameter: "fields", Problem: fmt.Sprintf("has %.100q, which is no field of a record or a hit", name)}
		}
	}
	return nil
}

var fieldNames = openapi.FieldNames(chosenFields{})

func (s *server) apiRecord(c *call) error {
	fields, format := names(c.values, "fields"), cmp.Or(c.values.Get("format"), "json")
	if err := checkFields(fields); err != nil {
		return err
	}
	record, err := s.service.Record(c.Request().Context(), c.id, c.audience)
	switch {
	case err != nil:
		return err
	case format != "json":
		return s.recordXML(c, record, format)
	case len(fields) == 0:
		return c.json(http.StatusOK, record)
	}
	chosen, err := choose(fields, record)
	if err != nil {
		return err
	}
	return c.json(http.StatusOK, chosen)
}

func (s *server) recordXML(c *call, record *catalog.Record, standard string) error {
	document, report, err := export.Document(record, export.Options{
		Format: standard, Profiles: s.profiles, Audience: c.audience, KeepHidden: c.values.Get("keep_hidden") == "true",
	})
	switch {
	case err != nil:
		return err
	case document == nil:
		return &problem{Status: http.StatusConflict, Detail: "the record is hidden from the public, and " + standard +
			" cannot carry its marking; ask for JSON, or insist with keep_hidden=true"}
	case report.WithheldItems > 0:
		c.Response().Header().Set("Searchd-Withheld-Items", itoa(report.WithheldItems))
	}
	return c.send(http.StatusOK, xmlType, document)
}

func (s *server) apiOriginal(c *call) error {
	current, err := s.Catalog.Store.Current(c.Request().Context(), c.id)
	if current == nil || current.Record.Classified() {
		return cmp.Or(err, query.ErrNotFound)
	}
	return c.send(http.StatusOK, textType, []byte(current.Original))
}

type versions struct {
	Versions []store.Version `json:"versions"`
}

func (s *server) apiVersions(c *call) error {
	ctx, size, page := c.Request().Context(), cmp.Or(number(c.values, "size"), 10), cmp.Or(number(c.values, "page"), 1)
	earlier, err := s.Catalog.Store.Versions(ctx, c.id, (page-1)*size, size)
	if err == nil && len(earlier) == 0 && page == 1 {
		_, err = s.service.Record(ctx, c.id, c.audience)
	}
	if err != nil {
		return err
	}
	for i := range earlier {
		earlier[i].Record = earlier[i].Record.View(c.audience)
	}
	return c.json(http.StatusOK, versions{slices.DeleteFunc(earlier, func(v store.Version) bool { return v.Record == nil })})
}

func (s *server) apiChanges(c *call) error {
	page, err := s.Catalog.Changes(c.Request().Context(), c.values.Get("since"), store.FeedRange{Audience: c.audience, Limit: cmp.Or(number(c.values, "size"), 100)})
	if err != nil {
		return err
	}
	return c.json(http.StatusOK, page)
}
