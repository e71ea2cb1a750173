package web

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"searchd/catalog"
	"searchd/internal/facet"
	"searchd/query"
)

type homeView struct {
	Total  int
	Topics []query.FacetValue
	Recent []hitView
}

func (s *server) homePage(c echo.Context) error {
	response, err := s.service.Search(c.Request().Context(),
		query.Request{Audience: s.audience, Size: 5, Facets: []string{facet.Category}, FacetSize: 3})
	if err != nil {
		return err
	}
	view := homeView{Total: response.Total, Recent: hitViews(response.Hits)}
	for _, value := range response.Facets[facet.Category] {
		if isTopic(value) {
			view.Topics = append(view.Topics, value)
		}
	}
	return s.render(c, http.StatusOK, s.pages.home, frame{Home: true, Page: view})
}

// isTopic tells a class of GB/T 21063.4 from the node of another scheme.
func isTopic(value query.FacetValue) bool {
	_, ok := catalog.Category{Code: value.Value}.Topic()
	return ok
}
