//go:build unix

package e2e

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"searchd/query"
)

var binary string

func TestMain(m *testing.M) {
	const built = "SEARCHD_TEST_BINARY" // for a test that runs itself again
	if binary = os.Getenv(built); binary != "" {
		m.Run()
		return
	}
	folder, err := os.MkdirTemp("", "searchd-e2e-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	binary = filepath.Join(folder, "searchd")
	arguments := []string{"build", "-o", binary}
	if withRaceDetector {
		arguments = append(arguments, "-race")
	}
	if output, err := exec.Command("go", append(arguments, "../cmd/searchd")...).CombinedOutput(); err != nil {
		panic(string(output))
	}
	if err := os.Setenv(built, binary); err != nil {
		panic(err)
	}
	m.Run()
}

// catalog is a data folder, and commands on it.
type catalog struct {
	*testing.T
	folder, temporary, program string
	// limits are options of the shell's ulimit for each command, or "".
	limits      string
	environment []string
}

func newCatalog(t *testing.T) catalog {
	return catalog{T: t, folder: filepath.Join(t.TempDir(), "data"), temporary: t.TempDir(), program: binary}
}

const demo = "../internal/demo/catalog.jsonl"

func (c catalog) check(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

func (c catalog) command(args ...string) *exec.Cmd {
	command := exec.Command(c.program, args...)
	if c.limits != "" {
		command = exec.Command("bash", append([]string{"-c", "ulimit " + c.limits + ` && exec "$0" "$@"`}, command.Args...)...)
	}
	command.Env = append(os.Environ(), "SEARCHD_DATA="+c.folder, "TMPDIR="+c.temporary, "SEARCHD_LANG=en", "GORACE=halt_on_error=1")
	command.Env = append(command.Env, c.environment...)
	return command
}

// run returns what a command prints, and then what it says on standard error.
func (c catalog) run(status int, args ...string) (stdout, stderr string) {
	c.Helper()
	var out, errs bytes.Buffer
	command := c.command(args...)
	command.Stdout, command.Stderr = &out, &errs
	if err := command.Run(); command.ProcessState.ExitCode() != status {
		c.Errorf("%v ends with %v, want status %d\n%.2000s%.2000s", args, err, status, &out, &errs)
	}
	return out.String(), errs.String()
}

func (c catalog) key(role, name string) string {
	key, _ := c.run(0, "key", "create", "--role", role, name)
	return strings.TrimSpace(key)
}

func (c catalog) has(text, part string) {
	c.Helper()
	if !strings.Contains(text, part) {
		c.Errorf("%q is not in %.2000s", part, text)
	}
}

// server is a running searchd serve, and a client of it.
type server struct {
	catalog
	url, key, contentType string
	client                *http.Client
	process               *exec.Cmd
	// wait returns the log once the process has ended.
	wait func() string
}

func (c catalog) serve(key string, args ...string) *server {
	c.Helper()
	s := &server{catalog: c, key: key, client: &http.Client{Timeout: 2 * time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: 100}}}
	s.process = c.command(append([]string{"serve", "--listen", "127.0.0.1:0", "--rate-limit", "0"}, args...)...)
	stderr, err := s.process.StderrPipe()
	c.check(err)
	c.check(s.process.Start())
	announced, logged := make(chan string, 1), make(chan string, 1)
	go func() {
		var log strings.Builder
		for lines := bufio.NewScanner(stderr); lines.Scan(); fmt.Fprintln(&log, lines.Text()) {
			if url, found := strings.CutPrefix(lines.Text(), "Serving on "); found {
				announced <- url
			}
		}
		close(announced)
		logged <- log.String()
	}()
	s.wait = sync.OnceValue(func() string {
		log := <-logged
		_ = s.process.Wait() // ProcessState has it
		return log
	})
	c.Cleanup(func() {
		if s.kill(); c.Failed() {
			c.Logf("the server's log:\n%.20000s", s.wait())
		}
	})
	if s.url = <-announced; s.url == "" {
		c.Fatalf("the server did not start:\n%s", s.wait())
	}
	return s
}

func (s *server) kill() {
	_ = s.process.Process.Kill() // it may have ended
	s.wait()
}

func (s *server) stop() (log string) {
	s.Helper()
	s.client.CloseIdleConnections()
	s.check(s.process.Process.Signal(syscall.SIGTERM))
	if log = s.wait(); !s.process.ProcessState.Success() {
		s.Fatalf("the server ends with %v:\n%s", s.process.ProcessState, log)
	}
	return log
}

// ask returns the status 0 if there was no whole answer.
func (s *server) ask(method, path string, body io.Reader) (status int, text string) {
	request, err := http.NewRequestWithContext(s.Context(), method, s.url+path, body)
	if err != nil {
		return 0, err.Error()
	}
	if s.key != "" {
		request.Header.Set("Authorization", "Bearer "+s.key)
	}
	if s.contentType != "" {
		request.Header.Set("Content-Type", s.contentType)
	}
	answer, err := s.client.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer answer.Body.Close()
	content, err := io.ReadAll(answer.Body)
	if err != nil {
		return 0, err.Error()
	}
	return answer.StatusCode, string(content)
}

func (s *server) get(path string) string {
	s.Helper()
	status, text := s.ask(http.MethodGet, path, nil)
	if status != http.StatusOK {
		s.Fatalf("%s: %d %s", path, status, text)
	}
	return text
}

func (s *server) upload(file string) (int, string) {
	return s.ask(http.MethodPost, "/api/v1/records", strings.NewReader(file))
}

func (s *server) search(parameters string) (response query.Response) {
	s.Helper()
	s.check(json.Unmarshal([]byte(s.get("/api/v1/search?"+parameters)), &response))
	return response
}

func (c catalog) eventually(what string, holds func() bool) {
	c.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.Fatal("it never happened that " + what)
		}
	}
}

// titles returns those of all that a search finds, by id.
func (s *server) titles(parameters string) map[string]string {
	found := map[string]string{}
	for cursor, more := "", true; more; more = cursor != "" {
		page := s.search(parameters + "&sort=id&size=100&facets=&cursor=" + cursor)
		for _, hit := range page.Hits {
			found[hit.ID] = hit.Title
		}
		cursor = page.NextCursor
	}
	return found
}
