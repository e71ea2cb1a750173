//go:build linux

package e2e

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"searchd/internal/testenv"
	"searchd/query"
)

var soak = flag.Duration("soak", 8*time.Second, "how long TestAnswersStayRightUnderLoad runs; from two minutes on, it also looks for growth")

func (s *server) figure(name string) float64 {
	for {
		if status, page := s.ask(http.MethodGet, "/metrics", nil); status == http.StatusOK {
			value, _ := strconv.ParseFloat(regexp.MustCompile(`(?m)^` + name + ` (\S+)`).FindStringSubmatch(page)[1], 64)
			return value
		}
	}
}

// stableAnswer leaves out what writes to other sources may change: the order, which follows the catalog's statistics.
func stableAnswer(text string) string {
	var response query.Response
	if json.Unmarshal([]byte(text), &response) != nil {
		return text
	}
	slices.SortFunc(response.Hits, func(a, b query.Hit) int { return strings.Compare(a.ID, b.ID) })
	stable, _ := json.Marshal(response)
	return string(stable)
}

func TestAnswersStayRightUnderLoad(t *testing.T) {
	testenv.Long(t)
	c := newCatalog(t)
	c.run(0, "ingest", demo)
	s := c.serve(c.key("write", "a"), "--timeout", "1m")
	public, want := *s, map[string]string{}
	public.key = ""
	for text := range strings.FieldsSeq("养老 水质 yiliao 行政处发 %22空气质量%22 人社局 企业+-食品") {
		path := "/api/v1/search?source=catalog&size=100&q=" + text
		want[path] = stableAnswer(public.get(path))
	}
	want["/api/v1/records/demo-001"] = stableAnswer(public.get("/api/v1/records/demo-001"))

	ctx, cancel := context.WithTimeout(t.Context(), *soak)
	defer cancel()
	var workers sync.WaitGroup
	var answered, shed, ingests, rebuilds atomic.Int64
	repeat := func(work func()) {
		workers.Go(func() {
			for ctx.Err() == nil && !t.Failed() {
				work()
			}
		})
	}
	for range 64 {
		repeat(func() {
			for path, answer := range want {
				switch status, text := public.ask(http.MethodGet, path, nil); {
				case status == http.StatusServiceUnavailable && strings.Contains(text, "busy"):
					shed.Add(1)
				case status != http.StatusOK || stableAnswer(text) != answer:
					t.Errorf("%s gets %d %.500s", path, status, text)
				default:
					answered.Add(1)
				}
			}
		})
	}
	repeat(func() {
		mark := fmt.Sprint(1_000_000 + ingests.Add(1))
		c.run(0, "ingest", "--source", "b", testenv.WriteFile(t, "b.csv", strings.ReplaceAll(rows("k", 300), "逐日", " "+mark+" ")))
		if status, text := s.ask(http.MethodGet, "/api/v1/search?size=1&source=b&match=all&q="+mark, nil); status != http.StatusServiceUnavailable {
			c.has(text, `{"total":300,`)
		}
	})
	repeat(func() { c.run(0, "reindex"); rebuilds.Add(1) })

	// The least of each third is compared, since a rebuild or a collection makes any one sample high.
	slack := map[string]float64{"go_memstats_heap_inuse_bytes": 32 << 20, "process_resident_memory_bytes": 64 << 20, "go_goroutines": 32, "process_open_fds": 16}
	samples := map[string][]float64{}
	for ; ctx.Err() == nil && !t.Failed(); time.Sleep(*soak / 90) {
		for name := range slack {
			samples[name] = append(samples[name], s.figure(name))
		}
	}
	workers.Wait()
	t.Logf("%d right answers, %d shed, %d ingests, %d rebuilds", answered.Load(), shed.Load(), ingests.Load(), rebuilds.Load())
	for name, values := range samples {
		if third := len(values) / 3; *soak >= 2*time.Minute && !t.Failed() {
			early, late := slices.Min(values[third/2:third+third/2]), slices.Min(values[2*third:])
			if t.Logf("%s: %.0f early, %.0f late", name, early, late); late > early+slack[name] {
				t.Errorf("%s grows", name)
			}
		}
	}
	if c.run(0, "check"); answered.Load() == 0 {
		t.Error("nothing was answered")
	}
	if log := s.stop(); strings.Contains(log, "level=ERROR") {
		t.Error(log)
	}
}
