package store

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"searchd/catalog"
	"searchd/internal/testenv"
)

func TestStoreIsReadOnADiskThatTakesNoWrites(t *testing.T) {
	testenv.SmallDisk(t, 8, func(disk testenv.Disk) {
		check := func(t *testing.T, err error) {
			t.Helper()
			if err != nil {
				t.Fatal(err)
			}
		}
		add := func(id string) func(Tx) error {
			return func(tx Tx) error { return put(tx, id, catalog.Record{Title: "水位"}) }
		}
		closed, killed := filepath.Join(t.TempDir(), "db"), filepath.Join(t.TempDir(), "db")
		s := open(t, closed)
		update(t, s, add("a"))
		check(t, s.Close())
		update(t, open(t, killed), add("a")) // which is still in the log

		for fault, set := range map[string]func(bool){"read-only": disk.SetReadOnly, "full": func(on bool) {
			if on {
				disk.Fill(0)
			} else {
				disk.Free()
			}
		}} {
			for state, files := range map[string][]string{
				"closed": {closed}, "with its log": {killed, killed + "-wal"}, "with its log's index": {killed, killed + "-wal", killed + "-shm"},
			} {
				t.Run(fault+" "+state, func(t *testing.T) {
					folder, err := os.MkdirTemp(disk.Path, "")
					check(t, err)
					for _, file := range files {
						content, err := os.ReadFile(file)
						check(t, errors.Join(err, os.WriteFile(filepath.Join(folder, filepath.Base(file)), content, 0o600)))
					}
					set(true)
					s := open(t, filepath.Join(folder, "db"))
					copied := filepath.Join(t.TempDir(), "copy")
					check(t, s.CopyTo(t.Context(), copied))
					const ids = "SELECT group_concat(id) FROM records"
					if got := column(t, s, ids) + column(t, open(t, copied), ids); got != "aa" {
						t.Errorf("it and its copy have %q", got)
					}
					if err := s.Update(t.Context(), add("refused")); !errors.Is(err, ErrFull) {
						t.Errorf("a write gives %v", err)
					}
					set(false)
					if update(t, s, add("b")); column(t, s, ids) != "a,b" {
						t.Errorf("afterwards it has %q", column(t, s, ids))
					}
				})
			}
		}
	})
}
