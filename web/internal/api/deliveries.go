package api

import (
	"cmp"
	"io"
	"math"
	"net/http"
	"strconv"

	"github.com/go-json-experiment/json"

	"searchd/internal/backoffice"
	"searchd/internal/intake/ledger"
	"searchd/internal/storage/store"
	"searchd/query"
	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

var (
	dryRunParameter = flag("dry_run", "Say what would happen, and change nothing.")
	outcome         = map[int]any{http.StatusOK: backoffice.Outcome{}}
)

func (s *server) deliveryRoutes() []site.Route {
	name := openapi.Parameter{Name: "name", In: "path", Description: "A source's name, percent-encoded."}
	return stored([]site.Route{
		{Method: http.MethodGet, Path: "/api/v1/sources", Handle: s.sources, Weight: site.Download, Doc: &openapi.Operation{
			ID: "sources", Summary: "All sources, with their providers, regions, counts and last loads", Answers: site.ReadAnswers(sources{})}},
		{Method: http.MethodGet, Path: "/api/v1/sources/{name}", Handle: s.source, Weight: site.Download, Doc: &openapi.Operation{
			ID: "source", Summary: "A source, with the records that staff have corrected or withdrawn",
			Parameters: []openapi.Parameter{name}, Answers: site.ReadAnswers(backoffice.SourceDetails{})}},
		{Method: http.MethodPatch, Path: "/api/v1/sources/{name}", Handle: s.setSource, Doc: &openapi.Operation{
			ID: "setSource", Summary: "Set a source's region, or how its columns are read", Parameters: []openapi.Parameter{name},
			Body: sourceSettings{}, Answers: map[int]any{http.StatusOK: backoffice.SourceDetails{}}}},
		{Method: http.MethodDelete, Path: "/api/v1/sources/{name}", Handle: s.removeSource, Doc: &openapi.Operation{
			ID: "removeSource", Summary: "Delete all records of a source", Parameters: []openapi.Parameter{name, dryRunParameter}, Answers: outcome}},
		{Method: http.MethodPost, Path: "/api/v1/merge/{name}", Handle: s.merge, Doc: &openapi.Operation{
			ID: "mergeSource", Summary: "Merge a source into another, or rename it",
			Description: "Where both have a resource, the earlier record keeps its id and gets the content of the later. The key must be bound to no source.",
			Parameters:  []openapi.Parameter{name, {Name: "into", Most: 200, Description: "The other source, or the new name."}, dryRunParameter}, Answers: outcome}},
		{Method: http.MethodGet, Path: "/api/v1/loads", Handle: s.loads, Doc: &openapi.Operation{
			ID: "loads", Summary: "Loads and other changes, the latest first", Parameters: []openapi.Parameter{
				{Name: "source", Most: 200, Description: "Only those of this source."},
				{Name: "before", Type: openapi.Integer, Most: math.MaxInt32, Description: "Only those with a lower number."}, site.SizeParameter(50, 1000),
			}, Answers: site.ReadAnswers(loads{})}},
		{Method: http.MethodGet, Path: "/api/v1/loads/{number}", Handle: s.load, Weight: site.Download, Doc: &openapi.Operation{
			ID: "load", Summary: "A load, with what it changed", Parameters: []openapi.Parameter{{Name: "number", In: "path", Description: "A load's number."}},
			Answers: site.ReadAnswers(backoffice.LoadDetails{})}},
		{Method: http.MethodPost, Path: "/api/v1/undo/{number}", Handle: s.undo, Doc: &openapi.Operation{
			ID: "undo", Summary: "Undo a load, as a new change", Description: "What was erased does not come back.", Parameters: []openapi.Parameter{
				{Name: "number", In: "path", Description: "A load's number, or last."}, dryRunParameter,
				flag("confirm", "Undo it even if that shows the public a record again, or overrides a later change. Otherwise that is a 409."),
			}, Answers: outcome}},
	})
}

// stored gives routes that read the role read, and others the role write with the time that a large change takes.
func stored(routes []site.Route) []site.Route {
	for i := range routes {
		r := &routes[i]
		if r.Stored, r.Role = true, store.Read; r.Method != http.MethodGet {
			r.Role, r.Weight = store.Write, site.Upload
		}
	}
	return routes
}

// readJSON reads the body of a route that has the weight of an upload.
func readJSON(c *site.Call, into any) error {
	const largest = 1 << 20
	body, err := io.ReadAll(http.MaxBytesReader(c.Response().Writer, c.Request().Body, largest))
	if err == nil {
		err = json.Unmarshal(body, into, json.RejectUnknownMembers(true))
	}
	if err != nil {
		return &query.RequestError{Parameter: "body", Problem: "is wrong: " + err.Error()}
	}
	return nil
}

func consentOf(c *site.Call) backoffice.Consent {
	switch {
	case c.Values.Get("dry_run") == "true":
		return backoffice.DryRun
	case c.Values.Get("confirm") == "true":
		return backoffice.Agreed
	default:
		return backoffice.Unasked
	}
}

// answering returns a function that sends a value, unless there is an error.
func answering(c *site.Call) func(any, error) error {
	return func(value any, err error) error {
		if err != nil {
			return err
		}
		return c.SendJSON(http.StatusOK, value)
	}
}

type sources struct {
	Sources []backoffice.SourceOverview `json:"sources"`
}

func (s *server) sources(c *site.Call) error {
	all, err := s.Catalog.Sources(c.Request().Context())
	return answering(c)(sources{all}, err)
}

func (s *server) source(c *site.Call) error {
	return answering(c)(s.Catalog.Source(c.Request().Context(), c.ID))
}

type sourceSettings struct {
	Region  string            `json:"region,omitempty"`
	Columns map[string]string `json:"columns,omitempty"`
}

func (s *server) setSource(c *site.Call) error {
	var asked sourceSettings
	err := readJSON(c, &asked)
	if err == nil && asked.Columns != nil {
		err = s.Catalog.SetColumns(c.Request().Context(), c.Writer(), c.ID, asked.Columns)
	}
	if err == nil && asked.Region != "" {
		err = s.Catalog.SetRegion(c.Request().Context(), c.Writer(), c.ID, asked.Region)
	}
	if err != nil {
		return err
	}
	return s.source(c)
}

func (s *server) removeSource(c *site.Call) error {
	return answering(c)(s.Catalog.Remove(c.Request().Context(), c.Writer(), c.ID, consentOf(c)))
}

func (s *server) merge(c *site.Call) error {
	return answering(c)(s.Catalog.Merge(c.Request().Context(), c.Writer(), c.ID, c.Values.Get("into"), consentOf(c)))
}

type loads struct {
	Loads []store.Load `json:"loads"`
}

func (s *server) loads(c *site.Call) error {
	all, err := s.Catalog.Store.Look(c.Request().Context()).Loads(c.Values.Get("source"), int64(site.Number(c.Values, "before")), cmp.Or(site.Number(c.Values, "size"), 50))
	return answering(c)(loads{all}, err)
}

func (s *server) load(c *site.Call) error {
	number, _ := strconv.ParseInt(c.ID, 10, 64) // no load has the number 0
	return answering(c)(s.Catalog.Load(c.Request().Context(), number))
}

func (s *server) undo(c *site.Call) error {
	number, _ := strconv.ParseInt(c.ID, 10, 64)
	if number < 1 && c.ID != "last" {
		return ledger.ErrNoLoad
	}
	return answering(c)(s.Catalog.Undo(c.Request().Context(), c.Writer(), number, consentOf(c)))
}
