package main

import (
	"context"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestWhileStartingProbesAreAnsweredAndOthersWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := &httpServer{ready: make(chan struct{})}
		for path, want := range map[string]struct {
			status int
			after  time.Duration
		}{"/healthz": {200, 0}, "/readyz": {503, 0}, "/search": {503, 10 * time.Second}} {
			answer, began := httptest.NewRecorder(), time.Now()
			if h.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, path, nil)); answer.Code != want.status || time.Since(began) != want.after {
				t.Errorf("%s gets %d after %v", path, answer.Code, time.Since(began))
			}
		}
	})
}

// pipes is a listener in memory, so that a test's clock can leap.
type pipes chan net.Conn

func (p pipes) Accept() (net.Conn, error) {
	if connection, open := <-p; open {
		return connection, nil
	}
	return nil, net.ErrClosed
}

func (p pipes) Close() error { close(p); return nil }
func (pipes) Addr() net.Addr { return nil }

// send returns all that the server answers, once it has hung up.
func (p pipes) send(request string) string {
	client, server := net.Pipe()
	defer client.Close()
	p <- server
	go func() { _, _ = io.WriteString(client, request) }() // the server may not read it all
	answer, _ := io.ReadAll(client)
	return string(answer)
}

func TestHeadersAndTheEndAreBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h, listener := (&app{stderr: io.Discard, logger: slog.New(slog.DiscardHandler)}).newServer(serving{}), make(pipes)
		go func() { h.failed <- h.server.Serve(listener) }()
		ctx, stop := context.WithCancel(t.Context())
		ended := make(chan error)
		go func() {
			ended <- h.serveUntilDone(ctx, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
				if r.URL.Path == "/endless" {
					<-t.Context().Done()
				}
			}))
		}()
		for size, want := range map[int]string{127 << 10: "200", 137 << 10: "431"} {
			if answer := listener.send("GET / HTTP/1.0\r\nLong: " + strings.Repeat("x", size) + "\r\n\r\n"); !strings.Contains(answer, want) {
				t.Errorf("%d bytes of headers get %.40s", size, answer)
			}
		}
		began := time.Now()
		if listener.send("GET / HTTP/1.0\r\n"); time.Since(began).Round(time.Second) != 10*time.Second {
			t.Errorf("headers are waited for for %v", time.Since(began))
		}
		go listener.send("GET /endless HTTP/1.0\r\n\r\n")
		synctest.Wait()
		began = time.Now()
		if stop(); <-ended == nil || time.Since(began) != 2*time.Minute {
			t.Errorf("a request that does not end is waited for for %v", time.Since(began))
		}
	})
}

func TestLimitsHaveTheirDefaults(t *testing.T) {
	flags := new(app).serveCommand().Flags()
	for name, want := range map[string]string{"rate-limit": "100", "timeout": "10s", "max-upload": "64"} {
		if got := flags.Lookup(name).DefValue; got != want {
			t.Errorf("--%s is %s", name, got)
		}
	}
}
