package store

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"searchd/catalog"
)

// Rows of many sizes that are replaced again and again make SQLite move them between pages.
func TestErasedRecordsLeaveNoBytesBehind(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a while")
	}
	const ids = 600
	path, random := filepath.Join(t.TempDir(), "db"), rand.New(rand.NewPCG(1, 1))
	s := open(t, path)
	update(t, s, func(tx Tx) (err error) {
		for n := 0; n < 5*ids && err == nil; n++ {
			id, length := random.IntN(ids), 1+random.IntN(60)
			if n%50 == 0 {
				length = 2000 // which overflows its page
			}
			err = put(tx, fmt.Sprint(id), catalog.Record{Title: strings.Repeat(fmt.Sprintf("靶场%03d", id), length)})
		}
		return err
	})
	update(t, s, func(tx Tx) (err error) {
		for id := 0; id < ids && err == nil; id += 2 {
			err = tx.Erase(fmt.Sprint(id))
		}
		return err
	})
	erasedOnDisk := func() int {
		file, _ := os.ReadFile(path)
		log, _ := os.ReadFile(path + "-wal")
		found := map[int]bool{}
		for _, match := range regexp.MustCompile(`靶场(\d{3})`).FindAllSubmatch(bytes.Join([][]byte{file, log}, []byte{0}), -1) {
			if id, _ := strconv.Atoi(string(match[1])); id%2 == 0 {
				found[id] = true
			}
		}
		return len(found)
	}
	if _, err := s.writer.ExecContext(t.Context(), "PRAGMA wal_checkpoint(TRUNCATE)"); err != nil || erasedOnDisk() == 0 {
		t.Fatalf("secure_delete alone leaves nothing here, so the test shows too little: %v", err)
	}
	debt, err := s.Debt(t.Context())
	if err == nil {
		err = s.Purge(t.Context(), debt)
	}
	if left := erasedOnDisk(); err != nil || left > 0 {
		t.Errorf("%d erased records are on the disk: %v", left, err)
	}
	if faults, err := s.Verify(t.Context(), func(Change) {}); err != nil || len(faults) > 0 {
		t.Errorf("the store has %v, %v", faults, err)
	}
}

func TestDebtLastsUntilItIsPaid(t *testing.T) {
	at := place(t)
	s := open(t, at)
	erase := func(id string) Debt {
		update(t, s, func(tx Tx) error { return put(tx, id, catalog.Record{Title: "靶场"}) })
		update(t, s, func(tx Tx) error { return tx.Erase(id) })
		debt, err := open(t, at).Debt(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		return debt
	}
	first, second := erase("a"), erase("b")
	if first != (Debt{1, 2}) || second != (Debt{2, 4}) {
		t.Errorf("the debts are %v and %v", first, second)
	}
	for _, step := range []func() error{func() error { return s.Purge(t.Context(), first) }, func() error { return s.Paid(t.Context(), first) }} {
		if err := step(); err != nil {
			t.Fatal(err)
		}
	}
	if left, err := s.Debt(t.Context()); err != nil || left != (Debt{1, 4}) {
		t.Errorf("after the first is paid: %v, %v", left, err)
	}
}
