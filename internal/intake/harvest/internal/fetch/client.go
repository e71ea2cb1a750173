package fetch

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

// longestWait is the most that a run waits because the origin asks it to.
const longestWait = 5 * time.Minute

// Options say how to fetch.
type Options struct {
	// Key, if set, goes into the header Authorization.
	Key string
	// Timeout is for one whole answer, and MaxBytes for its body once that is unpacked.
	Timeout  time.Duration
	MaxBytes int64
	// Pause comes before the second try of a request, and doubles for each further one.
	Pause time.Duration
}

// Client is for one goroutine.
type Client struct {
	Options
	origin string
	http   *http.Client
}

// Parse checks an address that the operator gave. Its error does not repeat it, since it may hold a password.
func Parse(address string) (*url.URL, error) {
	u, err := url.Parse(address)
	switch {
	case err != nil || u.Hostname() == "" || (u.Scheme != "http" && u.Scheme != "https"):
		return nil, errors.New("the address must be like https://data.example.gov.cn")
	case u.User != nil:
		return nil, errors.New("the address cannot hold a name or a password; give a key with --key-file")
	}
	u.Fragment = ""
	return u, nil
}

// Shown leaves out the query string, where an operator may have put a secret.
func Shown(u *url.URL) string { return u.Scheme + "://" + u.Host + u.EscapedPath() }

func originOf(u *url.URL) string {
	return u.Scheme + "://" + strings.ToLower(u.Hostname()) + ":" + cmp.Or(u.Port(), map[string]string{"http": "80", "https": "443"}[u.Scheme])
}

// New returns a client for the scheme, host and port of an address.
func New(address *url.URL, options Options) *Client {
	c := &Client{Options: options, origin: originOf(address)}
	c.http = &http.Client{
		Transport: &http.Transport{ForceAttemptHTTP2: true, IdleConnTimeout: time.Minute, MaxResponseHeaderBytes: 256 << 10},
		CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
			if len(earlier) >= 10 {
				return errRedirects
			}
			return c.admit(next.URL)
		},
	}
	return c
}

// Close ends the connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

var (
	// ErrForeign is the cause of a refusal to go where a redirect or a link leads.
	ErrForeign = errors.New("only the scheme, host and port that were named are contacted; if the catalog is there, name that address")
	// ErrTooLarge is the cause of a refusal to read on.
	ErrTooLarge  = errors.New("raise --max-answer if that is right")
	errRedirects = errors.New("it redirects in a circle")
)

func (c *Client) admit(u *url.URL) error {
	if originOf(u) != c.origin || u.User != nil {
		return fmt.Errorf("it leads to %.200s: %w", Shown(u), ErrForeign)
	}
	return nil
}

// Error is a request that failed.
type Error struct {
	// Status is 0 if there was no whole answer.
	Status int
	// Passing is true if a later try may succeed, and RetryAfter is how much later the origin asked for.
	Passing    bool
	RetryAfter time.Duration
	text       string
	cause      error
}

func (e *Error) Error() string { return e.text }
func (e *Error) Unwrap() error { return e.cause }

// Request is a GET.
type Request struct {
	URL    *url.URL
	Header http.Header
	// BareKey sends the key without "Bearer", as CKAN wants it.
	BareKey bool
	// Probe is for an address that may be the wrong one, whose failure is not worth many tries.
	Probe bool
}

// Answer has the status 200 or 304.
type Answer struct {
	Status int
	Header http.Header
	Body   []byte
	// URL is where any redirects led.
	URL *url.URL
}

// Get tries again while a failure may pass. Its error is an *Error, unless ctx has ended.
func (c *Client) Get(ctx context.Context, r Request) (*Answer, error) {
	const tries, probes = 5, 2
	for try := 1; ; try++ {
		answer, failure := c.once(ctx, r)
		switch {
		case failure == nil:
			return answer, nil
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case failure.RetryAfter > longestWait:
			failure.text += fmt.Sprintf(", and asks to be left alone for %v", failure.RetryAfter.Round(time.Second))
			fallthrough
		case !failure.Passing || try == tries || (r.Probe && try >= probes && failure.RetryAfter == 0):
			failure.text = c.WithoutKey(Shown(r.URL) + ": " + failure.text)
			return nil, failure
		}
		select {
		case <-time.After(max(c.Pause<<(try-1), failure.RetryAfter)):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// WithoutKey takes the key out of a text, in case the origin has repeated it.
func (c *Client) WithoutKey(text string) string {
	if c.Key == "" {
		return text
	}
	return strings.NewReplacer(c.Key, "[key]", url.QueryEscape(c.Key), "[key]", url.PathEscape(c.Key), "[key]").Replace(text)
}

func (c *Client) once(ctx context.Context, r Request) (*Answer, *Error) {
	if err := c.admit(r.URL); err != nil {
		return nil, &Error{text: ErrForeign.Error(), cause: err}
	}
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	request := (&http.Request{Method: http.MethodGet, URL: r.URL, Header: http.Header{"User-Agent": {"searchd"}}}).WithContext(ctx)
	for name, values := range r.Header {
		request.Header[name] = values
	}
	if c.Key != "" && r.BareKey {
		request.Header.Set("Authorization", c.Key)
	} else if c.Key != "" {
		request.Header.Set("Authorization", "Bearer "+c.Key)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, c.broken(err)
	}
	defer response.Body.Close()
	if status := response.StatusCode; status != http.StatusOK && status != http.StatusNotModified {
		return nil, refusal(response)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, c.MaxBytes+1))
	if int64(len(body)) > c.MaxBytes {
		return nil, &Error{Status: response.StatusCode, text: fmt.Sprintf("the answer is over %d bytes; %v", c.MaxBytes, ErrTooLarge), cause: ErrTooLarge}
	}
	if err != nil {
		return nil, c.broken(err)
	}
	return &Answer{response.StatusCode, response.Header, body, response.Request.URL}, nil
}

func (c *Client) broken(err error) *Error {
	if withAddress, ok := errors.AsType[*url.Error](err); ok {
		err = withAddress.Err
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return &Error{Passing: true, text: fmt.Sprintf("no whole answer came in %v; raise --timeout if the catalog is slow", c.Timeout)}
	case errors.Is(err, io.ErrUnexpectedEOF):
		return &Error{Passing: true, text: "the answer was cut short"}
	default:
		return &Error{Passing: !untrusted && !errors.Is(err, ErrForeign) && !errors.Is(err, errRedirects), text: err.Error(), cause: err}
	}
}

func refusal(response *http.Response) *Error {
	status := response.StatusCode
	e := &Error{Status: status, text: strings.TrimSpace(fmt.Sprintf("it answers %d %s", status, http.StatusText(status)))}
	if status == http.StatusUnauthorized || status == http.StatusForbidden {
		e.text += "; a key is missing, wrong or expired"
	}
	if e.Passing = status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout; e.Passing {
		e.RetryAfter = retryAfter(response.Header)
	}
	return e
}

// retryAfter reads seconds, or a date by the origin's own clock.
func retryAfter(header http.Header) time.Duration {
	const most = 7 * 24 * time.Hour
	if seconds, err := strconv.ParseUint(header.Get("Retry-After"), 10, 32); err == nil {
		return min(time.Duration(seconds)*time.Second, most)
	}
	then, err := http.ParseTime(header.Get("Retry-After"))
	if err != nil {
		return 0
	}
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return min(max(then.Sub(now), 0), most)
}
