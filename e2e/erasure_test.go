//go:build unix

package e2e

import (
	"bufio"
	"bytes"
	"context"
	"crypto/rand"
	"database/sql"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"searchd/internal/testenv"
)

var disturb = flag.Bool("disturb", false, "run the tests of disks and erasures that wait for a server to recover")

// onlyIfDisturbing runs such tests side by side, since they mostly wait.
func onlyIfDisturbing(t *testing.T) {
	if !*disturb {
		t.Skip("it waits for a server to recover; give -disturb")
	}
	t.Parallel()
}

// secret is a record that becomes classified. Its text is random, so no compression hides it from a search of the files.
type secret struct {
	id, text string
	erased   bool
}

func newSecret() secret { return secret{id: "s" + rand.Text()[:8], text: rand.Text()} }

func (s secret) row() string { return fmt.Sprintf("%s,靶场观测,%s,%[2]s\n", s.id, s.text) }

func (s secret) record() string { return "id,名称,提供单位,摘要\n" + s.row() }

func (s secret) classified() string {
	return fmt.Sprintf("id,名称,提供单位,密级\n%s,靶场观测,%s,秘密\n", s.id, s.text)
}

// filesWith lists those of the data and temporary folders that have a text.
func (c catalog) filesWith(text string) (paths []string) {
	for _, folder := range []string{c.folder, c.temporary} {
		_ = filepath.WalkDir(folder, func(path string, _ fs.DirEntry, _ error) error { // files come and go
			if content, _ := os.ReadFile(path); bytes.Contains(content, []byte(text)) { //nolint:gosec // the test's own folders
				paths = append(paths, path)
			}
			return nil
		})
	}
	return paths
}

func (c catalog) awaitGone(s secret) {
	c.Helper()
	for deadline := time.Now().Add(time.Minute); len(c.filesWith(s.text)) > 0; time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.Fatalf("after a minute the erased text is in %v", c.filesWith(s.text))
		}
	}
}

// plant stores a secret, in one segment with other records.
func (s *server) plant(others int) secret {
	s.Helper()
	planted := newSecret()
	s.upload(rows(planted.id+"-", others) + planted.row())
	if paths := strings.Join(s.filesWith(planted.text), " "); !strings.Contains(paths, "catalog.db") || !strings.Contains(paths, ".zap") {
		s.Fatalf("the text can be seen only in %q, so the test shows nothing", paths)
	}
	return planted
}

func (c catalog) serveWithSecret(others int) (*server, secret) {
	s := c.serve(c.key("write", "a"))
	return s, s.plant(others)
}

func (s *server) erase(secret secret) {
	s.Helper()
	_, summary := s.upload(secret.classified())
	s.has(summary, `"erased":1`)
}

// stalled starts a command, and reads only the first line that it prints.
func (c catalog) stalled(args ...string) (*exec.Cmd, io.ReadCloser) {
	command := c.command(args...)
	out, err := command.StdoutPipe()
	c.check(err)
	c.check(command.Start())
	c.Cleanup(func() { _, _ = command.Process.Kill(), command.Wait() }) // it may have ended
	_, err = bufio.NewReader(out).ReadString('\n')
	c.check(err)
	return command, out
}

