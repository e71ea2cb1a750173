package datadir

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"time"

	"searchd/internal/storage/store"
	"searchd/internal/testenv"
)

func (f fixture) backup() (content []byte, err error) {
	var file bytes.Buffer
	f.with(func(folder *Folder) { _, err = folder.Backup(f.Context(), &file, f.TempDir(), nil) })
	return file.Bytes(), err
}

func TestDamagedBackupChangesNothing(t *testing.T) {
	f := newFixture(t, "a")
	whole, err := f.backup()
	f.check(err)
	f.put("b")
	flipped := bytes.Clone(whole)
	flipped[len(flipped)/2] ^= 1
	for _, damaged := range [][]byte{whole[:len(whole)-100], flipped, []byte("名称\n甲\n")} {
		if _, err := Restore(t.Context(), testenv.WriteFile(t, "damaged.zip", string(damaged)), f.path, true); err == nil {
			t.Error("a damaged backup was restored")
		}
	}
	f.wantIndexed("a", "b")
	_, err = Restore(t.Context(), testenv.WriteFile(t, "whole.zip", string(whole)), f.path, true)
	f.check(err)
	f.wantIndexed("a")
}

func TestDamagedStoreIsNotBackedUp(t *testing.T) {
	f := newFixture(t, "a")
	f.sql("UPDATE records SET record = replace(record, '河道', '河首')")
	if _, err := f.backup(); err == nil {
		t.Error("the backup succeeds")
	}
}

func TestRestoreEndsSignInsAndRefusesANewerRelease(t *testing.T) {
	f, token := newFixture(t, "a"), ""
	f.with(func(folder *Folder) {
		key := &store.Key{Name: "staff", Role: store.Write}
		_, err := folder.Store.CreateKey(t.Context(), key)
		f.check(err)
		token, err = folder.Store.SignIn(t.Context(), key, time.Hour)
		f.check(err)
	})
	whole, err := f.backup()
	f.check(err)
	f.put("b")

	var newer bytes.Buffer
	archive := zip.NewWriter(&newer)
	manifest, err := archive.Create(manifestFile)
	f.check(err)
	f.check(errors.Join(json.NewEncoder(manifest).Encode(Manifest{Format: store.Format() + 1}), archive.Close()))
	if _, err := Restore(t.Context(), testenv.WriteFile(t, "newer.zip", newer.String()), f.path, true); err == nil || !strings.Contains(err.Error(), "use a newer searchd") {
		t.Errorf("a newer release's backup gives %v", err)
	}
	f.wantIndexed("a", "b")

	_, err = Restore(t.Context(), testenv.WriteFile(t, "whole.zip", string(whole)), f.path, true)
	f.check(err)
	f.with(func(folder *Folder) {
		if _, err := folder.Store.SignedIn(t.Context(), token); !errors.Is(err, store.ErrNoKey) {
			t.Errorf("a sign-in from before gives %v", err)
		}
	})
}
