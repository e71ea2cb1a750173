//go:build unix

package e2e

import (
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"searchd/internal/testenv"
)

var damages = map[string]func(path string, size int64) error{
	"deleted":   func(path string, _ int64) error { return os.Remove(path) },
	"cut short": func(path string, size int64) error { return os.Truncate(path, size/2) },
	"zeroed": func(path string, size int64) error {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		defer file.Close()
		_, err = file.Write(make([]byte, size))
		return err
	},
}

func (c catalog) indexFiles() (sizes map[string]int64) {
	sizes = map[string]int64{}
	c.check(fs.WalkDir(os.DirFS(c.folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if info, failure := entry.Info(); failure == nil && info.Mode().IsRegular() && info.Size() > 0 && name[:5] == "index" {
			sizes[name] = info.Size()
		}
		return err
	}))
	return sizes
}

func TestResultsAreTheSameAfterAnyIndexFileIsDamaged(t *testing.T) {
	testenv.Long(t)
	c := newCatalog(t)
	c.run(0, "ingest", demo)
	c.run(0, "ingest", testenv.WriteFile(t, "a.csv", rows("k", 5)))
	results := func(c catalog) string {
		found, _ := c.run(0, "search", "--json", "--size", "100", "水位 OR 养老")
		return found
	}
	before, files := results(c), c.indexFiles()
	if c.has(before, "河道水位4"); len(files) < 5 {
		t.Fatalf("the index has only %v", files)
	}
	for name, size := range files {
		for how, damage := range damages {
			t.Run(name+" "+how, func(t *testing.T) {
				t.Parallel()
				copied := newCatalog(t)
				copied.check(os.CopyFS(copied.folder, os.DirFS(c.folder)))
				if copied.check(damage(filepath.Join(copied.folder, name), size)); results(copied) != before {
					t.Error("the results differ")
				}
			})
		}
	}
}

func TestServerHealsAnIndexThatIsDamagedUnderIt(t *testing.T) {
	c := newCatalog(t)
	c.run(0, "ingest", demo)
	s := c.serve(c.key("write", "a"))
	const search = "/api/v1/search?q=养老"
	before := s.get(search)
	for how, damage := range damages {
		damaged := map[string]os.FileInfo{}
		for name, size := range c.indexFiles() {
			if path := filepath.Join(c.folder, name); filepath.Ext(name) == ".zap" {
				damaged[path], _ = os.Stat(path)
				c.check(damage(path, size))
			}
		}
		c.eventually("the index that was "+how+" is replaced", func() bool {
			if status, text := s.ask(http.MethodGet, search, nil); text != before && (status != http.StatusServiceUnavailable || how == "deleted") {
				t.Fatalf("with the index %s, a search gets %d %s", how, status, text)
			}
			scratch, _ := filepath.Glob(filepath.Join(c.folder, "index.scratch-*"))
			segments, _ := filepath.Glob(filepath.Join(c.folder, "index.bleve/store/*.zap"))
			for _, path := range segments {
				if now, err := os.Stat(path); err != nil || (os.SameFile(now, damaged[path]) && how != "deleted") {
					return false
				}
			}
			return len(segments) > 0 && len(scratch) == 0
		})
		if s.get("/readyz"); s.get(search) != before {
			t.Errorf("the results differ after the index was %s", how)
		}
	}
	c.run(0, "reindex")
	_, summary := s.upload(rows("k", 1))
	c.has(summary, `"created":1`)
	c.run(0, "check")
	c.has(s.stop(), "it is damaged")
}
