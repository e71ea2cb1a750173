package web_test

import (
	"context"
	"net/http"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	"searchd/internal/storage/store"
	"searchd/web"
)

func (s site) isLimited(target string) bool {
	for range 20 {
		if answer := s.ask(http.MethodGet, target, ""); answer.Code == http.StatusTooManyRequests {
			return answer.Header().Get("Retry-After") != ""
		}
	}
	return false
}

func TestRateLimitIsForEachClientAndSparesTheProbes(t *testing.T) {
	const target = "/api/v1/suggest"
	s := emptySite(t).with(web.Options{RateLimit: 1, Ready: func() error { return http.ErrServerClosed }})
	if !s.isLimited(target) || s.isLimited("/healthz") {
		t.Error("the limit is not on the API alone")
	}
	s.get("/readyz", 503)
	s.sending("X-Forwarded-For", "203.0.113.1").get(target, 429)
	s.as(store.Read, "").get(target, 200)

	proxied := s.with(web.Options{RateLimit: 1, TrustedProxies: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}}) // httptest's client
	if !proxied.sending("X-Forwarded-For", "203.0.113.1").isLimited(target) {
		t.Error("a client behind the proxy is not limited")
	}
	proxied.sending("X-Forwarded-For", "203.0.113.9, 203.0.113.1").get(target, 429)
	proxied.sending("X-Forwarded-For", "203.0.113.2").get(target, 200)
	s.has(proxied.sending("X-Forwarded-For", "203.0.113.3").sending("X-Forwarded-Proto", "https").get("/robots.txt", 200), "https://example.com/sitemap.xml")
}

func TestLoadIsShedAndSlowRequestsEnd(t *testing.T) {
	s := emptySite(t)
	entered, release := make(chan struct{}), make(chan struct{})
	s.catalog.Lag = func(context.Context) (int64, error) {
		entered <- struct{}{}
		<-release
		return 0, nil
	}
	s = s.with(web.Options{MaxSearches: 1, Timeout: 200 * time.Millisecond})
	var holder sync.WaitGroup
	holder.Go(func() { s.as(store.Read, "").ask(http.MethodGet, "/metrics", "") })
	<-entered
	s.has(s.get("/api/v1/search", 503), "busy")
	s.get("/healthz", 200)
	close(release)
	holder.Wait()
	s.get("/api/v1/suggest", 200)
	s.load("a", `{"title": "甲"}`)
	s.has(s.with(web.Options{Timeout: time.Nanosecond}).get("/api/v1/search", 503), "took more than")
	s.post("/oai", strings.Repeat("x", 100_000), 413)
}

func TestOtherOriginsAreLetInOnlyByTheSetting(t *testing.T) {
	s := emptySite(t).sending("Origin", "https://a.example").sending("Access-Control-Request-Method", "POST")
	allowing := s.with(web.Options{AllowedOrigins: []string{"https://a.example"}})
	for _, c := range []struct {
		site
		method, target, want string
	}{
		{s, http.MethodGet, "/api/v1/search", ""}, {allowing, http.MethodGet, "/api/v1/search", "https://a.example"},
		{allowing, http.MethodOptions, records, "https://a.example"}, {allowing, http.MethodGet, "/staff", ""},
		{allowing.sending("Origin", "https://b.example"), http.MethodGet, "/api/v1/search", ""},
	} {
		if got := c.ask(c.method, c.target, "").Header().Get("Access-Control-Allow-Origin"); got != c.want {
			t.Errorf("%s %s allows %q, want %q", c.method, c.target, got, c.want)
		}
	}
}

func TestWrongOptionsAreRefused(t *testing.T) {
	for _, o := range []web.Options{
		{BasePath: "catalog"}, {BasePath: "//a.example"}, {PublicURL: "a.example"}, {PublicURL: "https://a.example/x"}, {AllowedOrigins: []string{"a.example"}},
		{Site: web.Site{Color: "red"}}, {Site: web.Site{Color: "#ffcc00"}}, {Site: web.Site{Logo: []byte("text")}}, {RateLimit: -1},
	} {
		if o.Check() == nil {
			t.Errorf("%+v passes", o)
		}
	}
}
