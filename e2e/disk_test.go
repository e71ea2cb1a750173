//go:build linux

package e2e

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"searchd/internal/testenv"
)

var (
	fills    = flag.Int("fills", 6, "how often TestServerOutlastsAFullDisk fills the disk")
	fillSeed = flag.Uint64("fill-seed", 1, "what decides when it does so, and how much room it leaves")
)

// onDisk has its temporary folder on the disk too, which is the harder case.
func onDisk(t *testing.T, disk testenv.Disk) catalog {
	c := newCatalog(t)
	c.folder, c.temporary = filepath.Join(disk.Path, "data"), filepath.Join(disk.Path, "tmp")
	c.check(os.Mkdir(c.temporary, 0o700))
	return c
}

// ordeal is a server on a disk that is filled again and again.
type ordeal struct {
	*server
	disk   testenv.Disk
	random *rand.Rand
	// kept has the ids whose writes were acknowledged, and refused counts the writes that were not.
	kept           []string
	files, refused int
	secrets        []secret
}

// file returns some new records, and their ids.
func (o *ordeal) file(count int) (text string, ids []string) {
	o.files++
	prefix := fmt.Sprintf("f%d-", o.files)
	for i := range count {
		ids = append(ids, fmt.Sprint(prefix, i))
	}
	return rows(prefix, count), ids
}

func (o *ordeal) post(text string) (acknowledged bool) {
	status, answer := o.upload(text)
	if status == http.StatusInsufficientStorage {
		o.refused++
	} else if status != http.StatusOK {
		o.Errorf("an upload gets %d %.300s", status, answer)
	}
	return status == http.StatusOK
}

func (o *ordeal) postRecords(count int) {
	if text, ids := o.file(count); o.post(text) {
		o.kept = append(o.kept, ids...)
	}
}

// try runs a command, which may fail only by saying that there is no room.
func (o *ordeal) try(args ...string) (succeeded bool) {
	command := o.command(args...)
	stuck := time.AfterFunc(time.Minute, func() { _ = command.Process.Kill() })
	defer stuck.Stop()
	output, err := command.CombinedOutput()
	if said := string(output); err != nil {
		explained := strings.Contains(said, "is full") || strings.Contains(said, "no space") || strings.Contains(said, "could not rebuild")
		if o.refused++; command.ProcessState.ExitCode() != 1 || !explained {
			o.Errorf("%v ends with %v: %.1000s", args, err, said)
		}
	}
	return err == nil
}

var trials = []struct {
	name string
	// lasts is roughly how long it takes, within which the disk is filled.
	lasts time.Duration
	run   func(*ordeal)
}{
	{"upload", 150 * time.Millisecond, func(o *ordeal) { o.postRecords(600) }},
	{"load", 300 * time.Millisecond, func(o *ordeal) {
		if text, ids := o.file(600); o.try("ingest", testenv.WriteFile(o.T, "a.csv", text)) {
			o.kept = append(o.kept, ids...)
		}
	}},
	{"merge", 150 * time.Millisecond, func(o *ordeal) {
		for range 12 {
			o.postRecords(5)
		}
	}},
	{"erasure", 30 * time.Millisecond, func(o *ordeal) {
		if o.post(o.secrets[0].classified()) {
			o.secrets[0].erased = true
		}
	}},
	{"reindex", 1500 * time.Millisecond, func(o *ordeal) { o.try("reindex") }},
	{"backup", 200 * time.Millisecond, func(o *ordeal) {
		file := filepath.Join(o.disk.Path, "backup.zip")
		if o.try("backup", file) {
			o.run(0, "restore", "--data", o.TempDir(), file)
			o.check(os.Remove(file))
		}
	}},
}

