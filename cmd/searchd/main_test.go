package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"searchd/analyzer"
	"searchd/internal/intake/importer"
	"searchd/internal/testenv"
	"searchd/query"
)

// workplace is an empty working folder to run commands in.
type workplace struct {
	*testing.T
	input string // on standard input
}

func newWorkplace(t *testing.T) workplace {
	t.Chdir(t.TempDir())
	return workplace{T: t}
}

func (w workplace) check(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w workplace) write(name, text string) { w.check(os.WriteFile(name, []byte(text), 0o600)) }

func (w workplace) run(status int, args ...string) (stdout, stderr string) {
	w.Helper()
	var out, errs bytes.Buffer
	if got := run(w.Context(), args, strings.NewReader(w.input), &out, &errs, testenv.Analyzer()); got != status {
		w.Fatalf("%v ends with %d, want %d\n%s%s", args, got, status, &out, &errs)
	}
	return out.String(), errs.String()
}

func (w workplace) ingest(status int, args ...string) (summary importer.Summary) {
	w.Helper()
	out, _ := w.run(status, append([]string{"ingest", "--json"}, args...)...)
	w.check(json.Unmarshal([]byte(out), &summary))
	return summary
}

func (w workplace) search(args ...string) (response query.Response) {
	w.Helper()
	out, _ := w.run(exitDone, append([]string{"search", "--json"}, args...)...)
	w.check(json.Unmarshal([]byte(out), &response))
	return response
}

// addressWriter passes on the address that serve announces.
type addressWriter chan string

func (a addressWriter) Write(line []byte) (int, error) {
	if address := regexp.MustCompile(`http://\S+`).Find(line); address != nil {
		a <- string(address)
	}
	return len(line), nil
}

// serve starts a server until the end of the test, and returns a way to get its pages.
func (w workplace) serve(args ...string) (get func(path string) string) {
	ctx, stop := context.WithCancel(context.Background())
	announced, ended := make(addressWriter, 1), make(chan int, 1)
	go func() {
		ended <- run(ctx, append([]string{"serve", "--listen", "127.0.0.1:0"}, args...), nil, io.Discard, announced, testenv.Analyzer())
		close(announced)
	}()
	w.Cleanup(func() {
		stop()
		if status := <-ended; status != exitDone {
			w.Errorf("serve ended with %d", status)
		}
	})
	address := <-announced
	return func(path string) string {
		w.Helper()
		request, err := http.NewRequestWithContext(w.Context(), http.MethodGet, address+path, nil)
		w.check(err)
		response, err := http.DefaultClient.Do(request)
		w.check(err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		w.check(err)
		return string(body)
	}
}

func TestBadRecordIsReportedAndTheOthersLoad(t *testing.T) {
	w := newWorkplace(t)
	w.write("a.jsonl", `{"title": "河道\u009b[2J水位"}`+"\n{\"摘要\": \"x\"}\n"+`{"title": "水位值班表", "密级": "内部"}`)
	out, errs := w.run(exitFailed, "ingest", "a.jsonl")
	if !strings.Contains(out, "2 created") || !strings.Contains(out, "1 with the security class 内部") ||
		!strings.HasPrefix(errs, "a.jsonl:2: record 2: error: the record has no title") {
		t.Errorf("out: %s\nerr: %s", out, errs)
	}
	if all, public := w.search("水位").Total, w.search("--audience", "public", "水位").Total; all != 2 || public != 1 {
		t.Errorf("%d hits, %d of them public", all, public)
	}
	if out, _ := w.run(exitDone, "search", "河道"); !strings.Contains(out, "1. 河道 [2J水位") {
		t.Errorf("hits: %q", out)
	}
}

func TestWrongUsageEndsWithStatusTwo(t *testing.T) {
	w := newWorkplace(t)
	w.run(exitFailed, "search", "水位") // there is no catalog, and none is made
	if entries, _ := os.ReadDir("."); len(entries) > 0 {
		t.Errorf("search made %v", entries)
	}
	w.ingest(exitFailed, "missing.xml")
	w.write("typo.toml", "lisen = ':80'")
	for _, line := range []string{"serch", "ingest", "serve --port 1", "serve --rate-limit -1", "search --size 101", "version --config typo.toml"} {
		if out, errs := w.run(exitUsage, strings.Fields(line)...); out != "" || !strings.Contains(errs, "--help") {
			t.Errorf("%s: %q, %q", line, out, errs)
		}
	}
}

func TestFlagBeatsVariableBeatsFile(t *testing.T) {
	w := newWorkplace(t)
	w.write("a.json", `{"title": "水位"}`)
	w.write("searchd.toml", "data = 'file'\nrate_limit = 5")
	t.Setenv("SEARCHD_CONFIG", "searchd.toml")
	for _, source := range []string{"file", "variable", "flag"} {
		args := []string{"a.json"}
		if source == "flag" {
			args = append(args, "--data", source)
		}
		w.ingest(exitDone, args...)
		_, err := os.Stat(source)
		w.check(err)
		t.Setenv("SEARCHD_DATA", "variable")
	}
}

func TestCommandsWorkWhileServing(t *testing.T) {
	w := newWorkplace(t)
	w.write("a.json", `{"id": "a", "title": "河道水位"}`)
	w.write("b.json", `{"id": "b", "title": "水库水位"}`)
	get := w.serve("a.json")
	w.ingest(exitDone, "b.json")
	if body := get("/api/v1/search?q=%E6%B0%B4%E4%BD%8D"); !strings.Contains(body, `"total":2`) || w.search("水位").Total != 2 {
		t.Errorf("after the ingest: %s", body)
	}
	w.write("b.json", `{"id": "b", "title": "水库水位", "密级": "机密"}`)
	if summary, body := w.ingest(exitFailed, "b.json"), get("/api/v1/search"); summary.Erased != 1 || !strings.Contains(body, `"total":1`) {
		t.Errorf("after the erasure: %+v, %s", summary, body)
	}
	if _, errs := w.run(exitFailed, "serve", "--listen", "127.0.0.1:0"); !strings.Contains(errs, "already serving") {
		t.Errorf("a second server says: %s", errs)
	}
	if copies, _ := filepath.Glob("searchd-data/index.scratch-*"); len(copies) > 0 {
		t.Errorf("left behind: %v", copies)
	}
}

func TestDemoNeverTouchesTheDataFolder(t *testing.T) {
	w := newWorkplace(t)
	if page := w.serve("--demo", "--data", "real")("/"); !strings.Contains(page, "虚构") || !strings.Contains(page, "共 151 项") {
		t.Errorf("home page: %s", page)
	}
	if entries, _ := os.ReadDir("."); len(entries) > 0 {
		t.Errorf("the demo made %v", entries)
	}
}

// Loading the dictionary allocates well over 100 MB.
func TestVersionLoadsNoDictionary(t *testing.T) {
	var before, after runtime.MemStats
	var out bytes.Buffer
	runtime.ReadMemStats(&before)
	status := run(t.Context(), []string{"version"}, nil, &out, io.Discard, analyzer.New())
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; status != exitDone || !strings.HasPrefix(out.String(), "searchd ") || allocated > 10<<20 {
		t.Errorf("status %d, %q, %d bytes allocated", status, &out, allocated)
	}
}
