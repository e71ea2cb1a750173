package opensearch

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/opensearch-project/opensearch-go/v4"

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
	client    *opensearch.Client
	transport *http.Transport

	open   sync.RWMutex // read-held by every call, so that Close can wait for them
	closed bool
}

var indexName = regexp.MustCompile(`^[a-z0-9][a-z0-9_.-]{0,99}$`)

// settings never repeats a URL in an error, since it can have a password.
func (o Options) settings() (config opensearch.Config, name string, err error) {
	for _, address := range o.URLs {
		u, err := url.Parse(strings.TrimSpace(address))
		if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "" || u.RawQuery+u.Fragment != "" {
			return config, "", errors.New("a node must be named like https://user:password@host:9200/name, with signs percent-encoded")
		}
		own := strings.Trim(u.Path, "/")
		if name = cmp.Or(name, own); own != "" && (own != name || !indexName.MatchString(own)) {
			return config, "", errors.New("the nodes must name one index, in lower-case letters, digits, - and _")
		}
		if config.Addresses = append(config.Addresses, u.Scheme+"://"+u.Host); u.User != nil {
			config.Username = u.User.Username()
			config.Password, _ = u.User.Password()
		}
	}
	trust := &tls.Config{MinVersion: tls.VersionTLS12}
	if o.RootCAs != nil {
		if trust.RootCAs = x509.NewCertPool(); !trust.RootCAs.AppendCertsFromPEM(o.RootCAs) {
			return config, "", errors.New("the file of certificates has none in PEM")
		}
	}
	if len(o.URLs) == 0 || o.Shards < 0 || o.Shards > 1024 || (o.Replicas != nil && *o.Replicas < 0) {
		return config, "", errors.New("an index needs a node, from 1 to 1024 shards, and 0 or more replicas")
	}
	// A node whose machine is gone is noticed within seconds, and the call goes to the next.
	dialer := &net.Dialer{Timeout: 2 * time.Second, KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: 3 * time.Second, Interval: time.Second, Count: 3}}
	config.Transport = &http.Transport{
		DialContext: dialer.DialContext, TLSClientConfig: trust, TLSHandshakeTimeout: 5 * time.Second,
		MaxIdleConnsPerHost: 64, IdleConnTimeout: time.Minute, DisableCompression: true,
	}
	config.MaxRetries, config.RequestTimeout, config.EnableRetryOnTimeout = len(o.URLs), time.Minute, true
	config.DiscoverNodesOnStart = new(false) // only the nodes that were named are called
	return config, cmp.Or(name, "searchd"), nil
}

func connect(options Options) (*cluster, string, error) {
	config, name, err := options.settings()
	if err != nil {
		return nil, "", err
	}
	client, err := opensearch.NewClient(config)
	return &cluster{client: client, transport: config.Transport.(*http.Transport)}, name, err
}

func (c *cluster) Close() error {
	c.open.Lock()
	defer c.open.Unlock()
	if c.closed {
		return nil
	}
	c.closed = true
	defer c.transport.CloseIdleConnections()
	return c.client.Close()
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
	request, err := http.NewRequestWithContext(ctx, method, path, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	answer, err := c.client.Stream(request)
	if answer != nil && answer.Body != nil {
		defer answer.Body.Close()
	}
	if err != nil {
		return fmt.Errorf("%w (%w)", engine.ErrUnavailable, cmp.Or(ctx.Err(), err))
	}
	text, err := io.ReadAll(answer.Body)
	if err != nil {
		return incomplete("in part") // its node may have died, and another will answer
	}
	if answer.StatusCode >= http.StatusMultipleChoices {
		r := &refusal{}
		_ = json.Unmarshal(text, r) // a proxy's is no JSON
		if r.Status = answer.StatusCode; strings.Contains(path, "/_msearch") || strings.Contains(path, "/_bulk") {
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
