package opensearch

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync/atomic"
	"time"
)

// nodes takes turns among those that were named. It sends nothing but what it is asked to, so it
// needs no rights on the cluster: a node that failed is passed over for a while, and then simply tried again.
type nodes struct {
	all       []*node
	user      *url.Userinfo
	transport *http.Transport
	turn      atomic.Uint64
}

type node struct {
	address string
	// restsUntil is in nanoseconds since 1970, and 0 for a node that answers.
	restsUntil atomic.Int64
}

const (
	rest           = 5 * time.Second
	requestTimeout = time.Minute
)

var errCutOff = errors.New("the answer was cut off")

var indexName = regexp.MustCompile(`^[a-z0-9][a-z0-9_.-]{0,99}$`)

// settings never repeats a URL in an error, since it can have a password.
func (o Options) settings() (n *nodes, name string, err error) {
	n = &nodes{}
	for _, address := range o.URLs {
		u, err := url.Parse(strings.TrimSpace(address))
		if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "" || u.RawQuery+u.Fragment != "" {
			return nil, "", errors.New("a node must be named like https://user:password@host:9200/name, with signs percent-encoded")
		}
		own := strings.Trim(u.Path, "/")
		if name = cmp.Or(name, own); own != "" && (own != name || !indexName.MatchString(own)) {
			return nil, "", errors.New("the nodes must name one index, in lower-case letters, digits, - and _")
		}
		if n.all = append(n.all, &node{address: u.Scheme + "://" + u.Host}); u.User != nil {
			n.user = u.User
		}
	}
	trust := &tls.Config{MinVersion: tls.VersionTLS12}
	if o.RootCAs != nil {
		if trust.RootCAs = x509.NewCertPool(); !trust.RootCAs.AppendCertsFromPEM(o.RootCAs) {
			return nil, "", errors.New("the file of certificates has none in PEM")
		}
	}
	if len(o.URLs) == 0 || o.Shards < 0 || o.Shards > 1024 || (o.Replicas != nil && *o.Replicas < 0) {
		return nil, "", errors.New("an index needs a node, from 1 to 1024 shards, and 0 or more replicas")
	}
	// A node whose machine is gone is noticed within seconds, and the call goes to the next.
	dialer := &net.Dialer{Timeout: 2 * time.Second, KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: 3 * time.Second, Interval: time.Second, Count: 3}}
	n.transport = &http.Transport{
		DialContext: dialer.DialContext, TLSClientConfig: trust, TLSHandshakeTimeout: 5 * time.Second,
		MaxIdleConnsPerHost: 64, IdleConnTimeout: time.Minute, DisableCompression: true,
	}
	return n, cmp.Or(name, "searchd"), nil
}

// inTurn returns all nodes, those that rest last. Of the callers after a rest, one finds out whether the node is back.
func (n *nodes) inTurn() []*node {
	var awake, resting []*node
	first, now := int(n.turn.Add(1)%uint64(len(n.all))), time.Now()
	for i := range n.all {
		switch next := n.all[(first+i)%len(n.all)]; {
		case next.restsUntil.Load() == 0, i == 0 && next.wakes(now):
			awake = append(awake, next)
		default:
			resting = append(resting, next)
		}
	}
	return append(awake, resting...)
}

func (n *node) wakes(now time.Time) bool {
	until := n.restsUntil.Load()
	return until <= now.UnixNano() && n.restsUntil.CompareAndSwap(until, now.Add(rest).UnixNano())
}

// ask returns the answer of the first node that gives one. Every call is safe to repeat.
func (n *nodes) ask(ctx context.Context, method, path string, body []byte) (status int, text []byte, err error) {
	order := n.inTurn()
	for _, next := range append(order, order[0]) { // a connection that lay idle may have been closed
		status, text, err = n.askOne(ctx, next, method, path, body)
		switch {
		case ctx.Err() != nil && err != nil: // the caller has gone, which says nothing of the node
			return status, text, err
		case err != nil, status == http.StatusBadGateway, status == http.StatusGatewayTimeout: // the last two from a proxy before it
			next.restsUntil.Store(time.Now().Add(rest).UnixNano())
		default:
			next.restsUntil.Store(0)
			return status, text, nil
		}
	}
	return status, text, err
}

func (n *nodes) askOne(ctx context.Context, to *node, method, path string, body []byte) (status int, text []byte, err error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, to.address+path, bytes.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	if request.Header.Set("Content-Type", "application/json"); n.user != nil {
		password, _ := n.user.Password()
		request.SetBasicAuth(n.user.Username(), password)
	}
	answer, err := n.transport.RoundTrip(request)
	if err != nil {
		return 0, nil, err
	}
	defer answer.Body.Close()
	if text, err = io.ReadAll(answer.Body); err != nil {
		return 0, nil, errCutOff
	}
	return answer.StatusCode, text, nil
}
