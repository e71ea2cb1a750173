package ogc

import (
	"net/http"

	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

const (
	collectionID   = "catalog"
	collectionPath = site.OGCPath + "/collections/" + collectionID
	itemsPath      = collectionPath + "/items"

	plainJSON = "application/json"
	geoJSON   = "application/geo+json"
	crs84     = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
)

var conformsTo = []string{
	"http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/core",
	"http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/geojson",
	"http://www.opengis.net/spec/ogcapi-records-1/1.0/conf/record-core",
	"http://www.opengis.net/spec/ogcapi-records-1/1.0/conf/record-collection",
	"http://www.opengis.net/spec/ogcapi-records-1/1.0/conf/record-core-query-parameters",
	"http://www.opengis.net/spec/ogcapi-records-1/1.0/conf/records-api",
	"http://www.opengis.net/spec/ogcapi-records-1/1.0/conf/json",
}

type server struct {
	*site.Site
	name, description string
}

// Routes serves a site, with a given name and description, as a catalog of records.
func Routes(of *site.Site, name, description string) []site.Route {
	s := &server{of, name, description}
	route := func(path, id, summary string, handle func(*site.Call) error, answer any, parameters ...openapi.Parameter) site.Route {
		parameters = append(parameters, openapi.Parameter{Name: "f", OneOf: []string{"json"}, Description: "The format."})
		return site.Route{Method: http.MethodGet, Path: path, Handle: handle, Doc: &openapi.Operation{
			ID: id, Summary: "OGC API - Records: " + summary, Parameters: parameters, Answers: site.ReadAnswers(answer)}}
	}
	return []site.Route{
		route(site.OGCPath, "ogcLanding", "the landing page", s.landing, ogcLanding{}),
		{Method: http.MethodGet, Path: site.OGCPath + "/", Handle: s.landing}, // as clients ask for it
		route(site.OGCPath+"/conformance", "ogcConformance", "the conformance classes", s.conformance, ogcConformance{}),
		route(site.OGCPath+"/collections", "ogcCollections", "the collections, of which there is one", s.collections, ogcCollections{}),
		route(collectionPath, "ogcCollection", "the catalog", s.collection, ogcCollection{}),
		route(itemsPath, "ogcItems", "search", s.items, openapi.Text(geoJSON), itemParameters...),
		route(itemsPath+"/{id}", "ogcItem", "a record", s.item, openapi.Text(geoJSON), openapi.Parameter{Name: "id", In: "path", Description: "The record's id."}),
	}
}

type ogcLink struct {
	Href  string `json:"href"`
	Rel   string `json:"rel"`
	Type  string `json:"type,omitempty"`
	Title string `json:"title,omitempty"`
}

type ogcLanding struct {
	Title       string    `json:"title"`
	Description string    `json:"description"`
	Links       []ogcLink `json:"links"`
}

func (s *server) landing(c *site.Call) error {
	root := s.Root(c)
	return c.SendJSON(http.StatusOK, ogcLanding{s.name, s.description, []ogcLink{
		{Href: root + site.OGCPath, Rel: "self", Type: plainJSON},
		{Href: root + "/openapi.json", Rel: "service-desc", Type: "application/vnd.oai.openapi+json;version=3.1"},
		{Href: root + site.ReferencePath, Rel: "service-doc", Type: "text/html"},
		{Href: root + site.OGCPath + "/conformance", Rel: "conformance", Type: plainJSON},
		{Href: root + site.OGCPath + "/collections", Rel: "data", Type: plainJSON},
		{Href: root + collectionPath, Rel: "http://www.opengis.net/def/rel/ogc/1.0/ogc-catalog", Type: plainJSON},
	}})
}

type ogcConformance struct {
	ConformsTo []string `json:"conformsTo"`
}

func (s *server) conformance(c *site.Call) error {
	return c.SendJSON(http.StatusOK, ogcConformance{conformsTo})
}

type ogcCollection struct {
	ID          string    `json:"id"`
	Type        string    `json:"type"`
	ItemType    string    `json:"itemType"`
	Title       string    `json:"title"`
	Description string    `json:"description"`
	CRS         []string  `json:"crs"`
	Links       []ogcLink `json:"links"`
}

func (s *server) described(c *site.Call) ogcCollection {
	root := s.Root(c)
	return ogcCollection{collectionID, "Collection", "record", s.name, s.description, []string{crs84}, []ogcLink{
		{Href: root + collectionPath, Rel: "self", Type: plainJSON},
		{Href: root + itemsPath, Rel: "items", Type: geoJSON},
		{Href: root + "/", Rel: "alternate", Type: "text/html"},
	}}
}

func (s *server) collection(c *site.Call) error { return c.SendJSON(http.StatusOK, s.described(c)) }

type ogcCollections struct {
	Collections []ogcCollection `json:"collections"`
	Links       []ogcLink       `json:"links"`
}

func (s *server) collections(c *site.Call) error {
	return c.SendJSON(http.StatusOK, ogcCollections{
		[]ogcCollection{s.described(c)}, []ogcLink{{Href: s.Root(c) + site.OGCPath + "/collections", Rel: "self", Type: plainJSON}}})
}
