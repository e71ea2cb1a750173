//go:build unix

package e2e

import (
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"searchd/internal/testenv"
)

var kills = flag.Int("kills", 8, "how often TestAcknowledgedWritesSurviveKills kills the server")

// ledger has the titles that each id may have, where "" is deleted. A write that got no answer adds one.
type ledger map[string][]string

// writeUntilKilled makes many small segments, so that Bleve is merging for much of the time.
func (l ledger) writeUntilKilled(s *server, prefix string, random *rand.Rand) (acknowledged int) {
	for ; ; acknowledged++ {
		titles, status, text := map[string]string{}, 0, ""
		if id := fmt.Sprint(prefix, random.IntN(400)); random.IntN(4) == 0 {
			titles[id] = ""
			status, text = s.ask(http.MethodDelete, "/api/v1/records/"+id, nil)
		} else {
			file := "id,名称,提供单位\n"
			for _, n := range random.Perm(400)[:1+random.IntN(80)] {
				id := fmt.Sprint(prefix, n)
				titles[id] = fmt.Sprint("河道水位", random.Uint32())
				file += id + "," + titles[id] + ",水务局\n"
			}
			status, text = s.upload(file)
		}
		for id, title := range titles {
			if status != 0 {
				l[id] = []string{title}
			} else {
				l[id] = append(l.titles(id), title)
			}
		}
		if status >= 500 {
			s.Errorf("a write gets %d %s", status, text)
		}
		if status == 0 {
			return acknowledged
		}
	}
}

func (l ledger) titles(id string) []string {
	if l[id] == nil {
		return []string{""}
	}
	return l[id]
}

func TestAcknowledgedWritesSurviveKills(t *testing.T) {
	testenv.Long(t)
	c, random := newCatalog(t), rand.New(rand.NewPCG(9, 9))
	key, ledgers := c.key("write", "a"), map[string]ledger{"a": {}, "b": {}}
	var acknowledged [2]int
	for round := 0; !t.Failed(); round++ {
		s := c.serve(key)
		found := s.titles("q=水位")
		for _, l := range ledgers {
			for id, titles := range l {
				if l[id] = []string{found[id]}; !slices.Contains(titles, found[id]) {
					t.Fatalf("after kill %d, %s is %q and not one of %q", round, id, found[id], titles)
				}
			}
		}
		if c.run(0, "check"); round == *kills {
			break
		}
		var writers sync.WaitGroup
		for i, prefix := range []string{"a", "b"} {
			own := rand.New(rand.NewPCG(random.Uint64(), 0))
			writers.Go(func() { acknowledged[i] += ledgers[prefix].writeUntilKilled(s, prefix, own) })
		}
		time.Sleep(time.Duration(random.IntN(500)) * time.Millisecond)
		s.kill()
		writers.Wait()
	}
	if t.Logf("%d kills, %d acknowledged writes", *kills, acknowledged[0]+acknowledged[1]); acknowledged[0] == 0 {
		t.Error("no write was acknowledged, so nothing was shown")
	}
}

func rows(prefix string, count int) string {
	var file strings.Builder
	file.WriteString("id,名称,提供单位,摘要\n")
	for i := range count {
		fmt.Fprintf(&file, "%s%d,河道水位%[2]d,水务局,%s\n", prefix, i, strings.Repeat("逐日观测。", 10))
	}
	return file.String()
}

func TestKilledIngestIsSimplyRunAgain(t *testing.T) {
	c, file := newCatalog(t), testenv.WriteFile(t, "a.csv", rows("k", 7000))
	ingest := c.command("ingest", file)
	c.check(ingest.Start())
	c.eventually("some records are stored", func() bool {
		log, err := os.Stat(filepath.Join(c.folder, "catalog.db-wal"))
		return err == nil && log.Size() > 2<<20
	})
	c.check(ingest.Process.Kill())
	if ingest.Wait() == nil {
		t.Fatal("the ingest ended before it was killed")
	}
	summary, _ := c.run(0, "ingest", "--json", file)
	c.has(summary, `"updated":0`)
	verdict, _ := c.run(0, "check")
	c.has(verdict, "7000 records")
}

func TestRequestUnderWayIsFinishedOnSIGTERM(t *testing.T) {
	c := newCatalog(t)
	s := c.serve(c.key("write", "a"))
	_, second := c.run(1, "serve", "--listen", "127.0.0.1:0")
	c.has(second, "already serving")

	body, sender := io.Pipe()
	go func() {
		// More than a socket holds, so the server is reading by the time that this returns.
		_, _ = io.WriteString(sender, `{"title": "潮位"}`+strings.Repeat("\n", 24<<20))
		_ = s.process.Process.Signal(syscall.SIGTERM)
		for status := http.StatusOK; status != 0; {
			status, _ = s.ask(http.MethodGet, "/healthz", nil)
		}
		_, _ = io.WriteString(sender, `{"title": "潮高"}`)
		_ = sender.Close()
	}()
	_, summary := s.ask(http.MethodPost, "/api/v1/records", body)
	if c.has(summary, `"created":2`); s.wait() == "" || !s.process.ProcessState.Success() {
		t.Errorf("the server ends with %v", s.process.ProcessState)
	}
}

// A limit on the size of files stands for the end of the disk, which a test cannot make without privileges.
func TestFullDiskIsAClearErrorAndSearchesGoOn(t *testing.T) {
	c := newCatalog(t)
	c.run(0, "ingest", demo)
	key, cramped := c.key("write", "a"), c
	cramped.limits = "-f 2048"
	s := cramped.serve(key)
	before, large := s.get("/api/v1/search?q=养老"), strings.ReplaceAll(rows("k", 1900), "观测", strings.Repeat("观测", 10))
	if status, text := s.upload(large); status != http.StatusInsufficientStorage {
		t.Errorf("the upload gets %d %s", status, text)
	}
	if s.get("/api/v1/search?q=养老") != before {
		t.Error("the results have changed")
	}
	_, complaint := cramped.run(1, "ingest", testenv.WriteFile(t, "a.csv", large))
	c.has(complaint, "is full")
	s.stop()
	c.run(0, "check")
}
