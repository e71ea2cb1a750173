package web

import (
	"net/http"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/labstack/echo/v4"

	"searchd/query"
)

const apiRecordPath = "/api/v1/records/"

func (s *server) apiSearch(c echo.Context) error {
	values, err := parameters(c)
	if err != nil {
		return err
	}
	request, unknown, err := s.searchRequest(values)
	if err != nil {
		return err
	}
	if len(unknown) > 0 {
		return unknownParameter(unknown[0])
	}
	response, err := s.service.Search(c.Request().Context(), request)
	if err != nil {
		return err
	}
	return writeJSON(c, http.StatusOK, echo.MIMEApplicationJSON, response)
}

func (s *server) apiRecord(c echo.Context) error {
	values, err := parameters(c)
	if err != nil {
		return err
	}
	for name := range values {
		return unknownParameter(name)
	}
	record, err := s.service.Record(c.Request().Context(), recordID(c, apiRecordPath), s.audience)
	if err != nil {
		return err
	}
	return writeJSON(c, http.StatusOK, echo.MIMEApplicationJSON, record)
}

func unknownParameter(name string) error {
	return &query.RequestError{Parameter: name, Problem: "is not a parameter of this route"}
}

func writeJSON(c echo.Context, status int, contentType string, value any) error {
	body, err := json.Marshal(value, json.Deterministic(true), jsontext.AllowInvalidUTF8(true))
	if err != nil {
		return err
	}
	return c.Blob(status, contentType, append(body, '\n'))
}
