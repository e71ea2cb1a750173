package web

import (
	"math"
	"net/http"
	"slices"

	"searchd/internal/backoffice"
	"searchd/internal/metadata/facet"
	"searchd/internal/storage/store"
	"searchd/web/internal/openapi"
)

type (
	parameter  = openapi.Parameter
	parameters = []openapi.Parameter
	operation  = openapi.Operation
)

const (
	apiRecordPath = "/api/v1/records/"
	apiSchemaPath = "/api/v1/schemas/"
)

// selecting has the parameters that say which records a search finds.
var selecting = func() parameters {
	list := parameters{
		{Name: "q", Most: 500, Description: "The query: words, pinyin, \"a phrase\", -word, OR, title:word. Without it, every record matches."},
		{Name: "match", OneOf: []string{"auto", "all", "any"}, Default: "auto", Description: "Which terms a hit needs. auto is all, and looser if that finds nothing."},
		{Name: "correct", Type: openapi.Boolean, Default: "true", Description: "Whether a query that finds little or nothing is corrected."},
	}
	meanings := map[string]string{
		facet.Category: "A code of GB/T 21063.4 like ZC, or SCHEME:NAME.", facet.Sharing: "A sharing type, like 无条件共享.",
		facet.Opening: "An opening type, like 无条件开放.", facet.Provider: "A provider's name.", facet.Format: "A format, like csv.",
		facet.Frequency: "An update frequency, like 每月.", facet.Year: "The year of publication, or else of the update.", facet.Keyword: "A keyword.",
		facet.Item: "The name of an item (信息项), like 统一社会信用代码.", facet.ProviderCode: "A provider's credit code.",
		facet.ResourceID: "A resource identifier.", facet.Standard: "The profile that read the record, or table.", facet.Source: "The delivery that it came in.",
	}
	for _, name := range facet.Names() {
		list = append(list, parameter{Name: name, Repeated: true, Description: meanings[name]})
	}
	list = append(list, parameter{Name: facet.OfExtension(""), Family: true, Repeated: true, Description: "With an element's name after it: a value in a facet that a profile adds."})
	for _, bound := range [][2]string{{"published", "date of publication"}, {"updated", "later of publication and update"}, {"covers", "day of which the data must cover one"}} {
		list = append(list, parameter{Name: bound[0] + "_from", Type: openapi.Date, Description: "The earliest " + bound[1] + "."},
			parameter{Name: bound[0] + "_to", Type: openapi.Date, Description: "The latest " + bound[1] + "."})
	}
	return list
}()

var (
	idParameter        = parameter{Name: "id", In: "path", Description: "A record's id, percent-encoded."}
	pageParameter      = parameter{Name: "page", Type: openapi.Integer, Most: 1_000_000, Default: "1", Description: "The page."}
	sortParameter      = parameter{Name: "sort", OneOf: []string{"relevance", "date", "id"}, Default: "relevance", Description: "The order."}
	fieldsParameter    = parameter{Name: "fields", Repeated: true, Description: "The fields to return besides id, with commas between, or * for all."}
	facetSizeParameter = parameter{Name: "facet_size", Type: openapi.Integer, Most: 10_000, Default: "50", Description: "The most values in a facet, or under one category."}
	ifMatchParameter   = parameter{Name: "If-Match", In: "header", Description: "The ETag of the record's plain JSON as this key read it, or *."}
)

func sizeParameter(usual, most int) parameter {
	return parameter{Name: "size", Type: openapi.Integer, Most: most, Default: itoa(usual), Description: "The most entries in the answer."}
}

func flag(name, description string) parameter {
	return parameter{Name: name, Type: openapi.Boolean, Default: "false", Description: description}
}

// read is the answers of a route that only reads.
func read(answer any) map[int]any {
	return map[int]any{http.StatusOK: answer, http.StatusNotModified: nil}
}

func (s *server) apiRoutes() []route {
	return slices.Concat(s.searchRoutes(), s.recordRoutes(), s.adminRoutes(), []route{
		{method: http.MethodGet, path: "/healthz", handle: health, weight: free, doc: &operation{
			ID: "health", Summary: "Whether the process serves", Answers: read(status{})}},
		{method: http.MethodGet, path: "/readyz", handle: s.readiness, weight: free, doc: &operation{
			ID: "readiness", Summary: "Whether the index is sound and follows the store", Answers: read(status{})}},
		{method: http.MethodGet, path: "/metrics", handle: s.metrics, doc: &operation{
			ID: "metrics", Summary: "Prometheus metrics", Description: "A key adds the requests of keys, the internal count of records, the index's lag, the results of uploads, and the process's own figures.",
			Answers: read(openapi.Text("text/plain"))}},
		{method: http.MethodGet, path: "/openapi.json", handle: s.description, doc: &operation{
			ID: "description", Summary: "This API in OpenAPI 3.1", Answers: read(openapi.Text("application/json"))}},
	})
}

