package api

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"searchd/catalog"
	"searchd/internal/formats/export"
	"searchd/internal/intake/readback"
	"searchd/internal/storage/store"
	"searchd/query"
	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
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

func (s *server) record(c *site.Call) error {
	fields, format := site.Names(c.Values, "fields"), cmp.Or(c.Values.Get("format"), "json")
	if err := checkFields(fields); err != nil {
		return err
	}
	record, err := s.Service.Record(c.Request().Context(), c.ID, c.Audience)
	switch {
	case err != nil:
		return err
	case format != "json":
		return s.recordXML(c, record, format)
	case len(fields) == 0:
		return c.SendJSON(http.StatusOK, record)
	}
	chosen, err := choose(fields, record)
	if err != nil {
		return err
	}
	return c.SendJSON(http.StatusOK, chosen)
}

func (s *server) recordXML(c *site.Call, record *catalog.Record, standard string) error {
	document, report, err := export.Document(record, export.Options{
		Derived: c.Values.Get("derived") == "true", Format: standard, Profiles: s.Profiles, Audience: c.Audience, ReadBack: readback.Record, KeepHidden: c.Values.Get("keep_hidden") == "true",
	})
	switch {
	case err != nil:
		return err
	case document == nil:
		return &site.Problem{Status: http.StatusConflict, Detail: "the record is hidden from the public, and " + standard +
			" cannot carry its marking; ask for JSON, or insist with keep_hidden=true"}
	case report.WithheldItems > 0:
		c.Response().Header().Set("Searchd-Withheld-Items", strconv.Itoa(report.WithheldItems))
	}
	return c.Send(http.StatusOK, site.XMLType, document)
}

func (s *server) original(c *site.Call) error {
	current, err := s.Catalog.Store.Current(c.Request().Context(), c.ID)
	if current == nil || current.Record.Classified() {
		return cmp.Or(err, query.ErrNotFound)
	}
	return c.Send(http.StatusOK, site.TextType, []byte(current.Original))
}

type versions struct {
	Versions []store.Version `json:"versions"`
}

func (s *server) versions(c *site.Call) error {
	ctx, size, page := c.Request().Context(), cmp.Or(site.Number(c.Values, "size"), 10), cmp.Or(site.Number(c.Values, "page"), 1)
	earlier, err := s.Catalog.Store.Versions(ctx, c.ID, (page-1)*size, size)
	if err == nil && len(earlier) == 0 && page == 1 {
		_, err = s.Service.Record(ctx, c.ID, c.Audience)
	}
	if err != nil {
		return err
	}
	for i := range earlier {
		earlier[i].Record = earlier[i].Record.View(c.Audience)
	}
	return c.SendJSON(http.StatusOK, versions{slices.DeleteFunc(earlier, func(v store.Version) bool { return v.Record == nil })})
}

func (s *server) changes(c *site.Call) error {
	page, err := s.Catalog.Changes(c.Request().Context(), c.Values.Get("since"), store.FeedRange{Audience: c.Audience, Limit: cmp.Or(site.Number(c.Values, "size"), 100)})
	if err != nil {
		return err
	}
	return c.SendJSON(http.StatusOK, page)
}
