package datadir

import (
	"bytes"
	"testing"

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
