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
	request, _, err := s.apiRequest(c)
	if err != nil {
		return err
	}
	response, err := s.service.Search(c.Request().Context(), request)
	if err != nil {
		return err
	}
	return writeJSON(c, http.StatusOK, echo.MIMEApplicationJSON, response)
}

func (s *server) apiRecord(c echo.Context) error {
	if _, err := onlyParameters(c); err != nil {
		return err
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