// searchAll searches until it is stopped, and wants the same answer each time.
func (s *server) searchAll() (stop func()) {
	const path = "/api/v1/search?q=养老&sort=id&facets="
	var searching sync.WaitGroup
	want, stopped := s.get(path), make(chan struct{})
	searching.Go(func() {
		for {
			if status, text := s.ask(http.MethodGet, path, nil); text != want {
				s.Errorf("a search gets %d %.300s", status, text)
				return
			}
			select {
			case <-stopped:
				return
			case <-time.After(10 * time.Millisecond):
			}
		}
	})
	return sync.OnceFunc(func() { close(stopped); searching.Wait() })
}

func (s *server) awaitRecovery() {
	s.Helper()
	s.eventually("the server takes writes and is ready again", func() bool {
		ready, _ := s.ask(http.MethodGet, "/readyz", nil)
		written, _ := s.upload(`{"id": "probe", "title": "探针"}`)
		return ready == http.StatusOK && written == http.StatusOK
	})
}

func (o *ordeal) round(number int) {
	trial := trials[number%len(trials)]
	room, after := int64(math.Exp2(10+11*o.random.Float64()))&^4095, time.Duration(o.random.Float64()*float64(trial.lasts))
	if o.random.IntN(2) == 0 {
		after = 0
	}
	killed, refused := o.random.IntN(5) == 0, o.refused
	o.secrets = slices.Insert(o.secrets, 0, newSecret())
	o.post(o.secrets[0].record())

	stop := o.searchAll()
	defer stop()
	var filling sync.WaitGroup
	if filling.Go(func() { time.Sleep(after); o.disk.Fill(room) }); after == 0 {
		filling.Wait()
	}
	trial.run(o)
	filling.Wait()
	o.postRecords(1) // which must not hang behind whatever is left undone
	if killed {
		stop()
		o.kill()
		o.server = o.serve(o.key)
		defer o.searchAll()()
	}
	o.Logf("%s, with %d KiB left after %v: %d refused, killed: %v", trial.name, room>>10, after.Round(time.Millisecond), o.refused-refused, killed)
	o.disk.Free()
	o.awaitRecovery()
	if o.secrets[0].erased {
		o.awaitGone(o.secrets[0])
	}
}

func TestServerOutlastsAFullDisk(t *testing.T) {
	testenv.Long(t)
	testenv.SmallDisk(t, 64+*fills, func(disk testenv.Disk) {
		c := onDisk(t, disk)
		o := &ordeal{server: c.serve(c.key("write", "a"), demo), disk: disk, random: rand.New(rand.NewPCG(*fillSeed, 507))}
		for number := 0; number < *fills && !t.Failed(); number++ {
			o.round(number)
		}
		found := o.titles("q=河道水位&match=all")
		for _, id := range o.kept {
			if found[id] == "" {
				t.Fatalf("%s was acknowledged, and is not found", id)
			}
		}
		c.run(0, "check")
		if log := o.stop(); strings.Contains(log, "panic") {
			t.Errorf("the log:\n%s", log)
		}
		if t.Logf("%d records acknowledged, %d writes refused", len(o.kept), o.refused); o.refused == 0 {
			t.Error("nothing was refused, so nothing was shown")
		}
	})
}

// readsWork wants all that only reads to work, and a write to be refused until the disk is mended.
func (c catalog) readsWork(key, query, title string, mend func()) {
	c.Helper()
	for _, args := range [][]string{{"search", query}, {"export"}} {
		out, _ := c.run(0, args...)
		c.has(out, title)
	}
	file, restored := filepath.Join(c.TempDir(), "backup.zip"), newCatalog(c.T)
	c.run(0, "backup", file)
	restored.run(0, "restore", file)
	out, _ := restored.run(0, "export")
	c.has(out, title)
	_, complaint := c.run(1, "key", "create", "--role", "read", "another")
	c.has(complaint, "is full, or cannot be written")

	s := c.serve(key)
	c.has(s.get("/api/v1/search?q="+query), title)
	if status, text := s.upload(rows("k", 1)); status != http.StatusInsufficientStorage {
		c.Errorf("an upload gets %d %s", status, text)
	}
	mend()
	s.awaitRecovery()
	later := newSecret()
	s.upload(later.record())
	c.eventually("the index is on the disk again", func() bool { return strings.Contains(strings.Join(c.filesWith(later.text), " "), "index.bleve") })
	c.has(s.get("/api/v1/search?q="+query), title)
	s.stop()
	c.run(0, "check")
}

