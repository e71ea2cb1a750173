//go:build unix

package e2e

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	_ "modernc.org/sqlite" // to change a store behind searchd's back

	"searchd/internal/testenv"
)

func (c catalog) sql(statement string) {
	db, err := sql.Open("sqlite", filepath.Join(c.folder, "catalog.db"))
	c.check(err)
	_, err = db.ExecContext(c.Context(), statement)
	c.check(err)
	c.check(db.Close())
}

func TestBackupWhileServingRestoresWhole(t *testing.T) {
	c, file := newCatalog(t), filepath.Join(t.TempDir(), "backup.zip")
	c.run(0, "ingest", demo)
	c.check(os.CopyFS(filepath.Join(c.folder, "profiles"), os.DirFS("../examples/profiles")))
	key, leaked := c.key("write", "a"), c.key("read", "b")
	s := c.serve(key)
	var feed struct{ Next string }
	c.check(json.Unmarshal([]byte(s.get("/api/v1/changes")), &feed))
	c.run(0, "backup", file)
	before, _ := c.run(0, "export")
	s.upload(rows("later", 3))
	c.run(0, "key", "revoke", "b")

	_, refusal := c.run(1, "restore", "--overwrite", file)
	c.has(refusal, "stop it first")
	s.stop()
	_, refusal = c.run(1, "restore", file)
	c.has(refusal, "--overwrite")

	c.run(0, "restore", "--overwrite", file)
	if after, _ := c.run(0, "export"); after != before {
		t.Error("the restored catalog differs")
	}
	profiles, _ := c.run(0, "profile", "list")
	c.has(profiles, "extends")
	s = c.serve(key)
	if status, _ := s.ask(http.MethodGet, "/api/v1/changes?since="+feed.Next, nil); status != http.StatusGone || s.search("q=河道水位2&match=all").Total != 0 {
		t.Errorf("an old cursor gets %d, or the old index is in use", status)
	}
	s.key = leaked
	if status, _ := s.ask(http.MethodGet, "/api/v1/search", nil); status != http.StatusUnauthorized {
		t.Errorf("a key that was revoked after the backup gets %d", status)
	}
	aside, _ := filepath.Glob(filepath.Join(c.folder, "before-restore-*"))
	kept, _ := c.run(0, "export", "--data", aside[0])
	c.has(kept, "later2")
}

func TestCheckSaysWhatToDo(t *testing.T) {
	c := newCatalog(t)
	c.run(0, "ingest", testenv.WriteFile(t, "a.csv", rows("k", 3)))
	for _, step := range [][2]string{{"DELETE FROM records WHERE id = 'k0'", "Run 'searchd reindex'"}, {"UPDATE records SET digest = x'00'", "Restore the latest backup"}} {
		c.sql(step[0])
		verdict, _ := c.run(1, "check")
		c.has(verdict, step[1])
	}
}

func TestFolderOfANewerReleaseIsRefusedUntouched(t *testing.T) {
	c := newCatalog(t)
	c.run(0, "ingest", testenv.WriteFile(t, "a.csv", rows("k", 3)))
	c.sql("UPDATE meta SET format = 9999")
	contents := func() (all string) {
		for _, name := range []string{"catalog.db", "index.sequence", "index.bleve/store/root.bolt"} {
			text, err := os.ReadFile(filepath.Join(c.folder, name))
			c.check(err)
			all += string(text)
		}
		return all
	}
	before := contents()
	for _, command := range [][]string{{"serve"}, {"ingest", demo}, {"reindex"}, {"check"}} {
		_, refusal := c.run(1, command...)
		c.has(refusal, "use a newer searchd")
	}
	if contents() != before {
		t.Error("the folder was changed")
	}
}

// Each release that has a new format adds a folder here, made by testdata/make-fixture. None is ever changed.
func TestDataOfEveryEarlierFormatOpensWhole(t *testing.T) {
	fixtures, _ := filepath.Glob("testdata/format-*")
	if len(fixtures) == 0 {
		t.Fatal("there are no fixtures")
	}
	for _, fixture := range fixtures {
		opened, restored := newCatalog(t), newCatalog(t)
		opened.check(os.CopyFS(opened.folder, os.DirFS(fixture+"/data")))
		restored.run(0, "restore", fixture+"/backup.zip")
		for _, c := range []catalog{opened, restored} {
			records, err := os.ReadFile(fixture + "/records.jsonl")
			c.check(err)
			key, err := os.ReadFile(fixture + "/key.txt")
			c.check(err)
			if exported, _ := c.run(0, "export"); stated(t, exported) != stated(t, string(records)) {
				t.Errorf("%s has\n%s", fixture, exported)
			}
			s := c.serve(strings.TrimSpace(string(key)))
			for path, want := range map[string]string{
				"/api/v1/search?q=江面": `"id":"changed"`, "/api/v1/versions/changed": "旧名称", "/api/v1/versions/deleted": "已删除的资源", "/api/v1/originals/hidden": "内部",
				"/api/v1/audit": `"action":"delete"`, "/api/v1/keys": `"revoked"`, "/api/v1/changes": `"deleted":true`, "/api/v1/profiles": `"base":"gbt-21063.3"`,
			} {
				c.has(s.get(path), want)
			}
			if fixture != "testdata/format-1" {
				keepsDeliveries(s)
			}
			c.run(0, "check")
		}
	}
}

// keepsDeliveries checks what fixtures have from format 2 on.
func keepsDeliveries(s *server) {
	for path, want := range map[string]string{
		"history/corrected": `"title":{"value":"更正的名称","stated":"原名称"`, "history/withdrawn": `"absence":"withdrawn"`, "history/erased": `"kind":"erased"`,
		"sources/民政局": `"columns":{"别称":"keywords"}`, "sources": `"region":"330100","region_by":"operator"`, "loads": `"undoes":`, "searches?from=2000-01-01": "volcano",
	} {
		s.has(s.get("/api/v1/"+path), want)
	}
	const again = "id,名称,摘要,提供单位\ncorrected,原名称,,民政局\nwithdrawn,已撤下的资源,,民政局\nerased,已清除的资源,,民政局\n,养老服务机构,床位,民政局\n"
	s.has(s.must(http.StatusOK, http.MethodPost, "records?source=民政&dry_run=true", again), `"created":0,"updated":0,"unchanged":3,"rejected":1`)
	s.has(s.must(http.StatusOK, http.MethodPost, "records?source=新版&dry_run=true", again), `"of":"民政局"`)
	s.has(s.must(http.StatusOK, http.MethodPost, "undo/last?confirm=true", ""), "已删除的资源")
}

// stated returns an export without what was derived, which each release works out anew.
func stated(t *testing.T, exported string) (lines string) {
	for line := range strings.Lines(exported) {
		var record map[string]any
		if err := json.Unmarshal([]byte(line), &record); err != nil {
			t.Fatal(err)
		}
		delete(record, "derived")
		record["categories"] = slices.DeleteFunc(record["categories"].([]any), func(c any) bool { return c.(map[string]any)["derived"] == true })
		lines += fmt.Sprintln(record)
	}
	return lines
}
