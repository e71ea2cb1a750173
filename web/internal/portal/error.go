package portal

import (
	"net/http"
	"strconv"
	"strings"

	"searchd/internal/text/translate"
	"searchd/web/internal/site"
)

type failureView struct {
	Status          int
	Heading, Detail string
}

// ErrorPage tells a person of a problem.
func (p *Portal) ErrorPage(c *site.Call, failure site.Problem) error {
	view, text := failureView{Status: failure.Status, Detail: failure.Detail}, "error.500"
	switch failure.Status {
	case http.StatusNotFound, http.StatusMethodNotAllowed:
		text, view.Detail = "error.404", ""
	case http.StatusUnauthorized:
		if text = "error.403"; strings.HasPrefix(c.Path(), site.StaffPath) {
			return c.Redirect(http.StatusSeeOther, p.URL(site.StaffPath, nil))
		}
	case http.StatusConflict:
		text = "error.400"
	case http.StatusBadRequest, http.StatusForbidden, http.StatusRequestEntityTooLarge, http.StatusTooManyRequests:
		text = "error." + strconv.Itoa(failure.Status)
	}
	if view.Heading = p.T(text); p.language == chinese {
		view.Detail = translate.Chinese(view.Detail)
	}
	return p.Render(c, failure.Status, "error", Frame{Title: view.Heading, Page: view})
}
