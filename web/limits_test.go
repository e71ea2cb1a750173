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
	"searchd/web/internal/sitetest"
)

func isLimited(s sitetest.Site, target string) bool {
	for range 20 {
		if answer := s.Ask(http.MethodGet, target, ""); answer.Code == http.StatusTooManyRequests {
			return answer.Header().Get("Retry-After") != ""
		}
	}
	return false
}

func TestRateLimitIsForEachClientAndSparesTheProbes(t *testing.T) {
	const target = "/api/v1/suggest"
	s := sitetest.Empty(t).With(web.Options{RateLimit: 1, Ready: func() error { return http.ErrServerClosed }})
	if !isLimited(s, target) || isLimited(s, "/healthz") {
		t.Error("the limit is not on the API alone")
	}
	s.Get("/readyz", 503)
	s.Sending("X-Forwarded-For", "203.0.113.1").Get(target, 429)
	s.As(store.Read, "").Get(target, 200)

	proxied := s.With(web.Options{RateLimit: 1, TrustedProxies: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}}) // httptest's client
	if !isLimited(proxied.Sending("X-Forwarded-For", "203.0.113.1"), target) {
		t.Error("a client behind the proxy is not limited")
	}
	proxied.Sending("X-Forwarded-For", "203.0.113.9, 203.0.113.1").Get(target, 429)
	proxied.Sending("X-Forwarded-For", "203.0.113.2").Get(target, 200)
	proxied.Sending("X-Forwarded-For", "203.0.113.1:50123, 192.0.2.7:443").Get(target, 429)
	if !isLimited(proxied.Sending("X-Forwarded-For", "[2001:db8::1]:50123"), target) {
		t.Error("a client whose entry has a port is not limited")
	}
	proxied.Sending("X-Forwarded-For", "2001:db8::1").Get(target, 429)
	proxied.Sending("X-Forwarded-For", "203.0.113.4:50123").Get(target, 200)
	s.Has(proxied.Sending("X-Forwarded-For", "203.0.113.3").Sending("X-Forwarded-Proto", "https").Get("/robots.txt", 200), "https://example.com/sitemap.xml")
}

func TestLoadIsShedAndSlowRequestsEnd(t *testing.T) {
	s := sitetest.Empty(t)
	entered, release := make(chan struct{}), make(chan struct{})
	s.Catalog.Lag = func(context.Context) (int64, error) {
		entered <- struct{}{}
		<-release
		return 0, nil
	}
	s = s.With(web.Options{MaxSearches: 1, Timeout: 200 * time.Millisecond})
	var holder sync.WaitGroup
	holder.Go(func() { s.As(store.Read, "").Ask(http.MethodGet, "/metrics", "") })
	<-entered
	s.Has(s.Get("/api/v1/search", 503), "busy")
	s.Get("/healthz", 200)
	close(release)
	holder.Wait()
	s.Get("/api/v1/suggest", 200)
	s.Load("a", `{"title": "甲"}`)
	s.Has(s.With(web.Options{Timeout: time.Nanosecond}).Get("/api/v1/search", 503), "took more than")
	s.Post("/oai", strings.Repeat("x", 100_000), 413)
}

func TestOtherOriginsAreLetInOnlyByTheSetting(t *testing.T) {
	s := sitetest.Empty(t).Sending("Origin", "https://a.example").Sending("Access-Control-Request-Method", "POST")
	allowing := s.With(web.Options{AllowedOrigins: []string{"https://a.example"}})
	for _, c := range []struct {
		sitetest.Site
		method, target, want string
	}{
		{s, http.MethodGet, "/api/v1/search", ""}, {allowing, http.MethodGet, "/api/v1/search", "https://a.example"},
		{allowing, http.MethodOptions, sitetest.Records, "https://a.example"}, {allowing, http.MethodGet, "/staff", ""},
		{allowing.Sending("Origin", "https://b.example"), http.MethodGet, "/api/v1/search", ""},
	} {
		if got := c.Ask(c.method, c.target, "").Header().Get("Access-Control-Allow-Origin"); got != c.want {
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
