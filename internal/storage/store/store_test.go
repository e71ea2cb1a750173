package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"searchd/catalog"
	"searchd/internal/testenv"
)

// place returns the path or the address of a new store.
func place(t *testing.T) string {
	if testenv.OnSharedBackEnds(t) {
		return testenv.Postgres(t)
	}
	return filepath.Join(t.TempDir(), "目录 #1?100%.db")
}

func tryOpen(t *testing.T, at string) (*Store, error) {
	if CheckAddress(at) == nil {
		return OpenPostgres(t.Context(), at)
	}
	return Open(t.Context(), at)
}

func open(t *testing.T, at string) *Store {
	t.Helper()
	s, err := tryOpen(t, at)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func put(tx Tx, id string, record catalog.Record) error {
	content, err := Encode(&record)
	return errors.Join(err, tx.Put(id, content, "original of "+record.Title))
}

func update(t *testing.T, s *Store, work func(Tx) error) {
	t.Helper()
	if err := s.Update(t.Context(), work); err != nil {
		t.Fatal(err)
	}
}

func column(t *testing.T, s *Store, query string) string {
	t.Helper()
	var joined string
	if err := s.readers.QueryRowContext(t.Context(), query).Scan(&joined); err != nil {
		t.Fatal(err)
	}
	return joined
}

func TestChangesGiveEachIDsLatestStateInOrder(t *testing.T) {
	path := place(t)
	s := open(t, path)
	update(t, s, func(tx Tx) error {
		return errors.Join(put(tx, "a", catalog.Record{Title: "一"}), put(tx, "b", catalog.Record{Title: "二"}),
			put(tx, "a", catalog.Record{Title: "三"}), tx.Erase("b"))
	})
	reopened := open(t, path)
	changes, err := reopened.Changes(t.Context(), 0, 10)
	if err != nil || len(changes) != 2 || changes[0].Seq != 3 || changes[0].Record.ID != "a" || changes[0].Record.Title != "三" {
		t.Fatalf("%+v, %v", changes, err)
	}
	if diff := cmp.Diff(Change{Seq: 4, ID: "b", ErasedSeq: 4}, changes[1]); diff != "" {
		t.Errorf("tombstone (-want +got):\n%s", diff)
	}
	if got := column(t, s, "SELECT original FROM versions WHERE id = 'a'"); got != "original of 一" || column(t, s, "SELECT count(*) FROM versions WHERE record <> '' OR original <> ''") != "1" {
		t.Errorf("earlier versions: %s", got)
	}
	if _, err := os.Stat(path); (err != nil && !s.Shared()) || reopened.Epoch() != s.Epoch() || s.Epoch() == "" {
		t.Errorf("epochs %q and %q, %v", s.Epoch(), reopened.Epoch(), err)
	}
}

func TestFailedUpdateStoresNothing(t *testing.T) {
	s := open(t, place(t))
	err := s.Update(t.Context(), func(tx Tx) error {
		return errors.Join(put(tx, "a", catalog.Record{Title: "一"}),
			put(tx, "b", catalog.Record{Title: "二", Security: []catalog.Security{{Class: "秘密"}}}))
	})
	if head, _ := s.Head(t.Context()); err == nil || head != 0 {
		t.Errorf("head %d, error %v", head, err)
	}
}

func TestPublicFeedHasOnlyWhatThePublicCouldNotice(t *testing.T) {
	s := open(t, place(t))
	hidden := catalog.Record{Title: "内", Security: []catalog.Security{{Class: "内部"}}}
	update(t, s, func(tx Tx) error {
		phoned := func(number string) catalog.Record {
			return catalog.Record{Title: "公", Providers: []catalog.Party{{Name: "局", Phones: []string{number}}}}
		}
		return errors.Join(put(tx, "a", phoned("1")), put(tx, "a", hidden), put(tx, "c", phoned("1")), put(tx, "a", hidden),
			put(tx, "b", hidden), put(tx, "c", phoned("2")), tx.Delete("b"))
	})
	for audience, want := range map[catalog.Audience]string{catalog.Public: "a 2 gone, c 3 there, ", catalog.Internal: "a 4 there, c 6 there, b 7 gone, "} {
		events, err := s.Feed(t.Context(), FeedRange{Audience: audience, Limit: 10})
		got := ""
		for _, e := range events {
			got += fmt.Sprintf("%s %d %s, ", e.ID, e.Seq, map[bool]string{true: "gone", false: "there"}[e.Record == nil])
		}
		if got != want || err != nil {
			t.Errorf("audience %d gets %s%v, want %s", audience, got, err, want)
		}
	}
}

func TestStoreOfANewerFormatIsRefused(t *testing.T) {
	path := place(t)
	if _, err := open(t, path).writer.ExecContext(t.Context(), "UPDATE meta SET format = 99"); err != nil {
		t.Fatal(err)
	}
	if _, err := tryOpen(t, path); err == nil || !strings.Contains(err.Error(), "newer searchd") {
		t.Errorf("error %v", err)
	}
}

func TestRecordsAtOldSequencesAreAsTheyAreNow(t *testing.T) {
	s := open(t, place(t))
	update(t, s, func(tx Tx) error {
		return errors.Join(put(tx, "a", catalog.Record{Title: "一"}), put(tx, "b", catalog.Record{Title: "二"}), put(tx, "c", catalog.Record{Title: "三"}),
			put(tx, "b", catalog.Record{Title: "四"}), tx.Erase("c"))
	})
	for want, asked := range map[string]struct {
		ids       []string
		sequences []int64
	}{
		"一四": {[]string{"a", "b"}, []int64{1, 4}},
		"四一": {[]string{"b", "a", "c"}, []int64{2, 1, 3}},
		"四":  {[]string{"b"}, []int64{1}}, // another record's
	} {
		records, err := s.RecordsAt(t.Context(), asked.ids, asked.sequences)
		got := ""
		for _, id := range asked.ids {
			if r := records[id]; r != nil {
				got += r.Title
			}
		}
		if err != nil || got != want || len(records) != len([]rune(want)) {
			t.Errorf("%v: %q of %d records, %v", asked, got, len(records), err)
		}
	}
}
