package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"time"
)

// httpServer answers from the moment that it listens. Until it is given its handler, it says that it is starting.
type httpServer struct {
	server *http.Server
	stderr io.Writer
	url    string
	failed chan error

	// handler is set before ready is closed.
	handler http.Handler
	ready   chan struct{}
	// loading is true if files are loaded first. Whoever started the server for them then waits for them.
	loading bool
}

func (a *app) newServer(s serving) *httpServer {
	h := &httpServer{stderr: a.stderr, failed: make(chan error, 1), ready: make(chan struct{}), loading: s.Demo || len(s.paths) > 0}
	h.server = &http.Server{
		Handler:           h,
		ErrorLog:          slog.NewLogLogger(a.logger.Handler(), slog.LevelWarn),
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       time.Minute + s.Timeout,
		WriteTimeout:      time.Minute + s.Timeout,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    128 << 10,
	}
	return h
}

func (a *app) listen(ctx context.Context, s serving) (*httpServer, error) {
	h := a.newServer(s)
	serve, scheme := h.server.Serve, "http"
	if s.certificate != "" {
		pair, err := tls.LoadX509KeyPair(s.certificate, s.privateKey)
		if err != nil {
			return nil, fmt.Errorf("reading --tls-cert and --tls-key: %w", err)
		}
		h.server.TLSConfig = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
		serve, scheme = func(l net.Listener) error { return h.server.ServeTLS(l, "", "") }, "https"
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", s.listen)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	h.url = scheme + "://" + listener.Addr().String() + strings.TrimSuffix(s.BasePath, "/")
	go func() { h.failed <- serve(listener) }()
	return h, nil
}

func (h *httpServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	select {
	case <-h.ready:
		h.handler.ServeHTTP(w, r)
	default:
		h.whileStarting(w, r)
	}
}

func (h *httpServer) whileStarting(w http.ResponseWriter, r *http.Request) {
	patience := time.After(10 * time.Second)
	switch {
	case strings.HasSuffix(r.URL.Path, "/readyz"):
		patience = time.After(0)
	case h.loading:
		patience = nil
	case strings.HasSuffix(r.URL.Path, "/healthz"):
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintln(w, `{"status":"ok"}`)
		return
	}
	connection := http.NewResponseController(w)
	_, _ = connection.SetReadDeadline(time.Time{}), connection.SetWriteDeadline(time.Time{}) // or a long wait would use them up
	select {
	case <-h.ready:
		h.handler.ServeHTTP(w, r)
	case <-r.Context().Done():
	case <-patience:
		w.Header().Set("Content-Type", "application/problem+json")
		w.Header().Set("Retry-After", "5")
		w.WriteHeader(http.StatusServiceUnavailable)
		fmt.Fprintln(w, `{"type":"about:blank","title":"Service Unavailable","status":503,"detail":"searchd is starting, and its index is not ready yet"}`)
	}
}

// serveUntilDone lets the requests under way finish when ctx ends.
func (h *httpServer) serveUntilDone(ctx context.Context, handler http.Handler) error {
	const grace = 2 * time.Minute
	h.handler = handler
	close(h.ready)
	fmt.Fprintf(h.stderr, "Serving on %s\n", h.url)
	select {
	case err := <-h.failed:
		return err
	case <-ctx.Done():
	}
	finishing, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if err := h.server.Shutdown(finishing); err != nil {
		return errors.Join(fmt.Errorf("some requests had not ended after %v, and were cut off", grace), h.Close())
	}
	return nil
}

func (h *httpServer) Close() error { return h.server.Close() }
