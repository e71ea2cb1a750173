package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"time"

	"github.com/labstack/echo/v4/middleware"
	"golang.org/x/time/rate"

	"searchd/web/internal/site"
)

// smallBody is the most bytes in a body that is no file.
const smallBody = 64 << 10

// lane bounds the requests of one weight.
type lane struct {
	places chan struct{}
	// patience is how long a request waits for a place, and timeout how long it then has.
	patience, timeout time.Duration
	maxBody           int64
}

type limits struct {
	lanes map[site.Weight]lane
	rates *middleware.RateLimiterMemoryStore // nil for no limit
}

func newLimits(o Options) limits {
	l := limits{lanes: map[site.Weight]lane{
		site.Light:    {make(chan struct{}, o.MaxSearches), min(time.Second, o.Timeout), o.Timeout, smallBody},
		site.Download: {make(chan struct{}, 4), 10 * time.Second, 2 * time.Minute, smallBody},
		site.Upload:   {make(chan struct{}, 4), time.Minute, 30 * time.Minute, o.MaxUpload},
	}}
	if o.RateLimit > 0 {
		l.rates = middleware.NewRateLimiterMemoryStoreWithConfig(middleware.RateLimiterMemoryStoreConfig{Rate: rate.Limit(o.RateLimit), Burst: 2 * o.RateLimit})
	}
	return l
}

func (l limits) checkRate(c *site.Call) error {
	if l.rates == nil {
		return nil
	}
	client := c.RealIP()
	if address, err := netip.ParseAddr(client); c.Key != nil {
		client = "key " + c.Key.Name
	} else if err == nil && address.Is6() && !address.Is4In6() {
		client = netip.PrefixFrom(address, 64).Masked().String() // one host has all of those
	}
	if allowed, _ := l.rates.Allow(client); allowed { // a store in memory cannot fail
		return nil
	}
	return &site.Problem{Status: http.StatusTooManyRequests, Detail: "too many requests from this key or address; slow down"}
}

var errBusy = &site.Problem{Status: http.StatusServiceUnavailable, Detail: "the server is busy; try again in a moment"}

func (l lane) enter(ctx context.Context) error {
	select {
	case l.places <- struct{}{}:
		return nil
	default:
	}
	select {
	case l.places <- struct{}{}:
		return nil
	case <-time.After(l.patience):
		return errBusy
	case <-ctx.Done():
		return ctx.Err()
	}
}

// run calls a route's handler within its lane's limits.
func (l limits) run(c *site.Call, r site.Route) (err error) {
	lane, request := l.lanes[r.Weight], c.Request()
	defer func() {
		if _, over := errors.AsType[*http.MaxBytesError](err); over {
			err = &site.Problem{Status: http.StatusRequestEntityTooLarge,
				Detail: fmt.Sprintf("the body is over %d bytes; zip or split a file, or load it with 'searchd ingest'", lane.maxBody)}
		}
	}()
	switch request.Body = http.MaxBytesReader(c.Response().Writer, request.Body, lane.maxBody); {
	case request.ContentLength > lane.maxBody:
		return &http.MaxBytesError{}
	case request.ContentLength != 0 && r.Weight != site.Upload: // first, so that a client who stalls holds no place
		if c.Body, err = io.ReadAll(request.Body); err != nil {
			return site.UnreadBody(err)
		}
	}
	if err := lane.enter(request.Context()); err != nil {
		return err
	}
	defer func() { <-lane.places }()
	deadline := time.Now().Add(lane.timeout)
	if r.Weight != site.Light {
		// In place of the server's own. A writer that has no deadlines needs none.
		connection := http.NewResponseController(c.Response())
		_, _ = connection.SetReadDeadline(deadline.Add(time.Second)), connection.SetWriteDeadline(deadline.Add(time.Minute))
	}
	ctx, cancel := context.WithDeadline(request.Context(), deadline)
	defer cancel()
	c.SetRequest(request.WithContext(ctx))
	defer c.SetRequest(request)
	if err = r.Handle(c); err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return &site.Problem{Status: http.StatusServiceUnavailable, Detail: fmt.Sprintf("the request took more than its %v; narrow it, or try again", lane.timeout)}
	}
	return err
}
