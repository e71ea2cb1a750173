//go:build unix

package e2e

import (
	"io"
	"net/http"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

func TestLogAndMetricsAreAsTheDocsSay(t *testing.T) {
	c, other := newCatalog(t), newCatalog(t)
	origin := other.serve(other.key("write", "市"))
	origin.upload(rows("h", 1))
	c.run(0, "harvest", "--source", "市", origin.url) // a harvest has metrics only once there is one
	s := c.serve(c.key("write", "水务局"), "--log-level", "debug")
	s.upload(rows("k", 1))
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.url+"/api/v1/search?q=zzprivate", nil)
	c.check(err)
	answer, err := s.client.Do(request)
	c.check(err)
	c.check(answer.Body.Close())

	page, err := os.ReadFile("../docs/operations.md")
	c.check(err)
	public := *s
	public.key = ""
	forKeys, forAll := s.get("/metrics"), public.get("/metrics")
	table := regexp.MustCompile("(?m)^\\| (`(?:searchd|go)_.*) \\| (.*) \\|$").FindAllStringSubmatch(string(page), -1)
	if len(table) < 5 {
		t.Fatalf("the docs have only %v", table)
	}
	for _, row := range table {
		for _, name := range regexp.MustCompile("`(\\w+)").FindAllStringSubmatch(row[1], -1) {
			if c.has(forKeys, "\n"+name[1]); strings.Contains(forAll, "\n"+name[1]) == (row[2] == "Yes") {
				t.Errorf("the docs say %q of %s, and the public gets\n%s", row[2], name[1], forAll)
			}
		}
	}
	audit, _ := c.run(0, "audit")
	c.has(audit, "水务局")

	_, log, _ := strings.Cut(s.stop(), s.url)
	c.has(log, "request_id="+answer.Header.Get("X-Request-ID")+` route="GET /api/v1/search"`)
	c.has(log, "key_name=水务局")
	for _, private := range []string{s.key, "zzprivate", "127.0.0.1"} {
		if strings.Contains(log, private) {
			t.Errorf("the log has %s:\n%s", private, log)
		}
	}
}

func TestSecondSignalEndsAServerAtOnce(t *testing.T) {
	c := newCatalog(t)
	s := c.serve(c.key("write", "a"))
	body, sender := io.Pipe()
	defer sender.Close()
	go s.ask(http.MethodPost, "/api/v1/records", body)
	_, err := io.WriteString(sender, strings.Repeat("\n", 24<<20)) // more than a socket holds, so the request is under way
	c.check(err)
	c.check(s.process.Process.Signal(syscall.SIGTERM))
	c.eventually("it stops listening", func() bool { status, _ := s.ask(http.MethodGet, "/healthz", nil); return status == 0 })
	c.check(s.process.Process.Signal(syscall.SIGTERM))
	if s.wait(); !s.process.ProcessState.Sys().(syscall.WaitStatus).Signaled() {
		t.Errorf("it ends with %v", s.process.ProcessState)
	}
}
