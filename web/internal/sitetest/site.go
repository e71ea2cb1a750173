package sitetest

import (
	"bytes"
	"encoding/json"
	"html"
	"log/slog"
	"maps"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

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

// Site is a handler on a catalog of its own, and the headers that one client sends it.
type Site struct {
	*testing.T
	service *query.Service
	Catalog *backoffice.Catalog
	handler http.Handler
	Header  http.Header
}

// Check ends the test on an error.
func (s Site) Check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

// Empty has no records.
func Empty(t *testing.T) Site {
	s := Site{T: t, Header: http.Header{}}
	place := datadir.Location{Folder: t.TempDir()}
	if testenv.OnSharedBackEnds(t) {
		place.Store, place.Cluster.URLs, place.Cluster.Shards = testenv.Postgres(t), []string{testenv.OpenSearch(t)}, 2
	}
	folder, err := datadir.Open(t.Context(), place, testenv.Analyzer(), slog.Default())
	s.Check(err)
	index, err := folder.TryIndex(t.Context())
	s.Check(err)
	t.Cleanup(func() { s.Check(index.Close()); s.Check(folder.Close()) })
	s.Check(index.CatchUp(t.Context(), nil))
	s.service = query.New(index.Engine, folder.Store, testenv.Analyzer())
	s.Catalog = &backoffice.Catalog{
		Store: folder.Store, Profiles: profile.BuiltIn(), Local: testenv.Analyzer().Local, Lag: index.Lag,
		Await: index.Await,
	}
	return s.With(web.Options{})
}

const oddRecord = `{"id": "a/b, c%20?", "title": "潮汐<script>alert(1)</script>", "abstract": "\"><img src=x></script>", "provider": "<i>海洋/局",
 "关键字": ["<i>潮"], "链接": ["javascript:alert(1)", "ftp://example.org/a"], "信息项": [{"name": "潮高"}]}`

// Records is the path of the API's records.
const Records = "/api/v1/records"

// OddID is the id of New's odd record, as a path has it.
var OddID = url.PathEscape("a/b, c%20?")

// New has the demo, and one record whose text could be taken for markup.
func New(t *testing.T) Site {
	s := Empty(t)
	s.Check(importer.New(s.Catalog.Store, importer.Options{}).Read(t.Context(), demo.FileName, demo.Catalog()))
	s.Load("odd", oddRecord)
	return s
}

// Load stores a file, and waits until it is searchable.
func (s Site) Load(name, text string) {
	s.Helper()
	s.Check(importer.New(s.Catalog.Store, importer.Options{}).Read(s.Context(), name, strings.NewReader(text)))
	s.Check(s.Catalog.Await(s.Context()))
}

// With is the same catalog under other options.
func (s Site) With(options web.Options) Site {
	if options.Catalog = s.Catalog; options.Logger == nil {
		options.Logger = slog.New(slog.DiscardHandler)
	}
	s.handler = web.New(s.service, options)
	return s
}

// Sending is the site for a client that adds a header.
func (s Site) Sending(name, value string) Site {
	s.Header = maps.Clone(s.Header)
	s.Header.Set(name, value)
	return s
}

// NewKey returns the secret.
func (s Site) NewKey(name string, role store.Role, source string) string {
	secret, err := s.Catalog.Store.CreateKey(s.Context(), &store.Key{Name: name, Role: role, Source: source})
	s.Check(err)
	return secret
}

// As is the site for the holder of a new key, which is named for its role and source.
func (s Site) As(role store.Role, source string) Site {
	return s.Sending("Authorization", "Bearer "+s.NewKey(string(role)+source, role, source))
}

// Ask makes a request.
func (s Site) Ask(method, target, body string) *httptest.ResponseRecorder {
	answer, request := httptest.NewRecorder(), httptest.NewRequestWithContext(s.Context(), method, target, strings.NewReader(body))
	request.Header = s.Header.Clone()
	s.handler.ServeHTTP(answer, request)
	return answer
}

// Do makes a request that must have a status, and returns the body.
func (s Site) Do(method, target, body string, status int) string {
	s.Helper()
	answer := s.Ask(method, target, body)
	if answer.Code != status {
		s.Fatalf("%s %s: status %d, want %d: %s", method, target, answer.Code, status, answer.Body)
	}
	return answer.Body.String()
}

// Get is Do with GET.
func (s Site) Get(target string, status int) string {
	s.Helper()
	return s.Do(http.MethodGet, target, "", status)
}

// Post is Do with POST.
func (s Site) Post(target, body string, status int) string {
	s.Helper()
	return s.Do(http.MethodPost, target, body, status)
}

// Decode is Get for a JSON object.
func (s Site) Decode(target string, status int) (object map[string]any) {
	s.Helper()
	s.Check(json.Unmarshal([]byte(s.Get(target, status)), &object))
	return object
}

// Search asks the API.
func (s Site) Search(parameters string) (response query.Response) {
	s.Helper()
	s.Check(json.Unmarshal([]byte(s.Get("/api/v1/search?"+parameters, 200)), &response))
	return response
}

// IDs lists the hits of a search, in order of id.
func (s Site) IDs(parameters string) string {
	s.Helper()
	var ids []string
	for _, hit := range s.Search("sort=id&size=100&" + parameters).Hits {
		ids = append(ids, hit.ID)
	}
	return strings.Join(ids, " ")
}

// Has fails the test for each part that the text lacks.
func (s Site) Has(text string, parts ...string) {
	s.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			s.Errorf("%s is not in %.3000s", part, text)
		}
	}
}

// WithFile returns the site for a client that sends a form, and that form.
func (s Site) WithFile(name, content string, fields ...string) (Site, string) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for pair := range slices.Chunk(fields, 2) {
		s.Check(form.WriteField(pair[0], pair[1]))
	}
	file, err := form.CreateFormFile("file", name)
	s.Check(err)
	_, err = file.Write([]byte(content))
	s.Check(err)
	s.Check(form.Close())
	return s.Sending("Content-Type", form.FormDataContentType()), body.String()
}

// SignedIn is the site for a browser that has signed in with a key.
func (s Site) SignedIn(base, key string) Site {
	s.Helper()
	answer := s.Ask(http.MethodPost, base+"/staff", "key="+key)
	cookie, err := http.ParseSetCookie(answer.Header().Get("Set-Cookie"))
	if s.Check(err); answer.Code != http.StatusSeeOther || !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || cookie.Path != base+"/" || cookie.Value == key {
		s.Fatalf("signing in gives %d and %v", answer.Code, cookie)
	}
	return s.Sending("Cookie", cookie.Name+"="+cookie.Value)
}

// Follow opens the link of a page whose text starts with label.
func (s Site) Follow(page, label string) string {
	s.Helper()
	match := regexp.MustCompile(`<a [^>]*href="([^"]+)"[^>]*>\s*(<\w+[^>]*>)?` + label).FindStringSubmatch(page)
	if match == nil {
		s.Fatalf("no link %s in %s", label, page)
	}
	return s.Get(html.UnescapeString(match[1]), 200)
}

// Routes returns what the router really has, whatever the table of routes says.
func (s Site) Routes() []*echo.Route { return s.handler.(*echo.Echo).Routes() }
