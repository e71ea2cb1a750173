package web

import (
	"net/http"

	"github.com/labstack/echo/v4"
)

func (s *server) recordPage(c echo.Context) error {
	record, err := s.service.Record(c.Request().Context(), recordID(c, recordPath), s.audience)
	if err != nil {
		return err
	}
	return s.render(c, http.StatusOK, s.pages.record, frame{Title: record.Title, Page: record})
}
