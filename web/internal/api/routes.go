package api

import (
	"math"
	"net/http"
	"slices"

	"searchd/internal/backoffice"
	"searchd/internal/storage/store"
	"searchd/internal/text/message"
	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

var (
	idParameter        = openapi.Parameter{Name: "id", In: "path", Description: "A record's id, percent-encoded."}
	fieldsParameter    = openapi.Parameter{Name: "fields", Repeated: true, Description: "The fields to return besides id, with commas between, or * for all."}
	facetSizeParameter = openapi.Parameter{Name: "facet_size", Type: openapi.Integer, Most: 10_000, Default: "50", Description: "The most values in a facet, or under one category."}
	ifMatchParameter   = openapi.Parameter{Name: "If-Match", In: "header", Description: "The ETag of the record's plain JSON as this key read it, or *."}
)

func flag(name, description string) openapi.Parameter {
	return openapi.Parameter{Name: name, Type: openapi.Boolean, Default: "false", Description: description}
}

type server struct{ *site.Site }

// Routes has all that lies under /api/v1.
func Routes(of *site.Site) []site.Route {
	s := &server{of}
	return slices.Concat(s.searchRoutes(), s.recordRoutes(), s.deliveryRoutes(), s.correctionRoutes(), s.adminRoutes())
}

func (s *server) searchRoutes() []site.Route {
	return []site.Route{
		{Method: http.MethodGet, Path: "/api/v1/search", Handle: s.search, Doc: &openapi.Operation{
			ID: "search", Summary: "Search the catalog",
			Description: "Values of one filter are alternatives, and all filters must hold. extension.NAME filters by a facet that a profile adds.",
			Parameters: slices.Concat(site.Selecting, []openapi.Parameter{
				site.SortParameter, site.PageParameter, site.SizeParameter(10, 100),
				{Name: "collapse", OneOf: []string{"series"}, Description: "List only the first hit of each series. Pages then count those, and total and facets still count records."},
				{Name: "cursor", Description: "The next_cursor of the page before, in place of page. It goes to any depth."}, fieldsParameter,
				{Name: "facets", Repeated: true, Description: "The filters to count values for, with commas between. By default category, sharing, opening and provider."},
				facetSizeParameter, flag("explain", "Each hit's score by field and term. It needs a key."),
			}), Answers: site.ReadAnswers(searchAnswer{})}},
		{Method: http.MethodGet, Path: "/api/v1/suggest", Handle: s.suggest, Doc: &openapi.Operation{
			ID: "suggest", Summary: "Titles, keywords and providers for what is being typed",
			Parameters: []openapi.Parameter{{Name: "q", Most: 500, Description: "Characters, pinyin or initials."}}, Answers: site.ReadAnswers(suggestions{})}},
		{Method: http.MethodGet, Path: "/api/v1/facets/{name}", Handle: s.facetValues, Doc: &openapi.Operation{
			ID: "facetValues", Summary: "Search within a facet's values",
			Parameters: slices.Concat([]openapi.Parameter{
				{Name: "name", In: "path", Description: "The name of a filter, like provider."},
				{Name: "contains", Most: 100, Description: "Characters, pinyin or initials that the values have."}, facetSizeParameter,
			}, site.Selecting), Answers: site.ReadAnswers(facetValues{})}},
		{Method: http.MethodGet, Path: "/api/v1/categories", Handle: s.categories, Doc: &openapi.Operation{
			ID: "categories", Summary: "The category trees, with counts", Answers: site.ReadAnswers(categories{})}},
		{Method: http.MethodGet, Path: "/api/v1/providers", Handle: s.providers, Doc: &openapi.Operation{
			ID: "providers", Summary: "All providers, with counts", Answers: site.ReadAnswers(providers{})}},
		{Method: http.MethodGet, Path: "/api/v1/profiles", Handle: s.profiles, Doc: &openapi.Operation{
			ID: "profiles", Summary: "The standards and their extensions, with their elements", Answers: site.ReadAnswers(profiles{})}},
		{Method: http.MethodGet, Path: site.APISchemaPath + "{standard}", Handle: s.schema, Doc: &openapi.Operation{
			ID: "schema", Summary: "A profile's XML schema",
			Parameters: []openapi.Parameter{{Name: "standard", In: "path", OneOf: s.Standards(), Description: "A profile."}, flag("namespace", "With the namespace that records have in OAI-PMH.")},
			Answers:    site.ReadAnswers(openapi.Text("application/xml"))}},
	}
}

func (s *server) recordRoutes() []site.Route {
	reading := []openapi.Parameter{
		{Name: "standard", OneOf: s.Standards(), Description: "The profile that reads XML. By default it is detected."},
		{Name: "lang", OneOf: []string{message.English, message.Chinese}, Description: "The language of findings."}, flag("strict", "Reject records that have warnings."),
	}
	summary := map[int]any{http.StatusOK: backoffice.Result{}}
	return []site.Route{
		{Method: http.MethodGet, Path: site.APIRecordPath + "{id}", Handle: s.record, Doc: &openapi.Operation{
			ID: "record", Summary: "A record, as JSON or as the XML of a standard", Description: "With fields, only id is sure to be there.",
			Parameters: []openapi.Parameter{
				idParameter, {Name: "format", OneOf: append([]string{"json"}, s.Standards()...), Default: "json", Description: "JSON, or a standard."}, fieldsParameter,
				flag("derived", "In XML: what searchd derived, as if it were stated. JSON always has it, and marks it."),
				flag("keep_hidden", "With a key: hidden content even in a standard that cannot mark it. Otherwise such a record is a 409, and the header Searchd-Withheld-Items counts such items."),
			}, Answers: site.ReadAnswers([]any{chosenFields{}, openapi.Text("application/xml")})}},
		{Method: http.MethodGet, Path: "/api/v1/related/{id}", Handle: s.related, Doc: &openapi.Operation{
			ID: "related", Summary: "Records that share words with one", Parameters: []openapi.Parameter{idParameter, site.SizeParameter(5, 100)}, Answers: site.ReadAnswers(related{})}},
		{Method: http.MethodGet, Path: "/api/v1/originals/{id}", Handle: s.original, Role: store.Read, Stored: true, Doc: &openapi.Operation{
			ID: "original", Summary: "A record's text in the file that it came in", Parameters: []openapi.Parameter{idParameter}, Answers: site.ReadAnswers(openapi.Text("text/plain"))}},
		{Method: http.MethodGet, Path: "/api/v1/versions/{id}", Handle: s.versions, Role: store.Read, Stored: true, Doc: &openapi.Operation{
			ID: "versions", Summary: "A record's earlier versions, the latest first", Description: "A deleted record has them too.",
			Parameters: []openapi.Parameter{idParameter, site.PageParameter, site.SizeParameter(10, 100)}, Answers: site.ReadAnswers(versions{})}},
		{Method: http.MethodGet, Path: "/api/v1/changes", Handle: s.changes, Stored: true, Doc: &openapi.Operation{
			ID: "changes", Summary: "The change feed, for keeping a mirror",
			Description: "Apply the changes in order, and ask again with next. A 410 means that the mirror must start again.",
			Parameters:  []openapi.Parameter{{Name: "since", Description: "The next of the answer before. Without it, the feed starts at its beginning."}, site.SizeParameter(100, 1000)},
			Answers:     site.ReadAnswers(backoffice.Changes{})}},
		{Method: http.MethodPost, Path: "/api/v1/records", Handle: s.upload, Role: store.Write, Stored: true, Weight: site.Upload, Doc: &openapi.Operation{
			ID: "upload", Summary: "Load a file", Description: "Any file that ingest reads. What the answer counts is durable and searchable.", Body: openapi.File{},
			Parameters: slices.Concat([]openapi.Parameter{
				{Name: "source", Most: 200, Description: "The name of the delivery. By default the key's source, else the file's name without endings, else the key's name."},
				{Name: "region", Most: 100, Description: "Where the source lies: a code of GB/T 2260 or a name, none, or auto. By default one that was set stays, and any other is guessed."},
				{Name: "filename", Most: 200, Description: "The file's name."}, flag("dry_run", "Say what would happen, and store nothing."),
				flag("overwrite", "Let a record take an id that belongs to another, and a row bring back what was deleted, replaced or closed apart from its file."),
				flag("as_edition", "If the rows are mostly another source's, load them as its next edition."),
				flag("replace_source", "Delete the records of source that the file lacks."), flag("confirm", "Let replace_source delete more than a tenth of the source."),
				{Name: "column", Repeated: true, Description: "NAME=PLACE: where a column goes. It is remembered for the source."},
			}, reading), Answers: summary}},
		{Method: http.MethodPut, Path: site.APIRecordPath + "{id}", Handle: s.replace, Role: store.Write, Stored: true, Weight: site.Upload, Doc: &openapi.Operation{
			ID: "replace", Summary: "Replace a record", Description: "The body is a file with one record, such as its JSON. If-Match is required.", Body: openapi.File{},
			Parameters: slices.Concat([]openapi.Parameter{idParameter, ifMatchParameter}, reading), Answers: summary}},
		{Method: http.MethodDelete, Path: site.APIRecordPath + "{id}", Handle: s.delete, Role: store.Write, Stored: true, Weight: site.Upload, Doc: &openapi.Operation{
			ID: "delete", Summary: "Delete a record", Parameters: []openapi.Parameter{idParameter, ifMatchParameter}, Answers: map[int]any{http.StatusNoContent: nil}}},
	}
}

func (s *server) adminRoutes() []site.Route {
	routes := []site.Route{
		{Method: http.MethodGet, Path: "/api/v1/keys", Handle: s.keys, Doc: &openapi.Operation{ID: "keys", Summary: "All keys, without their secrets", Answers: site.ReadAnswers(keys{})}},
		{Method: http.MethodPost, Path: "/api/v1/keys", Handle: s.createKey, Doc: &openapi.Operation{
			ID: "createKey", Summary: "Create a key", Description: "The role is read, write or admin. The key is shown this once.",
			Body: keyRequest{}, Answers: map[int]any{http.StatusCreated: newKey{}}}},
		{Method: http.MethodDelete, Path: "/api/v1/keys/{name}", Handle: s.revokeKey, Doc: &openapi.Operation{
			ID: "revokeKey", Summary: "Revoke a key at once", Parameters: []openapi.Parameter{{Name: "name", In: "path", Description: "The key's name."}},
			Answers: map[int]any{http.StatusNoContent: nil}}},
		{Method: http.MethodGet, Path: "/api/v1/audit", Handle: s.audit, Doc: &openapi.Operation{
			ID: "audit", Summary: "The audit log, the latest first",
			Parameters: []openapi.Parameter{{Name: "before", Type: openapi.Integer, Most: math.MaxInt32, Description: "Only entries with a lower number."}, site.SizeParameter(100, 1000)},
			Answers:    site.ReadAnswers(audit{})}},
	}
	for i := range routes {
		routes[i].Role, routes[i].Stored = store.Admin, true
	}
	return routes
}
