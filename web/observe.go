package web

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"log/slog"
	"net/http"
	"regexp"
	"sync"
	"time"

	"github.com/VictoriaMetrics/metrics"
	"github.com/labstack/echo/v4"

	"searchd/catalog"
	"searchd/internal/live"
	"searchd/query"
)

// meters are kept in two sets, since the results of uploads would let the public count hidden records.
type meters struct{ public, internal *metrics.Set }

var (
	latencyBounds    = []float64{0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30}
	requestIDPattern = regexp.MustCompile(`^[\w.-]{1,64}$`)
	exposeTypes      = sync.OnceFunc(func() { metrics.ExposeMetadata(true) })
)

func newMeters() meters {
	exposeTypes()
	m := meters{metrics.NewSet(), metrics.NewSet()}
	m.countUpload(&live.Result{})
	return m
}

func (m meters) countUpload(r *live.Result) {
	if r == nil || r.DryRun {
		return
	}
	for result, count := range map[string]int{"created": r.Created, "updated": r.Updated, "unchanged": r.Unchanged, "rejected": r.Rejected} {
		m.internal.GetOrCreateCounter(fmt.Sprintf("searchd_ingested_records_total{result=%q}", result)).Add(count)
	}
}

// observe gives a request its id, and then counts and logs it. The log has the route,
// and never the path, the query or a header, which can hold keys and people's searches.
func (s *server) observe(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		start, request := time.Now(), c.Request()
		id := request.Header.Get(echo.HeaderXRequestID)
		if !requestIDPattern.MatchString(id) {
			id = rand.Text()[:16]
		}
		c.Response().Header().Set(echo.HeaderXRequestID, id)
		err := next(c)
		if err != nil {
			c.Error(err)
		}
		let, routed := c.Get(callKey).(*call)
		route, status := "none", c.Response().Status
		if routed {
			route = request.Method + " " + c.Path()
		}
		s.meters.public.GetOrCreateCounter(fmt.Sprintf(`searchd_http_requests_total{route=%q,status="%d"}`, route, status)).Inc()
		s.meters.public.GetOrCreatePrometheusHistogramExt(fmt.Sprintf("searchd_http_request_duration_seconds{route=%q}", route), latencyBounds).UpdateDuration(start)

		level, details := slog.LevelDebug, []any{"request_id", id, "route", route, "status", status, "ms", time.Since(start).Milliseconds()}
		if routed && let.key != nil {
			if details = append(details, "key_name", let.key.Name); !let.isRead() {
				level = slog.LevelInfo
			}
		}
		if _, stated := err.(*problem); status >= http.StatusInternalServerError && !stated { //nolint:errorlint // a wrapped one has a cause to log
			level, details = slog.LevelError, append(details, "cause", err)
		}
		s.Logger.Log(request.Context(), level, "request", details...)
		return nil
	}
}

const metricsType = "text/plain; version=0.0.4; charset=utf-8"

func (s *server) metrics(c *call) error {
	var page bytes.Buffer
	s.meters.public.WritePrometheus(&page)
	gauges := metrics.NewSet()
	for audience, name := range []string{catalog.Public: "public", catalog.Internal: "internal"}[:c.audience+1] {
		all, err := s.service.Search(c.Request().Context(), query.Request{Audience: catalog.Audience(audience), Size: 1, Facets: []string{}})
		if err == nil { // the other figures matter most when the index fails
			gauges.NewGauge(fmt.Sprintf("searchd_records{audience=%q}", name), nil).Set(float64(all.Total))
		}
	}
	if s.Catalog != nil {
		if lag, err := s.Catalog.Lag(c.Request().Context()); err == nil {
			gauges.NewGauge("searchd_index_lag_changes", nil).Set(float64(lag))
		}
	}
	if gauges.WritePrometheus(&page); c.audience == catalog.Internal {
		s.meters.internal.WritePrometheus(&page)
		metrics.WriteGoMetrics(&page)
		metrics.WriteProcMetrics(&page)
		metrics.WriteFDMetrics(&page)
	}
	return c.Blob(http.StatusOK, metricsType, page.Bytes())
}

type status struct {
	Status string `json:"status"`
}

func health(c *call) error { return c.json(http.StatusOK, status{"ok"}) }

func (s *server) readiness(c *call) error {
	if s.Ready != nil && s.Ready() != nil {
		return &problem{Status: http.StatusServiceUnavailable, Detail: "the index is being rebuilt, or cannot follow the store; see the server's log"}
	}
	return health(c)
}
