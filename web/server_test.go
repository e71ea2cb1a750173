package web_test

import (
	"encoding/json"
	"fmt"
	"html"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"searchd/internal/datadir"
	"searchd/internal/demo"
	"searchd/internal/load"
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

// Everything that the public may not see holds the word zzhidden.
const planted = `
{"id": "a/b, c%20?", "title": "潮汐<script>alert(1)</script>", "abstract": "\"><img src=x>", "provider": "<i>海洋局", "联系人": "zzhidden",
 "电话": "zzhidden", "邮箱": "zzhidden", "服务地址": "zzhidden", "备注": "zzhidden", "发布日期": "zzhidden", "链接": ["javascript:alert(1)", "ftp://example.org/a"],
 "信息项": [{"name": "潮高", "注": "zzhidden"}, {"name": "zzhidden", "敏感属性": "敏感"}]}
{"id": "internal", "title": "潮汐 zzhidden", "provider": "zzhidden", "行业": "zzhidden", "格式": "zzhidden", "密级": "内部"}`

type site struct {
	*testing.T
	service *query.Service
	handler http.Handler
}

func newSite(t *testing.T) site {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	folder, err := datadir.Open(t.Context(), t.TempDir(), testenv.Analyzer(), slog.Default())
	check(err)
	index, err := folder.TryIndex(t.Context())
	check(err)
	t.Cleanup(func() { check(index.Close()); check(folder.Close()) })
	loader := load.New(folder.Store, load.Options{})
	check(loader.Read(t.Context(), demo.FileName, demo.Catalog()))
	check(loader.Read(t.Context(), "planted", strings.NewReader(planted)))
	check(index.CatchUp(t.Context(), nil))
	return site{T: t, service: query.New(index.Engine, folder.Store, testenv.Analyzer())}.with(web.Options{})
}

func (s site) with(options web.Options) site {
	s.handler = web.New(s.service, options)
	return s
}

func (s site) ask(target string, header http.Header) *httptest.ResponseRecorder {
	answer, request := httptest.NewRecorder(), httptest.NewRequestWithContext(s.Context(), http.MethodGet, target, nil)
	request.Header = header
	s.handler.ServeHTTP(answer, request)
	return answer
}

func (s site) get(target string, status int) string {
	s.Helper()
	answer := s.ask(target, nil)
	if answer.Code != status {
		s.Fatalf("%s: status %d, want %d: %s", target, answer.Code, status, answer.Body)
	}
	return answer.Body.String()
}

func (s site) decode(target string, status int) (object map[string]any) {
	s.Helper()
	if err := json.Unmarshal([]byte(s.get(target, status)), &object); err != nil {
		s.Fatal(err)
	}
	return object
}

var oddID = url.PathEscape("a/b, c%20?")

func TestAPIAnswersInTheDocumentedShape(t *testing.T) {
	s := newSite(t)
	const none = `{"total":0,"relaxed":false,"page":1,"size":10,"hits":[],"facets":{"category":[],"opening":[],"provider":[],"sharing":[]}}`
	if got := s.get("/api/v1/search?q=vvv", 200); got != none+"\n" {
		t.Errorf("no hits: %s", got)
	}
	if got := fmt.Sprint(s.decode("/api/v1/search?source=planted&facets=source,format&facet_size=1", 200)["facets"]); got !=
		"map[format:[] source:[map[count:151 label:demo value:demo] map[count:1 label:planted value:planted]]]" {
		t.Errorf("chosen facets: %s", got)
	}
	record := s.decode("/api/v1/records/"+oddID, 200)
	if got := fmt.Sprint(record["id"], record["keywords"], record["sharing"], record["items"]); got != "a/b, c%20?[] [] [map[name:潮高]]" {
		t.Errorf("record: %s", got)
	}
}

func TestBadParameterIsAProblemThatNamesIt(t *testing.T) {
	s := newSite(t)
	for _, parameters := range []string{
		"size=101", "size=0", "page=x", "page=99999999999", "match=some", "sort=title", "facets=colour", "published_from=2024-13-01",
		"catgory=ZC", "q=a&q=b", "q=%FF", "q=" + strings.Repeat("x", 501),
	} {
		name, _, _ := strings.Cut(parameters, "=")
		if problem := s.decode("/api/v1/search?"+parameters, 400); problem["parameter"] != name || problem["status"] != 400.0 {
			t.Errorf("%s: %v", parameters, problem)
		}
	}
	if got := s.ask("/api/v1/nothing", nil); got.Code != 404 || got.Header().Get("Content-Type") != "application/problem+json" {
		t.Errorf("unknown route: %d %v", got.Code, got.Header())
	}
	if got := s.ask("/api/v1/search", http.Header{"Authorization": {"Bearer guess"}}).Code; got != 401 {
		t.Errorf("a wrong key gets %d", got)
	}
}

func TestPublicSeesNoHiddenContent(t *testing.T) {
	s := newSite(t)
	internal := s.with(web.Options{InternalView: true})
	for _, target := range []string{
		"/search?source=planted", "/search?q=潮汐", "/records/" + oddID, "/api/v1/records/" + oddID,
		"/api/v1/search?source=planted&facets=category,provider,format",
	} {
		if strings.Contains(s.get(target, 200), "zzhidden") || !strings.Contains(internal.get(target, 200), "zzhidden") {
			t.Errorf("%s must show the marker in the internal view only", target)
		}
	}
	const marker = "/api/v1/search?q=zzhidden"
	if public, all := s.decode(marker, 200)["total"], internal.decode(marker, 200)["total"]; public != 0.0 || all != 2.0 {
		t.Errorf("the marker has %v public hits and %v internal ones", public, all)
	}
	for _, prefix := range []string{"/records/", "/api/v1/records/"} {
		if s.get(prefix+"internal", 404) != s.get(prefix+"unknown", 404) {
			t.Errorf("%s tells a hidden record from an unknown one", prefix)
		}
	}
}

func TestRecordTextStaysTextOnEveryPage(t *testing.T) {
	s := newSite(t)
	for _, target := range []string{"/search?source=planted", "/search?q=%22%3E%3Cscript%3E&provider=%3Ci%3E海洋局", "/records/" + oddID} {
		page := s.get(target, 200)
		if regexp.MustCompile(`<script|<img|<i>|href="javascript`).MatchString(page) || !strings.Contains(page, "&lt;i&gt;海洋局") {
			t.Errorf("%s: %s", target, page)
		}
	}
	if !strings.Contains(s.get("/records/"+oddID, 200), `href="ftp://example.org/a"`) {
		t.Error("the ftp link is not a link")
	}
}

// follow opens the link of a page whose text starts with label.
func (s site) follow(page, label string) string {
	s.Helper()
	match := regexp.MustCompile(`<a href="([^"]+)"[^>]*>\s*(<\w+>)?` + label).FindStringSubmatch(page)
	if match == nil {
		s.Fatalf("no link %s in %s", label, page)
	}
	return s.get(html.UnescapeString(match[1]), 200)
}

func TestPortalIsBrowsedByItsLinks(t *testing.T) {
	s := newSite(t).with(web.Options{Demo: true})
	shows := func(page, parameters string) {
		t.Helper()
		total := s.decode("/api/v1/search?"+parameters, 200)["total"]
		if total == 0.0 || !strings.Contains(page, fmt.Sprint("共 ", total, " 项")) || !strings.Contains(page, "虚构") {
			t.Errorf("the page does not show the %v hits of %s", total, parameters)
		}
	}
	class := s.follow(s.get("/", 200), "国土资源、能源")
	shows(class, "category=ZC")
	subclass := s.follow(class, "矿藏")
	shows(subclass, "category=ZCC00")
	all := s.follow(subclass, "矿藏 ×")
	shows(all, "")
	shows(s.follow(s.follow(all, "下一页"), "有条件共享"), "sharing=有条件共享")
	if record := s.follow(s.get("/search?source=planted", 200), "潮汐"); !strings.Contains(record, "潮高") {
		t.Errorf("record page: %s", record)
	}
	s.get("/static/portal.css", 200)
}

func TestRateLimitSparesTheProbes(t *testing.T) {
	s := site{T: t}.with(web.Options{RateLimit: 1, Ready: func() error { return http.ErrServerClosed }})
	limited := false
	for range 20 {
		limited = limited || s.ask("/api/v1/nothing", nil).Code == http.StatusTooManyRequests
	}
	if !limited {
		t.Error("no request was limited")
	}
	s.get("/healthz", 200)
	s.get("/readyz", 503)
}