// In both, the store was left by a kill, so that its latest record is only in the log.
func killedAfterAWrite(c catalog) (key string) {
	key = c.key("write", "a")
	s := c.serve(key, demo)
	s.upload(`{"title": "潮位观测"}`)
	s.kill()
	return key
}

func TestCatalogIsReadWithNoByteFree(t *testing.T) {
	onlyIfDisturbing(t)
	testenv.SmallDisk(t, 16, func(disk testenv.Disk) {
		c := onDisk(t, disk)
		key := killedAfterAWrite(c)
		c.check(os.Remove(filepath.Join(c.folder, "catalog.db-shm"))) // or SQLite would find room in it
		disk.Fill(0)
		c.readsWork(key, "潮位", "潮位观测", disk.Free)
	})
}

func TestCatalogIsReadOnAReadOnlyMount(t *testing.T) {
	onlyIfDisturbing(t)
	testenv.SmallDisk(t, 16, func(disk testenv.Disk) {
		c := onDisk(t, disk)
		key := killedAfterAWrite(c)
		disk.SetReadOnly(true)
		c.readsWork(key, "潮位", "潮位观测", func() { disk.SetReadOnly(false) })
	})
}

func TestEarlierFormatIsServedUntilThereIsRoomToMigrate(t *testing.T) {
	onlyIfDisturbing(t)
	testenv.SmallDisk(t, 16, func(disk testenv.Disk) {
		c, random := onDisk(t, disk), rand.New(rand.NewPCG(*fillSeed, 2))
		key, err := os.ReadFile("testdata/format-1/key.txt")
		c.check(err)
		for round := range 1 + *fills/6 {
			c.check(os.RemoveAll(c.folder))
			c.check(os.CopyFS(c.folder, os.DirFS("testdata/format-1/data")))
			if round == 0 {
				disk.Fill(0)
				c.readsWork(strings.TrimSpace(string(key)), "江面", `changed`, disk.Free)
				continue
			}
			disk.Fill(4096 * (6 + random.Int64N(24))) // about what the log's index and the migration take
			s := c.serve(strings.TrimSpace(string(key)))
			c.has(s.get("/api/v1/search?q=江面"), `"id":"changed"`)
			disk.Free()
			s.awaitRecovery()
			c.has(s.get("/api/v1/versions/changed"), "旧名称")
			s.stop()
		}
	})
}

func TestErasureOnAFullDiskShowsAndIsFinishedWhenThereIsRoom(t *testing.T) {
	onlyIfDisturbing(t)
	testenv.SmallDisk(t, 32, func(disk testenv.Disk) {
		c := onDisk(t, disk)
		s, secret := c.serveWithSecret(3000)
		s.erase(s.plant(0))  // which empties the store's log, or the next erasure would find room by that
		disk.Fill(200 << 10) // enough for the store and for a small segment, and not for the large one
		s.erase(secret)
		c.eventually("the server says that it is not ready", func() bool {
			status, _ := s.ask(http.MethodGet, "/readyz", nil)
			return status == http.StatusServiceUnavailable
		})
		c.has(s.get("/metrics"), "searchd_erasures_pending 1")
		if status, text := s.upload(rows("later", 1)); status != http.StatusOK && status != http.StatusInsufficientStorage {
			t.Errorf("a later write gets %d %s", status, text)
		}
		disk.Free()
		c.awaitGone(secret)
		s.awaitRecovery()
		c.has(s.stop(), "no space left")
	})
}
