package main

import (
	"os"
	"strings"
	"testing"
)

func TestNoOutputLandsOnACatalogsOwnFiles(t *testing.T) {
	w := newWorkplace(t)
	w.write("a.json", `{"title": "河道水位"}`)
	w.ingest(exitDone, "a.json")
	w.ingest(exitDone, "--data", "other", "a.json")
	w.check(os.Symlink("searchd-data/catalog.db", "link.jsonl"))
	w.check(os.Symlink("searchd-data/index.bleve", "linked"))
	for _, path := range []string{
		"searchd-data/catalog.db", "searchd-data/catalog.db-wal", "searchd-data/CATALOG.DB", "searchd-data/index.bleve/store/root.bolt",
		"searchd-data/dictionaries/words.txt", "searchd-data/use.lock", "other/catalog.db", "link.jsonl", "linked/new", "linked/../catalog.db",
	} {
		for _, command := range []string{"export --out", "backup", "export --format gbt-21063.3 --out"} {
			if _, errs := w.run(exitFailed, append(strings.Fields(command), path)...); !strings.Contains(errs, "name a place outside") {
				t.Errorf("%s %s: %s", command, path, errs)
			}
		}
	}
	w.run(exitFailed, "export", "--format", "gbt-21063.3", "--out", "searchd-data/profiles/")
	w.run(exitDone, "export", "--out", "searchd-data/records.jsonl") // which is none of its own
	w.run(exitDone, "check")
}

func TestBackupReplacesOnlyABackup(t *testing.T) {
	w := newWorkplace(t)
	w.write("a.json", `{"title": "河道水位"}`)
	w.ingest(exitDone, "a.json")
	w.run(exitDone, "export", "--out", "a.xlsx") // a zip file too
	for _, path := range []string{"a.json", "a.xlsx"} {
		if _, errs := w.run(exitFailed, "backup", path); !strings.Contains(errs, "is no backup") {
			t.Errorf("%s: %s", path, errs)
		}
	}
	w.ingest(exitDone, "--dry-run", "a.json", "a.xlsx")
	w.run(exitDone, "backup", "backup.zip")
	w.run(exitDone, "backup", "backup.zip")
}
