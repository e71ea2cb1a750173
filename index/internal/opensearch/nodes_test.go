package opensearch

import (
	"context"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"
)

// mockNode has a user with rights on its index alone.
type mockNode struct {
	asked, forbidden atomic.Int64
	down             atomic.Bool
}

func (m *mockNode) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch {
	case m.down.Load():
		panic(http.ErrAbortHandler)
	case r.URL.Path == "/searchd/slow":
		<-r.Context().Done()
	case r.URL.Path == "/searchd/_mapping":
		m.asked.Add(1)
	default:
		m.forbidden.Add(1)
		w.WriteHeader(http.StatusForbidden)
	}
}

func TestNodesStayInUseWithRightsOnTheIndexAlone(t *testing.T) {
	mocks, options := [2]mockNode{}, Options{}
	for i := range mocks {
		server := httptest.NewServer(&mocks[i])
		defer server.Close()
		options.URLs = append(options.URLs, server.URL)
	}
	c, _, err := connect(options)
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	tenCalls := func(when string, first, second int64) {
		t.Helper()
		for range 10 {
			if err := c.call(t.Context(), http.MethodGet, "/searchd/_mapping", nil, nil); err != nil {
				t.Fatalf("%s: %v", when, err)
			}
		}
		if a, b := mocks[0].asked.Swap(0), mocks[1].asked.Swap(0); a != first || b != second {
			t.Errorf("%s the nodes answer %d and %d, want %d and %d", when, a, b, first, second)
		}
	}

	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if c.call(ctx, http.MethodGet, "/searchd/slow", nil, nil) == nil {
		t.Fatal("a call that was given up succeeds")
	}
	tenCalls("after a call was given up", 5, 5)
	mocks[0].down.Store(true)
	tenCalls("with one down", 0, 10)
	mocks[0].down.Store(false)
	tenCalls("while it rests", 0, 10)
	c.all[0].restsUntil.Add(-int64(rest))
	tenCalls("after its rest", 5, 5)
	if n := mocks[0].forbidden.Load() + mocks[1].forbidden.Load(); n > 0 {
		t.Errorf("%d calls needed other rights", n)
	}
}