func (s *server) searchRoutes() []route {
	return []route{
		{method: http.MethodGet, path: "/api/v1/search", handle: s.apiSearch, doc: &operation{
			ID: "search", Summary: "Search the catalog",
			Description: "Values of one filter are alternatives, and all filters must hold. extension.NAME filters by a facet that a profile adds.",
			Parameters: slices.Concat(selecting, parameters{
				sortParameter, pageParameter, sizeParameter(10, 100),
				{Name: "cursor", Description: "The next_cursor of the page before, in place of page. It goes to any depth."}, fieldsParameter,
				{Name: "facets", Repeated: true, Description: "The filters to count values for, with commas between. By default category, sharing, opening and provider."},
				facetSizeParameter, flag("explain", "Each hit's score by field and term. It needs a key."),
			}), Answers: read(searchAnswer{})}},
		{method: http.MethodGet, path: "/api/v1/suggest", handle: s.apiSuggest, doc: &operation{
			ID: "suggest", Summary: "Titles, keywords and providers for what is being typed",
			Parameters: parameters{{Name: "q", Most: 500, Description: "Characters, pinyin or initials."}}, Answers: read(suggestions{})}},
		{method: http.MethodGet, path: "/api/v1/facets/{name}", handle: s.apiFacetValues, doc: &operation{
			ID: "facetValues", Summary: "Search within a facet's values",
			Parameters: slices.Concat(parameters{
				{Name: "name", In: "path", Description: "The name of a filter, like provider."},
				{Name: "contains", Most: 100, Description: "Characters, pinyin or initials that the values have."}, facetSizeParameter,
			}, selecting), Answers: read(facetValues{})}},
		{method: http.MethodGet, path: "/api/v1/categories", handle: s.apiCategories, doc: &operation{
			ID: "categories", Summary: "The category trees, with counts", Answers: read(categories{})}},
		{method: http.MethodGet, path: "/api/v1/providers", handle: s.apiProviders, doc: &operation{
			ID: "providers", Summary: "All providers, with counts", Answers: read(providers{})}},
		{method: http.MethodGet, path: "/api/v1/profiles", handle: s.apiProfiles, doc: &operation{
			ID: "profiles", Summary: "The standards and their extensions, with their elements", Answers: read(profiles{})}},
		{method: http.MethodGet, path: apiSchemaPath + "{standard}", handle: s.apiSchema, doc: &operation{
			ID: "schema", Summary: "A profile's XML schema",
			Parameters: parameters{{Name: "standard", In: "path", OneOf: s.standards(), Description: "A profile."}, flag("namespace", "With the namespace that records have in OAI-PMH.")},
			Answers:    read(openapi.Text("application/xml"))}},
	}
}

