package portal

import (
	"net/http"

	"searchd/web/internal/site"
)

const (
	downloadPath  = site.SearchPath + "/download"
	topicsPath    = "/topics"
	providersPath = "/providers"
	overviewPath  = "/overview"
)

// Routes has the pages that need no signing in, and the static files.
func (all Languages) Routes() []site.Route {
	get := func(path string, weight site.Weight, page func(*Portal, *site.Call) error) site.Route {
		return site.Route{Method: http.MethodGet, Path: path, Weight: weight, Handle: func(c *site.Call) error { return page(all.For(c), c) }}
	}
	return []site.Route{
		get("/", site.Light, (*Portal).homePage),
		get(site.SearchPath, site.Light, (*Portal).searchPage),
		get(downloadPath, site.Download, (*Portal).download),
		get(site.RecordPath+"{id}", site.Light, (*Portal).recordPage),
		get(topicsPath, site.Light, (*Portal).topicsPage),
		get(topicsPath+"/{code}", site.Light, (*Portal).topicPage),
		get(providersPath, site.Light, (*Portal).providersPage),
		get(providersPath+"/{name}", site.Light, (*Portal).providerPage),
		get(overviewPath, site.Light, (*Portal).overviewPage),
		get(site.ReferencePath, site.Light, (*Portal).referencePage),
		get(staticPath+"{name}", site.Free, (*Portal).static),
	}
}
