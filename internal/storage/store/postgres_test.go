package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"searchd/catalog"
	"searchd/internal/testenv"
)

func TestContractHoldsOnSharedBackEnds(t *testing.T) {
	testenv.Contract(t, TestDebtLastsUntilItIsPaid, TestChangesGiveEachIDsLatestStateInOrder, TestFailedUpdateStoresNothing, TestPublicFeedHasOnlyWhatThePublicCouldNotice,
		TestStoreOfANewerFormatIsRefused, TestFeedSkipsNoChangeThatCommitsLate, TestLockHasOneHolderAtATime, TestCopyHasEveryRowAsItWas, TestHeldContentOpensOnceWithItsTicket)
}

func TestFeedSkipsNoChangeThatCommitsLate(t *testing.T) {
	const writers, each = 4, 25
	at := place(t)
	reader := open(t, at)
	var all sync.WaitGroup
	for w := range writers {
		s := open(t, at)
		all.Go(func() {
			for i := range each {
				err := s.Update(t.Context(), func(tx Tx) error {
					defer time.Sleep(rand.N(3 * time.Millisecond)) // it has its number, and others could commit first
					return put(tx, fmt.Sprint(w, "/", i), catalog.Record{Title: "一"})
				})
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	written, seen, after := make(chan struct{}), 0, int64(0)
	go func() { all.Wait(); close(written) }()
	for last := false; !last; {
		select {
		case <-written:
			last = true
		default:
		}
		events, err := reader.Feed(t.Context(), FeedRange{After: after, Limit: 1000})
		if err != nil {
			t.Error(err)
		}
		for _, e := range events {
			seen, after = seen+1, e.Seq
		}
	}
	if seen != writers*each {
		t.Errorf("the feed gave %d of %d changes", seen, writers*each)
	}
}

func TestLockHasOneHolderAtATime(t *testing.T) {
	at := place(t)
	first, second := open(t, at), open(t, at)
	tries := func(s *Store, name string) bool {
		ran, err := s.TryLocked(t.Context(), name, func(context.Context) error { return nil })
		if err != nil {
			t.Fatal(err)
		}
		return ran
	}
	ran, err := first.TryLocked(t.Context(), "a", func(context.Context) error {
		if tries(second, "a") || tries(first, "a") || !tries(second, "b") || !tries(open(t, place(t)), "a") {
			t.Error("the lock is not that of one name in one store")
		}
		return ErrNoKey
	})
	if !ran || !errors.Is(err, ErrNoKey) || !tries(second, "a") {
		t.Errorf("ran %v, %v", ran, err)
	}
}

func TestWorkEndsWhenItsLockIsLost(t *testing.T) {
	address := testenv.Postgres(t)
	name := "holder" + address[strings.LastIndex(address, "=")+1:]
	_, err := open(t, address+"&application_name="+name).TryLocked(t.Context(), "a", func(ctx context.Context) error {
		testenv.SQL(t, address, "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = '"+name+"'")
		<-ctx.Done()
		return ctx.Err()
	})
	if !errors.Is(err, ErrUnavailable) {
		t.Errorf("error %v", err)
	}
}

func TestProcessesThatStartTogetherMakeOneStore(t *testing.T) {
	address, epochs := testenv.Postgres(t), make([]string, 4)
	var all sync.WaitGroup
	for i := range epochs {
		all.Go(func() {
			s, err := OpenPostgres(t.Context(), address)
			if err != nil {
				t.Error(err)
				return
			}
			epochs[i] = s.Epoch()
			_ = s.Close()
		})
	}
	if all.Wait(); strings.Repeat(epochs[0], len(epochs)) != strings.Join(epochs, "") {
		t.Errorf("epochs %q", epochs)
	}
}

func TestCopyHasEveryRowAsItWas(t *testing.T) {
	const odd = "a\x00'\\x41?𠮷"
	ctx, first := t.Context(), open(t, filepath.Join(t.TempDir(), "db"))
	update(t, first, func(tx Tx) (err error) {
		for i := range 45 {
			err = errors.Join(err, put(tx, fmt.Sprint(odd, i%43), catalog.Record{Title: fmt.Sprint(odd, i), Source: odd}))
		}
		content, _ := Encode(&catalog.Record{Title: "无原文"})
		err = errors.Join(err, tx.SaveLoad(&Load{Sources: []string{odd}}), tx.Configure(odd, Settings{Mixed: true}), tx.Alias(odd, "h", odd),
			tx.AddMarks(odd, []Mark{MarkOf(odd)}), tx.Set("layered", Next{Content: content, Layers: []byte(`{}`)}))
		return errors.Join(err, tx.Delete(odd+"5"), tx.Erase(odd+"6"), tx.Place(odd, Placement{"330100", ByOperator}), tx.Put("bare", content, ""))
	})
	key := &Key{Name: "甲", Role: Read}
	_, err := first.CreateKey(ctx, key)
	_, failure := first.SignIn(ctx, key, time.Hour)
	err = errors.Join(err, first.AddHarvest(ctx, Harvest{Source: odd}), first.SaveHarvest(ctx, Harvest{Source: odd}, map[string]Sighting{odd: {}}))
	err = errors.Join(err, failure, first.AddSearches(ctx, []SearchCount{{Text: odd, Count: 2}}),
		first.Audited(ctx, AuditEntry{Subject: odd}, func() (string, error) { return "", nil }))
	between, last := open(t, place(t)), open(t, filepath.Join(t.TempDir(), "db"))
	if err = errors.Join(err, between.CopyFrom(ctx, first, nil), last.CopyFrom(ctx, between, nil)); err != nil {
		t.Fatal(err)
	}
	dump := func(s *Store) (all [][]any) {
		for _, table := range tables() {
			rows, err := list(ctx, s, scanAny, "SELECT * FROM "+strings.Replace(table, "meta", "(SELECT format, epoch, restored_at FROM meta)", 1)+" ORDER BY 1")
			if all = append(all, rows...); err != nil || (len(rows) == 0 && table != "files" && table != "held") {
				t.Fatalf("%s has %d rows, %v", table, len(rows), err)
			}
		}
		return all
	}
	if diff := cmp.Diff(dump(first), dump(last)); diff != "" {
		t.Errorf("(-before +after):\n%s", diff)
	}
	if records, err := between.Records(ctx, []string{odd + "1", odd + "5"}); len(records) != 1 || err != nil {
		t.Errorf("%v, %v", records, err)
	}
	if err := between.CopyFrom(ctx, first, nil); !errors.Is(err, ErrNotEmpty) {
		t.Errorf("a second copy gives %v", err)
	}
	if _, err := between.Head(ctx); err == nil {
		t.Error("a store that was open during the copy goes on with its old epoch")
	}
}

func TestHeldContentOpensOnceWithItsTicket(t *testing.T) {
	s := open(t, place(t))
	if err := s.Hold(t.Context(), "sign-in", "ticket", []byte("水位"), time.Hour); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(column(t, s, "SELECT content FROM held"), "水位") {
		t.Error("it is stored as it is")
	}
	for _, try := range [][3]string{{"other", "ticket", ""}, {"sign-in", "guess", ""}, {"sign-in", "ticket", "水位"}, {"sign-in", "ticket", ""}} {
		if content, err := s.Take(t.Context(), try[0], try[1]); string(content) != try[2] || err != nil {
			t.Errorf("%q gives %q, %v", try, content, err)
		}
	}
}

func scanAny(rows *sql.Rows, values *[]any) error {
	columns, _ := rows.Columns()
	*values = make([]any, len(columns))
	into := make([]any, len(columns))
	for i := range into {
		into[i] = &(*values)[i]
	}
	return rows.Scan(into...)
}
