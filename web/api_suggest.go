package web

import (
	"net/http"

	"github.com/labstack/echo/v4"
)

const apiRelatedPath = "/api/v1/related/"

func (s *server) apiSuggest(c echo.Context) error {
	values, err := onlyParameters(c, "q")
	if err != nil {
		return err
	}
	suggestions, err := s.service.Suggest(c.Request().Context(), values.Get("q"), s.audience)
	if err != nil {
		return err
	}
	return writeJSON(c, http.StatusOK, echo.MIMEApplicationJSON, map[string]any{"suggestions": suggestions})
}

func (s *server) apiRelated(c echo.Context) error {
	values, err := onlyParameters(c, "size")
	size := 5
	if err == nil && values.Get("size") != "" {
		size, err = wholeNumber("size", values.Get("size"))
	}
	if err != nil {
		return err
	}
	hits, err := s.service.Related(c.Request().Context(), recordID(c, apiRelatedPath), size, s.audience)
	if err != nil {
		return err
	}
	return writeJSON(c, http.StatusOK, echo.MIMEApplicationJSON, map[string]any{"hits": hits})
}

func (s *server) apiFacetValues(c echo.Context) error {
	request, values, err := s.apiRequest(c, "contains")
	if err != nil {
		return err
	}
	found, err := s.service.FacetValues(c.Request().Context(), request, c.Param("name"), values.Get("contains"))
	if err != nil {
		return err
	}
	return writeJSON(c, http.StatusOK, echo.MIMEApplicationJSON, map[string]any{"values": found})
}
