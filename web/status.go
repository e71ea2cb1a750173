package web

import (
	"net/http"

	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

// statusRoutes tell of the server itself, and not of its catalog.
func (s *server) statusRoutes() []site.Route {
	return []site.Route{
		{Method: http.MethodGet, Path: "/healthz", Handle: health, Weight: site.Free, Doc: &openapi.Operation{
			ID: "health", Summary: "Whether the process serves", Answers: site.ReadAnswers(status{})}},
		{Method: http.MethodGet, Path: "/readyz", Handle: s.readiness, Weight: site.Free, Doc: &openapi.Operation{
			ID: "readiness", Summary: "Whether the index is sound and follows the store", Answers: site.ReadAnswers(status{})}},
		{Method: http.MethodGet, Path: "/metrics", Handle: s.metrics, Doc: &openapi.Operation{
			ID: "metrics", Summary: "Prometheus metrics", Description: "A key adds the requests of keys, the internal count of records, the index's lag, the results of uploads, and the process's own figures.",
			Answers: site.ReadAnswers(openapi.Text("text/plain"))}},
		{Method: http.MethodGet, Path: "/openapi.json", Handle: s.description, Doc: &openapi.Operation{
			ID: "description", Summary: "This API in OpenAPI 3.1", Answers: site.ReadAnswers(openapi.Text("application/json"))}},
	}
}

type status struct {
	Status string `json:"status"`
}

func health(c *site.Call) error { return c.SendJSON(http.StatusOK, status{"ok"}) }

func (s *server) readiness(c *site.Call) error {
	if s.options.Ready != nil && s.options.Ready() != nil {
		return &site.Problem{Status: http.StatusServiceUnavailable, Detail: "the index is being rebuilt, or cannot follow the store; see the server's log"}
	}
	return health(c)
}

func (s *server) description(c *site.Call) error {
	document := openapi.New(site.Problem{})
	for _, r := range s.Routes {
		if r.Doc != nil {
			document.Add(r.Method, r.Path, string(r.Role), r.Doc)
		}
	}
	return c.SendJSON(http.StatusOK, document.JSON("searchd", "1", s.Root(c)))
}
