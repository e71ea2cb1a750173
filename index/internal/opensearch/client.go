package opensearch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"searchd/index/internal/engine"
)

// object is a part of a request, in OpenSearch's own language.
type object = map[string]any

// appendLine appends a value as a line of JSON.
func appendLine(lines []byte, value any) []byte {
	// Keys are sorted, since the cluster knows a repeated request by its bytes.
	text, err := json.Marshal(value, json.Deterministic(true), jsontext.AllowInvalidUTF8(true))
	if err != nil {
		panic(err) // it has only strings and finite numbers
	}
	return append(append(lines, text...), '\n')
}

// cluster makes calls to any node that answers.
type cluster struct {
	*nodes

	open   sync.RWMutex // read-held by every call, so that Close can wait for them
	closed bool
}

func connect(options Options) (*cluster, string, error) {
	n, name, err := options.settings()
	return &cluster{nodes: n}, name, err
}

func (c *cluster) Close() error {
	c.open.Lock()
	defer c.open.Unlock()
	if c.closed {
		return nil
	}
	c.closed = true
	c.transport.CloseIdleConnections()
	return nil
}

// refusal is an error that the cluster gave, for a request or for one of its items.
type refusal struct {
	Status int `json:"status"`
	Cause  struct {
		Type string `json:"type"`
		// Reason can quote a query or a record, so it is kept only for other calls.
		Reason string `json:"reason"`
	} `json:"error"`
}

func (r *refusal) Error() string {
	return strings.TrimSpace(fmt.Sprintf("OpenSearch answered %d %s %.300s", r.Status, cmp.Or(r.Cause.Type, http.StatusText(r.Status)), r.Cause.Reason))
}

// Is takes any refusal but that of a faulty request to mean that the index is not available.
func (r *refusal) Is(target error) bool {
	return target == engine.ErrUnavailable && r.Status != http.StatusBadRequest
}

func (r *refusal) withoutReason() *refusal {
	r.Cause.Reason = ""
	return r
}

func statusOf(err error) int {
	if r, ok := errors.AsType[*refusal](err); ok {
		return r.Status
	}
	return 0
}

// passing is true for the refusals of a cluster that is busy, or is replacing a node.
func passing(status int) bool {
	return status == http.StatusTooManyRequests || status >= http.StatusInternalServerError
}

// How long a refusal is waited out.
const (
	readPatience  = 3 * time.Second
	writePatience = 30 * time.Second
)

// persist calls try until it ends in anything but a passing refusal, with ever longer waits between.
func persist(ctx context.Context, patience time.Duration, try func() error) error {
	for began, wait := time.Now(), 50*time.Millisecond; ; wait = min(2*wait, 5*time.Second) {
		if err := try(); !passing(statusOf(err)) || time.Since(began) > patience {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait/2 + rand.N(wait)): //nolint:gosec // it only spreads the callers out
		}
	}
}

// call sends an object, or nil, and reads the answer into a value, or nil.
func (c *cluster) call(ctx context.Context, method, path string, body object, into any) error {
	var text []byte
	if body != nil {
		text = appendLine(nil, body)
	}
	patience := writePatience
	if method == http.MethodGet {
		patience = readPatience
	}
	return persist(ctx, patience, func() error { return c.send(ctx, method, path, text, into) })
}

func (c *cluster) send(ctx context.Context, method, path string, body []byte, into any) error {
	c.open.RLock()
	defer c.open.RUnlock()
	if c.closed {
		return engine.ErrClosed
	}
	status, text, err := c.ask(ctx, method, path, body)
	if errors.Is(err, errCutOff) {
		return incomplete("in part") // its node may have died, and another will answer
	}
	if err != nil {
		return fmt.Errorf("%w (%w)", engine.ErrUnavailable, cmp.Or(ctx.Err(), err))
	}
	if status >= http.StatusMultipleChoices {
		r := &refusal{}
		_ = json.Unmarshal(text, r) // a proxy's is no JSON
		if r.Status = status; strings.Contains(path, "/_msearch") || strings.Contains(path, "/_bulk") {
			return r.withoutReason()
		}
		return r
	}
	if into != nil {
		if err := json.Unmarshal(text, into, jsontext.AllowInvalidUTF8(true)); err != nil {
			return fmt.Errorf("%w (the answer is not OpenSearch's)", engine.ErrUnavailable)
		}
	}
	return nil
}

// shards says how many took part in a call.
type shards struct {
	Total      int `json:"total"`
	Successful int `json:"successful"`
	Failed     int `json:"failed"`
}

// incomplete is a passing refusal, for an answer that is not whole.
func incomplete(how string) error {
	r := &refusal{Status: http.StatusServiceUnavailable}
	r.Cause.Type = how
	return r
}

func shardsMissing() error { return incomplete("for some shards") }
