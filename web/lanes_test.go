package web

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/labstack/echo/v4"

	"searchd/web/internal/site"
)

func newCall() *site.Call {
	return &site.Call{Context: echo.New().NewContext(httptest.NewRequest(http.MethodGet, "/", nil), httptest.NewRecorder())}
}

func TestEachKindOfRequestHasItsPlacesAndItsTime(t *testing.T) {
	for weight, want := range map[site.Weight]struct {
		places        int
		waits, hasFor time.Duration
	}{
		site.Light:    {16 * runtime.GOMAXPROCS(0), time.Second, 10 * time.Second},
		site.Download: {4, 10 * time.Second, 2 * time.Minute},
		site.Upload:   {4, time.Minute, 30 * time.Minute},
	} {
		synctest.Test(t, func(t *testing.T) {
			l := newLimits(Options{}.settled())
			refusedAfter := func(wanted time.Duration) {
				began := time.Now()
				err := l.run(newCall(), site.Route{Weight: weight, Handle: func(c *site.Call) error {
					<-c.Request().Context().Done()
					return c.Request().Context().Err()
				}})
				if problem, _ := errors.AsType[*site.Problem](err); problem == nil || problem.Status != http.StatusServiceUnavailable || time.Since(began) != wanted {
					t.Errorf("weight %v: %v after %v, want 503 after %v", weight, err, time.Since(began), wanted)
				}
			}
			var holders sync.WaitGroup
			for range want.places {
				holders.Go(func() { refusedAfter(want.hasFor) })
			}
			synctest.Wait()
			refusedAfter(want.waits)
			holders.Wait()
		})
	}
}

func TestBurstIsTwiceTheRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLimits(Options{RateLimit: 100})
		for _, want := range []int{200, 100} {
			allowed := 0
			for l.checkRate(newCall()) == nil {
				allowed++
			}
			if time.Sleep(time.Second); allowed != want {
				t.Errorf("%d requests are allowed, want %d", allowed, want)
			}
		}
	})
}
