package web

import (
	"bytes"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/VictoriaMetrics/metrics"

	"searchd/catalog"
	"searchd/internal/backoffice"
	"searchd/query"
	"searchd/web/internal/site"
)

// meters has a set for each audience, since what the holders of keys do would let the public count hidden records.
type meters [2]*metrics.Set

var (
	latencyBounds = []float64{0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30}
	labelEscapes  = strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	exposeTypes   = sync.OnceFunc(func() { metrics.ExposeMetadata(true) })
)

func newMeters() meters {
	exposeTypes()
	m := meters{metrics.NewSet(), metrics.NewSet()}
	m.countUpload(&backoffice.Result{})
	return m
}

func (m meters) countRequest(route string, status int, keyed bool, start time.Time) {
	count := fmt.Sprintf(`searchd_http_requests_total{route=%q,status="%d"}`, route, status)
	duration := fmt.Sprintf("searchd_http_request_duration_seconds{route=%q}", route)
	for audience, set := range m {
		if !keyed || catalog.Audience(audience) == catalog.Internal {
			set.GetOrCreateCounter(count).Inc()
			set.GetOrCreatePrometheusHistogramExt(duration, latencyBounds).UpdateDuration(start)
		}
	}
}

func (m meters) countUpload(r *backoffice.Result) {
	if r == nil || r.DryRun {
		return
	}
	for result, count := range map[string]int{"created": r.Created, "updated": r.Updated, "unchanged": r.Unchanged, "rejected": r.Rejected} {
		m[catalog.Internal].GetOrCreateCounter(fmt.Sprintf("searchd_ingested_records_total{result=%q}", result)).Add(count)
	}
}

// metrics leaves out a figure that cannot be had, since the others matter most then.
func (s *server) metrics(c *site.Call) error {
	var page bytes.Buffer
	ctx, gauges := c.Request().Context(), metrics.NewSet()
	for audience, name := range []string{catalog.Public: "public", catalog.Internal: "internal"}[:c.Audience+1] {
		if all, err := s.Service.Search(ctx, query.Request{Audience: catalog.Audience(audience), Size: 1, Facets: []string{}}); err == nil {
			gauges.NewGauge(fmt.Sprintf("searchd_records{audience=%q}", name), nil).Set(float64(all.Total))
		}
	}
	if c.Audience == catalog.Internal && s.Catalog != nil {
		if lag, err := s.Catalog.Lag(ctx); err == nil {
			gauges.NewGauge("searchd_index_lag_changes", nil).Set(float64(lag))
		}
		if debt, err := s.Catalog.Store.Debt(ctx); err == nil {
			gauges.NewGauge("searchd_erasures_pending", nil).Set(float64(debt.Count))
		}
		harvests, _ := s.Catalog.Store.Harvests(ctx)
		for _, h := range harvests {
			gauge := func(name string, value int64) {
				gauges.NewGauge(fmt.Sprintf(`searchd_harvest_%s{source="%s"}`, name, labelEscapes.Replace(h.Source)), nil).Set(float64(value))
			}
			gauge("failed", int64(min(len(h.Last.Failure), 1)))
			gauge("rejected_records", int64(h.Last.Rejected))
			gauge("last_success_timestamp_seconds", max(h.Succeeded.Unix(), 0))
		}
	}
	gauges.WritePrometheus(&page)
	if s.meters[c.Audience].WritePrometheus(&page); c.Audience == catalog.Internal {
		metrics.WriteProcessMetrics(&page)
		metrics.WriteFDMetrics(&page)
	}
	return c.Blob(http.StatusOK, "text/plain; version=0.0.4; charset=utf-8", page.Bytes())
}
