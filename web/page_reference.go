package web

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"searchd/web/internal/openapi"
)

type referenceView struct {
	Routes    []routeView
	Protocols []link
}

type routeView struct {
	Method, Path, Role string
	*operation
	Rows []parameterView
}

type parameterView struct {
	Name, Takes, Meaning string
}

func (p *portal) referencePage(c *call) error {
	view := referenceView{Protocols: []link{
		{"OpenAPI 3.1", p.BasePath + "/openapi.json"}, {"CKAN Action API", p.BasePath + ckanPaths[0] + "package_search"}, {"DCAT", p.BasePath + dcatPath},
	}}
	if p.Catalog != nil {
		view.Protocols = append(view.Protocols, link{"OAI-PMH 2.0", p.BasePath + oaiPath + "?verb=Identify"})
	}
	for _, r := range p.routes {
		if r.doc == nil {
			continue
		}
		described := routeView{Method: r.method, Path: p.BasePath + r.path, Role: string(r.role), operation: r.doc}
		for _, parameter := range r.doc.Parameters {
			described.Rows = append(described.Rows, parameterView{parameter.Name, takes(parameter), parameter.Description})
		}
		view.Routes = append(view.Routes, described)
	}
	return p.render(c, http.StatusOK, "reference", frame{Title: p.t("api"), Crumbs: []link{}, Page: view})
}

func takes(p parameter) string {
	text := cmp.Or(strings.Join(p.OneOf, ", "), p.Type, "text")
	if p.Type == openapi.Integer {
		text = fmt.Sprint("1 to ", p.Most)
	}
	if p.Repeated {
		text += ", repeatable"
	}
	if p.Default != "" {
		text += " (" + p.Default + ")"
	}
	if p.In != "" {
		text += ", in the " + p.In
	}
	return text
}
