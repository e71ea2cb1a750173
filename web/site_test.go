package web_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"searchd/internal/backoffice"
	"searchd/internal/demo"
	"searchd/internal/intake/importer"
	"searchd/internal/metadata/profile"
	"searchd/internal/storage/datadir"
	"searchd/internal/storage/store"
	"searchd/internal/testenv"
	"searchd/query"
	"searchd/web"
)

func ExampleNew() {
	var service *query.Service // from query.New; /healthz does not need one
	answer := httptest.NewRecorder()
	web.New(service, web.Options{}).ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "/healthz", nil))
	fmt.Print(answer.Body)
	// Output: {"status":"ok"}
}

// site is a handler on a catalog of its own, and the headers that one client sends it.
type site struct {
	*testing.T
	service *query.Service
	catalog *backoffice.Catalog
	handler http.Handler
	header  http.Header
}

func (s site) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func emptySite(t *testing.T) site {
	s := site{T: t, header: http.Header{}}
	place := datadir.Place{Folder: t.TempDir()}
	if testenv.OnSharedBackEnds(t) {
		place.Store, place.Cluster.URLs, place.Cluster.Shards = testenv.Postgres(t), []string{testenv.OpenSearch(t)}, 2
	}
	folder, err := datadir.Open(t.Context(), place, testenv.Analyzer(), slog.Default())
	s.check(err)
	index, err := folder.TryIndex(t.Context())
	s.check(err)
	t.Cleanup(func() { s.check(index.Close()); s.check(folder.Close()) })
	s.check(index.CatchUp(t.Context(), nil))
	s.service = query.New(index.Engine, folder.Store, testenv.Analyzer())
	s.catalog = &backoffice.Catalog{
		Store: folder.Store, Profiles: profile.BuiltIn(), Local: testenv.Analyzer().Local, Lag: index.Lag,
		Await: index.Await,
	}
	return s.with(web.Options{})
}

const oddRecord = `{"id": "a/b, c%20?", "title": "潮汐<script>alert(1)</script>", "abstract": "\"><img src=x></script>", "provider": "<i>海洋/局",
 "关键字": ["<i>潮"], "链接": ["javascript:alert(1)", "ftp://example.org/a"], "信息项": [{"name": "潮高"}]}`

var oddID = url.PathEscape("a/b, c%20?")

// newSite has the demo, and one record whose text could be taken for markup.
func newSite(t *testing.T) site {
	s := emptySite(t)
	s.check(importer.New(s.catalog.Store, importer.Options{}).Read(t.Context(), demo.FileName, demo.Catalog()))
	s.load("odd", oddRecord)
	return s
}

func (s site) load(name, text string) {
	s.Helper()
	s.check(importer.New(s.catalog.Store, importer.Options{}).Read(s.Context(), name, strings.NewReader(text)))
	s.check(s.catalog.Await(s.Context()))
}

func (s site) with(options web.Options) site {
	if options.Catalog = s.catalog; options.Logger == nil {
		options.Logger = slog.New(slog.DiscardHandler)
	}
	s.handler = web.New(s.service, options)
	return s
}

func (s site) sending(name, value string) site {
	s.header = maps.Clone(s.header)
	s.header.Set(name, value)
	return s
}

func (s site) newKey(name string, role store.Role, source string) string {
	secret, err := s.catalog.Store.CreateKey(s.Context(), &store.Key{Name: name, Role: role, Source: source})
	s.check(err)
	return secret
}

// as is the site for the holder of a new key, which is named for its role and source.
func (s site) as(role store.Role, source string) site {
	return s.sending("Authorization", "Bearer "+s.newKey(string(role)+source, role, source))
}

func (s site) ask(method, target, body string) *httptest.ResponseRecorder {
	answer, request := httptest.NewRecorder(), httptest.NewRequestWithContext(s.Context(), method, target, strings.NewReader(body))
	request.Header = s.header.Clone()
	s.handler.ServeHTTP(answer, request)
	return answer
}

func (s site) do(method, target, body string, status int) string {
	s.Helper()
	answer := s.ask(method, target, body)
	if answer.Code != status {
		s.Fatalf("%s %s: status %d, want %d: %s", method, target, answer.Code, status, answer.Body)
	}
	return answer.Body.String()
}

func (s site) get(target string, status int) string {
	s.Helper()
	return s.do(http.MethodGet, target, "", status)
}

func (s site) post(target, body string, status int) string {
	s.Helper()
	return s.do(http.MethodPost, target, body, status)
}

func (s site) decode(target string, status int) (object map[string]any) {
	s.Helper()
	s.check(json.Unmarshal([]byte(s.get(target, status)), &object))
	return object
}

func (s site) search(parameters string) (response query.Response) {
	s.Helper()
	s.check(json.Unmarshal([]byte(s.get("/api/v1/search?"+parameters, 200)), &response))
	return response
}

func (s site) ids(parameters string) string {
	s.Helper()
	var ids []string
	for _, hit := range s.search("sort=id&size=100&" + parameters).Hits {
		ids = append(ids, hit.ID)
	}
	return strings.Join(ids, " ")
}

func (s site) has(text string, parts ...string) {
	s.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			s.Errorf("%s is not in %.3000s", part, text)
		}
	}
}
