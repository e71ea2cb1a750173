package datadir

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"searchd/internal/storage/store"
)

// Move copies the catalog of a data folder, which no other process may be using, into an empty
// shared store, with the files in some folders. The data folder stays as it is. It returns the number of records.
func Move(ctx context.Context, folder, address string, own map[string]string) (records int, err error) {
	alone, err := (&Folder{path: folder}).lockAlone()
	if err != nil {
		return 0, err
	}
	defer alone.Close()
	files, err := ReadOwnFiles(own)
	if err != nil {
		return 0, err
	}
	return copyInto(ctx, address, filepath.Join(folder, storeFile), files)
}

// copyInto verifies a store's file, copies it, and verifies the copy.
func copyInto(ctx context.Context, address, path string, files OwnFiles) (records int, err error) {
	to, err := store.OpenPostgres(ctx, address)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, to.Close()) }()
	if records, err = verified(ctx, path, func(from *store.Store) error { return to.CopyFrom(ctx, from, files) }); err != nil {
		return 0, err
	}
	copied, err := count(ctx, to)
	if err == nil && copied != records {
		err = fmt.Errorf("the copy has %d records, and should have %d", copied, records)
	}
	return records, err
}

// RestoreShared verifies a backup, and only then makes it the catalog of an empty shared store.
func RestoreShared(ctx context.Context, backup, address string) (r Restored, err error) {
	work, err := NewScratch(os.TempDir())
	if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, work.Close()) }()
	folder := filepath.Join(work.Path, "data")
	if r, err = Restore(ctx, backup, folder, false); err == nil {
		_, err = Move(ctx, folder, address, OwnFolders(folder))
	}
	return r, err
}
