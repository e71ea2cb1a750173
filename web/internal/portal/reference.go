package portal

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

type referenceView struct {
	Routes    []routeView
	Protocols []Link
}

type routeView struct {
	Method, Path, Role string
	*openapi.Operation
	Rows []parameterView
}

type parameterView struct {
	Name, Takes, Meaning string
}

func (p *Portal) referencePage(c *site.Call) error {
	view := referenceView{Protocols: []Link{
		{"OpenAPI 3.1", p.BasePath + "/openapi.json"}, {"CKAN Action API", p.BasePath + site.CKANPath + "package_search"}, {"DCAT", p.BasePath + site.DCATPath},
	}}
	if p.Catalog != nil {
		view.Protocols = append(view.Protocols, Link{"OAI-PMH 2.0", p.BasePath + site.OAIPath + "?verb=Identify"})
	}
	for _, r := range p.Routes {
		if r.Doc == nil {
			continue
		}
		described := routeView{Method: r.Method, Path: p.BasePath + r.Path, Role: string(r.Role), Operation: r.Doc}
		for _, parameter := range r.Doc.Parameters {
			described.Rows = append(described.Rows, parameterView{parameter.Name, takes(parameter), parameter.Description})
		}
		view.Routes = append(view.Routes, described)
	}
	return p.Render(c, http.StatusOK, "reference", Frame{Title: p.T("api"), Crumbs: []Link{}, Page: view})
}

func takes(p openapi.Parameter) string {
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
