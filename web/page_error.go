package web

import (
	"net/http"
	"strings"
)

type failureView struct {
	Status          int
	Heading, Detail string
}

func (p *portal) errorPage(c *call, failure problem) error {
	view, text := failureView{Status: failure.Status, Detail: failure.Detail}, "error.500"
	switch failure.Status {
	case http.StatusNotFound, http.StatusMethodNotAllowed:
		text, view.Detail = "error.404", ""
	case http.StatusUnauthorized:
		if text = "error.403"; strings.HasPrefix(c.Path(), staffPath) {
			return c.Redirect(http.StatusSeeOther, p.url(staffPath, nil))
		}
	case http.StatusBadRequest, http.StatusForbidden, http.StatusRequestEntityTooLarge, http.StatusTooManyRequests:
		text = "error." + itoa(failure.Status)
	}
	view.Heading = p.t(text)
	return p.render(c, failure.Status, "error", frame{Title: view.Heading, Page: view})
}
