//go:build linux

package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// server is one side of the comparison.
type server struct {
	*run
	name string
	// arguments start it on a port, and request is how it is asked a search.
	arguments func(port string) []string
	request   func(search) (method, path string, body []byte)

	url     string
	process *exec.Cmd
}

var client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 16, DisableCompression: true}}

func (r *run) searchd() *server {
	return &server{run: r, name: "searchd",
		arguments: func(port string) []string {
			return []string{r.path("searchd"), "serve", "--listen", "127.0.0.1:" + port, "--rate-limit", "0", "--timeout", "1m"}
		},
		request: searchdRequest(url.Values{}),
	}
}

// literally returns a searchd that has started, as a side that is asked for just the words.
func (s *server) literally() *server {
	literal := *s
	literal.request = searchdRequest(url.Values{"literal": {"true"}})
	return &literal
}

func searchdRequest(fixed url.Values) func(search) (string, string, []byte) {
	return func(s search) (string, string, []byte) {
		if s.class == "suggestion" {
			return http.MethodGet, "/api/v1/suggest?q=" + url.QueryEscape(s.words), nil
		}
		values := url.Values{"q": {s.text()}, "category": {s.category}, "collapse": {s.collapse()}}
		maps.Copy(values, fixed)
		return http.MethodGet, "/api/v1/search?" + values.Encode(), nil
	}
}

// text is the search in searchd's syntax.
func (s search) text() string {
	if s.isPhrase() {
		return `"` + s.words + `"`
	}
	return s.words
}

// start returns the time up to the first success of a probe.
func (s *server) start(probe func() error) (time.Duration, error) {
	free, err := new(net.ListenConfig).Listen(s.ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	_, port, _ := net.SplitHostPort(free.Addr().String())
	var log bytes.Buffer
	s.url, s.process = "http://"+free.Addr().String(), s.command(s.arguments(port)...)
	s.process.Stdout, s.process.Stderr = &log, &log
	began := time.Now()
	if err := errors.Join(free.Close(), s.process.Start()); err != nil {
		return 0, err
	}
	for err = probe(); err != nil; err = probe() {
		if time.Sleep(10 * time.Millisecond); time.Since(began) > 5*time.Minute || s.ctx.Err() != nil || s.memory("VmRSS") == 0 {
			s.stop()
			return 0, fmt.Errorf("%s did not start: %w\n%s", s.name, err, &log)
		}
	}
	return time.Since(began), nil
}

func (s *server) stop() {
	if s.process != nil && s.process.Process != nil && s.process.ProcessState == nil {
		_ = s.process.Process.Signal(syscall.SIGTERM) // it may have ended
		_ = s.process.Wait()                          // Java's status is the signal's
	}
}

// memory returns a figure of the process's status in MiB, or 0.
func (s *server) memory(name string) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.process.Process.Pid))
	if match := regexp.MustCompile(name + `:\s*(\d+)`).FindSubmatch(status); match != nil {
		kibibytes, _ := strconv.ParseFloat(string(match[1]), 64)
		return kibibytes / 1024
	}
	return 0
}

// ticks returns the hundredths of a second of processor time that the process has had.
func (s *server) ticks() (ticks int) {
	const userTime = 13 // the system's comes next
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", s.process.Process.Pid))
	if fields := strings.Fields(string(stat)); len(fields) > userTime+1 {
		for _, field := range fields[userTime : userTime+2] {
			spent, _ := strconv.Atoi(field)
			ticks += spent
		}
	}
	return ticks
}

// call reads the answer into a buffer, which it empties first.
func (s *server) call(method, path string, body []byte, into *bytes.Buffer) error {
	request, err := http.NewRequestWithContext(context.WithoutCancel(s.ctx), method, s.url+path, bytes.NewReader(body))
	if err = cmp.Or(err, s.ctx.Err()); err != nil {
		return err
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	answer, err := client.Do(request)
	if err != nil {
		return err
	}
	defer answer.Body.Close()
	if into.Reset(); answer.StatusCode != http.StatusOK {
		text, _ := io.ReadAll(answer.Body)
		return fmt.Errorf("%s %s: %s %.500s", s.name, path, answer.Status, text)
	}
	_, err = into.ReadFrom(answer.Body)
	return err
}
