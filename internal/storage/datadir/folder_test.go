package datadir

import (
	"database/sql"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/index"
	"searchd/internal/storage/store"
	"searchd/internal/testenv"
)

// fixture is a data folder, which each of its methods opens anew.
type fixture struct {
	*testing.T
	path string
}

func newFixture(t *testing.T, ids ...string) fixture {
	f := fixture{t, filepath.Join(t.TempDir(), "data")}
	f.put(ids...)
	return f
}

func (f fixture) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f fixture) with(work func(*Folder)) {
	f.Helper()
	folder, err := Open(f.Context(), Location{Folder: f.path}, testenv.Analyzer(), slog.New(slog.DiscardHandler))
	f.check(err)
	defer func() { f.check(folder.Close()) }()
	work(folder)
}

func (f fixture) store(folder *Folder, ids ...string) {
	f.check(folder.Store.Update(f.Context(), func(tx store.Tx) error {
		for _, id := range ids {
			content, err := store.Encode(&catalog.Record{Title: "河道水位"})
			f.check(err)
			f.check(tx.Put(id, content, ""))
		}
		return nil
	}))
}

func (f fixture) put(ids ...string) {
	f.with(func(folder *Folder) {
		f.store(folder, ids...)
		f.check(folder.AwaitIndexed(f.Context(), nil))
	})
}

// indexed returns the ids that a search would find.
func (f fixture) indexed() (ids []string) {
	f.with(func(folder *Folder) {
		i, err := folder.AnyIndex(f.Context())
		f.check(err)
		defer func() { f.check(i.Close()) }()
		f.check(i.CatchUp(f.Context(), nil))
		contents, err := i.Contents(f.Context(), catalog.Internal)
		f.check(err)
		for id := range contents {
			ids = append(ids, id)
		}
	})
	slices.Sort(ids)
	return ids
}

func (f fixture) wantIndexed(ids ...string) {
	f.Helper()
	if got := f.indexed(); !slices.Equal(got, ids) {
		f.Errorf("the index has %v, want %v", got, ids)
	}
}

// sql changes the store behind searchd's back.
func (f fixture) sql(statement string) {
	db, err := sql.Open("sqlite", filepath.Join(f.path, storeFile))
	f.check(err)
	_, err = db.ExecContext(f.Context(), statement)
	f.check(err)
	f.check(db.Close())
}

func (f fixture) report() (report *Report) {
	f.with(func(folder *Folder) {
		var err error
		report, err = folder.Check(f.Context(), nil)
		f.check(err)
	})
	return report
}

func TestIndexFollowsWhateverTheStoreHolds(t *testing.T) {
	f := newFixture(t, "a")
	older, err := os.ReadFile(filepath.Join(f.path, storeFile))
	f.check(err)
	f.put("b")
	f.check(os.RemoveAll(filepath.Join(f.path, indexFolder)))
	f.wantIndexed("a", "b")
	f.check(os.WriteFile(filepath.Join(f.path, storeFile), older, 0o600))
	f.wantIndexed("a")
}

func TestCopyBesideTheKeeperCatchesUpAndLeavesNothing(t *testing.T) {
	f := newFixture(t, "a")
	f.with(func(folder *Folder) {
		kept, err := folder.TryIndex(t.Context())
		f.check(err)
		defer kept.Close()
		f.store(folder, "b")
		f.wantIndexed("a", "b")
	})
	if copies, _ := filepath.Glob(filepath.Join(f.path, scratchPrefix+"*")); len(copies) > 0 {
		t.Errorf("left behind: %v", copies)
	}
}

func TestCheckFindsWhatIsWrong(t *testing.T) {
	f := newFixture(t, "k0", "k1", "k2")
	f.sql("DELETE FROM records WHERE id = 'k0'")
	f.sql("UPDATE records SET seq = 1 WHERE id = 'k1'")
	faults := strings.Join(f.report().IndexFaults, "\n")
	for _, want := range []string{`"k0" is in the index's public view, and not in the store`, `"k1" in the internal view: the store has version 1 and the index 2`} {
		if !strings.Contains(faults, want) {
			t.Errorf("%s is not among\n%s", want, faults)
		}
	}
	f.with(func(folder *Folder) { f.check(folder.Reindex(t.Context(), false)) })
	if report := f.report(); !report.OK || report.Records != 2 {
		t.Errorf("after a rebuild: %+v", report)
	}
	f.sql("UPDATE records SET record = replace(record, '河道', '河首') WHERE id = 'k2'")
	if report := f.report(); report.OK || len(report.StoreFaults) != 1 {
		t.Errorf("with a changed record: %+v", report)
	}
}

func TestDeletedFilesAreAFailureUntilTheRebuild(t *testing.T) {
	f := newFixture(t, "a")
	f.with(func(folder *Folder) {
		i, err := folder.TryIndex(t.Context())
		f.check(err)
		defer i.Close()
		f.check(os.RemoveAll(filepath.Join(f.path, indexFolder)))
		if i.Inspect(t.Context()) == nil || i.Failure() == nil {
			t.Error("it is not noticed")
		}
		f.check(i.Rebuild(t.Context(), testenv.Analyzer(), func(index.Engine) {}))
		f.check(i.Failure())
	})
	f.wantIndexed("a")
}

func TestOnlyAbandonedScratchIsSwept(t *testing.T) {
	f, within := fixture{T: t}, t.TempDir()
	var scratches [2]*Scratch
	for i := range scratches {
		s, err := NewScratch(within)
		f.check(err)
		f.check(os.WriteFile(filepath.Join(s.Path, "draft"), nil, 0o600))
		scratches[i] = s
	}
	defer scratches[0].Close()
	f.check(scratches[1].lock.Close()) // as a kill does
	left := sweep(within)
	if paths, _ := filepath.Glob(filepath.Join(within, "*")); !left || !slices.Equal(paths, []string{scratches[0].Path}) {
		t.Errorf("left: %v", paths)
	}
}

func TestAnyCommandPaysADebtThatWasLeft(t *testing.T) {
	f := newFixture(t, "a")
	s, err := store.Open(t.Context(), filepath.Join(f.path, storeFile))
	f.check(err)
	defer s.Close()
	f.check(s.Update(t.Context(), func(tx store.Tx) error { return tx.Erase("a") }))
	f.with(func(*Folder) {})
	if debt, err := s.Debt(t.Context()); err != nil || debt.Count != 0 {
		t.Errorf("the debt is %+v, %v", debt, err)
	}
}
