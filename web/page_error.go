package web

import (
	"net/http"

	"github.com/labstack/echo/v4"
)

type failureView struct {
	Status          int
	Heading, Detail string
}

func (s *server) errorPage(c echo.Context, p problem) error {
	view := failureView{Status: p.Status, Heading: "服务暂时不可用，请稍后再试"}
	switch p.Status {
	case http.StatusNotFound, http.StatusMethodNotAllowed:
		view.Heading = "没有找到这个页面或资源"
	case http.StatusBadRequest:
		view.Heading, view.Detail = "检索条件有误", p.Detail
	case http.StatusTooManyRequests:
		view.Heading = "访问过于频繁，请稍后再试"
	}
	return s.render(c, p.Status, s.pages.failure, frame{Title: view.Heading, Page: view})
}