func TestErasureIsFinishedWhateverDisturbsIt(t *testing.T) {
	onlyIfDisturbing(t)
	c := newCatalog(t)
	s, secret := c.serveWithSecret(1500)
	s.erase(secret)
	if paths := c.filesWith(secret.text); len(paths) > 0 {
		t.Errorf("with nothing in its way, the erasure is answered while the text is in %v", paths)
	}

	t.Log("exports are open, and are then cut off")
	secret = s.plant(20)
	all, rest := c.stalled("export")
	some, pipe := c.stalled("export", "观测")
	s.erase(secret)
	c.awaitGone(secret)
	c.check(pipe.Close())
	if _ = some.Wait(); some.ProcessState.ExitCode() != 1 {
		t.Errorf("an export whose reader has gone ends with %v", some.ProcessState)
	}
	if exported, _ := io.ReadAll(rest); all.Wait() != nil || bytes.Count(exported, []byte("\n")) < 1500 {
		t.Errorf("the export that was held up ends with %v", all.ProcessState)
	}

	t.Log("another program reads the store")
	secret = s.plant(20)
	db, err := sql.Open("sqlite", filepath.Join(c.folder, "catalog.db"))
	c.check(err)
	reader, err := db.QueryContext(t.Context(), "SELECT id FROM records")
	c.check(err)
	reader.Next()
	erasing := make(chan struct{})
	go func() { defer close(erasing); s.erase(secret) }()
	c.eventually("the metric shows the debt", func() bool { return strings.Contains(s.get("/metrics"), "searchd_erasures_pending 1") })
	began := time.Now()
	_, summary := s.upload(rows("beside", 1))
	if s.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc"); !strings.Contains(summary, `"created":1`) || time.Since(began) > 4*time.Second {
		t.Errorf("a write and a harvest take %v: %s", time.Since(began), summary)
	}
	verdict, _ := c.run(1, "check")
	c.has(verdict, "The text of 1 erased record may still be in the files")
	<-erasing
	c.check(reader.Err())
	_, _ = reader.Close(), db.Close()
	c.awaitGone(secret)

	t.Log("the client gives up")
	secret = s.plant(1500)
	ctx, giveUp := context.WithCancel(t.Context())
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.url+"/api/v1/records", strings.NewReader(secret.classified()))
	c.check(err)
	request.Header.Set("Authorization", "Bearer "+s.key)
	go func() {
		if answer, err := s.client.Do(request); err == nil {
			_ = answer.Body.Close()
		}
	}()
	s.awaitStored(secret)
	giveUp()
	c.awaitGone(secret)

	t.Log("a backup and the server are killed")
	secret = s.plant(1500)
	backup, _ := c.stalled("backup", "/dev/stdout")
	go s.upload(secret.classified())
	s.awaitStored(secret)
	s.kill()
	c.check(backup.Process.Kill())
	if len(c.filesWith(secret.text)) == 0 {
		t.Error("the erasure was finished before the kill, so nothing was shown")
	}
	s = c.serve(s.key)
	c.awaitGone(secret)
	c.eventually("the debt is paid", func() bool { return strings.Contains(s.get("/metrics"), "searchd_erasures_pending 0") })
	c.run(0, "check")
}

func (s *server) awaitStored(erased secret) {
	s.eventually("the erasure is stored", func() bool {
		status, _ := s.ask(http.MethodGet, "/api/v1/records/"+erased.id, nil)
		return status == http.StatusNotFound
	})
}

func TestErasureIsFinishedWithoutAServer(t *testing.T) {
	c, secret := newCatalog(t), newSecret()
	c.run(0, "ingest", testenv.WriteFile(t, "a.csv", rows("k", 1500)+secret.row()))
	c.stalled("export")
	c.run(1, "ingest", testenv.WriteFile(t, "a.csv", secret.classified()))
	if paths := c.filesWith(secret.text); len(paths) > 0 {
		t.Errorf("the erased text is in %v", paths)
	}
}

func TestLongWorkbookLeavesNothingInTheTemporaryFolder(t *testing.T) {
	onlyIfDisturbing(t)
	c := newCatalog(t)
	// Over the 16 MiB from which its library would write a file.
	c.run(0, "ingest", testenv.WriteFile(t, "a.csv", strings.ReplaceAll(rows("k", 700), "。\n", strings.Repeat(".", 30_000)+"\n")))
	c.stalled("export", "--format", "xlsx")
	if paths := c.filesWith("<row "); len(paths) > 0 {
		t.Errorf("a kill would leave %v", paths)
	}
}