func (s *server) recordRoutes() []route {
	reading := parameters{
		{Name: "standard", OneOf: s.standards(), Description: "The profile that reads XML. By default it is detected."},
		{Name: "lang", OneOf: []string{english, chinese}, Description: "The language of findings."}, flag("strict", "Reject records that have warnings."),
	}
	summary := map[int]any{http.StatusOK: backoffice.Result{}}
	return []route{
		{method: http.MethodGet, path: apiRecordPath + "{id}", handle: s.apiRecord, doc: &operation{
			ID: "record", Summary: "A record, as JSON or as the XML of a standard", Description: "With fields, only id is sure to be there.",
			Parameters: parameters{
				idParameter, {Name: "format", OneOf: append([]string{"json"}, s.standards()...), Default: "json", Description: "JSON, or a standard."}, fieldsParameter,
				flag("keep_hidden", "With a key: hidden content even in a standard that cannot mark it. Otherwise such a record is a 409, and the header Searchd-Withheld-Items counts such items."),
			}, Answers: read([]any{chosenFields{}, openapi.Text("application/xml")})}},
		{method: http.MethodGet, path: "/api/v1/related/{id}", handle: s.apiRelated, doc: &operation{
			ID: "related", Summary: "Records that share words with one", Parameters: parameters{idParameter, sizeParameter(5, 100)}, Answers: read(related{})}},
		{method: http.MethodGet, path: "/api/v1/originals/{id}", handle: s.apiOriginal, role: store.Read, stored: true, doc: &operation{
			ID: "original", Summary: "A record's text in the file that it came in", Parameters: parameters{idParameter}, Answers: read(openapi.Text("text/plain"))}},
		{method: http.MethodGet, path: "/api/v1/versions/{id}", handle: s.apiVersions, role: store.Read, stored: true, doc: &operation{
			ID: "versions", Summary: "A record's earlier versions, the latest first", Description: "A deleted record has them too.",
			Parameters: parameters{idParameter, pageParameter, sizeParameter(10, 100)}, Answers: read(versions{})}},
		{method: http.MethodGet, path: "/api/v1/changes", handle: s.apiChanges, stored: true, doc: &operation{
			ID: "changes", Summary: "The change feed, for keeping a mirror",
			Description: "Apply the changes in order, and ask again with next. A 410 means that the mirror must start again.",
			Parameters:  parameters{{Name: "since", Description: "The next of the answer before. Without it, the feed starts at its beginning."}, sizeParameter(100, 1000)},
			Answers:     read(backoffice.Changes{})}},
		{method: http.MethodPost, path: "/api/v1/records", handle: s.apiUpload, role: store.Write, stored: true, weight: upload, doc: &operation{
			ID: "upload", Summary: "Load a file", Description: "Any file that ingest reads. What the answer counts is durable and searchable.", Body: openapi.File{},
			Parameters: slices.Concat(parameters{
				{Name: "source", Most: 200, Description: "The name of the delivery. By default the key's source, else the file's name without endings, else the key's name."},
				{Name: "filename", Most: 200, Description: "The file's name."}, flag("dry_run", "Say what would happen, and store nothing."),
				flag("overwrite", "Let a record take an id that belongs to another."),
			}, reading), Answers: summary}},
		{method: http.MethodPut, path: apiRecordPath + "{id}", handle: s.apiReplace, role: store.Write, stored: true, weight: upload, doc: &operation{
			ID: "replace", Summary: "Replace a record", Description: "The body is a file with one record, such as its JSON. If-Match is required.", Body: openapi.File{},
			Parameters: slices.Concat(parameters{idParameter, ifMatchParameter}, reading), Answers: summary}},
		{method: http.MethodDelete, path: apiRecordPath + "{id}", handle: s.apiDelete, role: store.Write, stored: true, weight: upload, doc: &operation{
			ID: "delete", Summary: "Delete a record", Parameters: parameters{idParameter, ifMatchParameter}, Answers: map[int]any{http.StatusNoContent: nil}}},
	}
}

func (s *server) adminRoutes() []route {
	routes := []route{
		{method: http.MethodGet, path: "/api/v1/keys", handle: s.apiKeys, doc: &operation{ID: "keys", Summary: "All keys, without their secrets", Answers: read(keys{})}},
		{method: http.MethodPost, path: "/api/v1/keys", handle: s.apiCreateKey, doc: &operation{
			ID: "createKey", Summary: "Create a key", Description: "The role is read, write or admin. The key is shown this once.",
			Body: keyRequest{}, Answers: map[int]any{http.StatusCreated: newKey{}}}},
		{method: http.MethodDelete, path: "/api/v1/keys/{name}", handle: s.apiRevokeKey, doc: &operation{
			ID: "revokeKey", Summary: "Revoke a key at once", Parameters: parameters{{Name: "name", In: "path", Description: "The key's name."}},
			Answers: map[int]any{http.StatusNoContent: nil}}},
		{method: http.MethodGet, path: "/api/v1/audit", handle: s.apiAudit, doc: &operation{
			ID: "audit", Summary: "The audit log, the latest first",
			Parameters: parameters{{Name: "before", Type: openapi.Integer, Most: math.MaxInt32, Description: "Only entries with a lower number."}, sizeParameter(100, 1000)},
			Answers:    read(audit{})}},
	}
	for i := range routes {
		routes[i].role, routes[i].stored = store.Admin, true
	}
	return routes
}

func (s *server) description(c *call) error {
	document := openapi.New(problem{})
	for _, r := range s.routes {
		if r.doc != nil {
			document.Add(r.method, r.path, string(r.role), r.doc)
		}
	}
	return c.json(http.StatusOK, document.JSON("searchd", "1", s.root(c)))
}
