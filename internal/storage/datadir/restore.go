package datadir

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"searchd/internal/storage/store"
)

// Restored is the result of Restore.
type Restored struct {
	Manifest
	// SetAside is the folder with what was there before, or "".
	SetAside string `json:"set_aside,omitempty"`
}

// Restore verifies a backup, and only then makes it the catalog of a data folder. What the
// folder has already is an error, or with overwrite is moved into a folder within it.
func Restore(ctx context.Context, backup, folder string, overwrite bool) (r Restored, err error) {
	archive, err := zip.OpenReader(backup)
	if errors.Is(err, zip.ErrFormat) {
		err = fmt.Errorf("%s is not a backup of searchd, or is cut short", backup)
	}
	if err != nil {
		return r, err
	}
	defer func() { _ = archive.Close() }() // it was only read
	if r.Manifest, err = readManifest(archive); err != nil {
		return r, fmt.Errorf("%s: %w", backup, err)
	}
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return r, err
	}
	f := &Folder{path: folder}
	alone, err := f.lockAlone()
	if err != nil {
		return r, err
	}
	defer alone.Close()
	// The log is part of the store, and one that stayed behind would damage the new one.
	there := slices.DeleteFunc([]string{storeFile, storeFile + "-wal", storeFile + "-shm", ProfilesFolder, DictionariesFolder}, func(name string) bool {
		_, err := os.Lstat(filepath.Join(folder, name))
		return errors.Is(err, fs.ErrNotExist)
	})
	if len(there) > 0 && !overwrite {
		return r, fmt.Errorf("%s already has %s; restore into a new folder, or give --overwrite to set that aside", folder, there[0])
	}

	scratch, err := newScratch(folder, scratchPrefix)
	if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, scratch.Close()) }()
	work := scratch.Path
	if err := unpack(ctx, archive, work, r.Records, keysIn(ctx, folder)); err != nil {
		return r, fmt.Errorf("%s cannot be restored, and nothing was changed: %w", backup, err)
	}
	if len(there) > 0 {
		if r.SetAside, err = os.MkdirTemp(folder, asidePrefix+time.Now().Format("20060102-")); err == nil {
			err = move(folder, r.SetAside, there)
		}
	}
	if err == nil {
		err = os.RemoveAll(filepath.Join(folder, indexFolder))
	}
	if err == nil {
		err = move(work, folder, []string{ProfilesFolder, DictionariesFolder, storeFile})
	}
	return r, err
}

// keysIn returns the keys of the catalog that is being replaced, as far as that can still be read.
func keysIn(ctx context.Context, folder string) (keys []store.Key) {
	if !Exists(folder) {
		return nil
	}
	if s, err := store.Open(ctx, filepath.Join(folder, storeFile)); err == nil {
		keys, _ = s.Keys(ctx)
		_ = s.Close()
	}
	return keys
}

func readManifest(archive fs.FS) (m Manifest, err error) {
	text, err := fs.ReadFile(archive, manifestFile)
	if err != nil || json.Unmarshal(text, &m) != nil {
		return m, errors.New("it is not a backup of searchd, or is damaged")
	}
	if m.Format > store.Format() {
		return m, fmt.Errorf("its format is %d, and this searchd knows formats up to %d; use a newer searchd", m.Format, store.Format())
	}
	return m, nil
}

// unpack checks each file against its CRC, and the store against itself and the manifest.
func unpack(ctx context.Context, archive *zip.ReadCloser, into string, records int, keys []store.Key) error {
	for _, member := range archive.File {
		if member.Name == manifestFile || member.FileInfo().IsDir() {
			continue
		}
		if member.Name != storeFile && !isOwnFile(member.Name) {
			return fmt.Errorf("it has a file that no backup has: %q", member.Name)
		}
		if err := extract(member, filepath.Join(into, filepath.FromSlash(member.Name))); err != nil {
			return fmt.Errorf("%s: %w", member.Name, err)
		}
	}
	if !Exists(into) {
		return errors.New("it has no " + storeFile)
	}
	found, err := verified(ctx, filepath.Join(into, storeFile), func(s *store.Store) error { return s.StartEpoch(ctx, keys) })
	if err == nil && found != records {
		err = fmt.Errorf("it has %d records, and should have %d", found, records)
	}
	return err
}

func extract(member *zip.File, to string) error {
	content, err := member.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	if err := os.MkdirAll(filepath.Dir(to), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content) //nolint:gosec // the operator's own backup, which is as large as the catalog
	return errors.Join(err, file.Sync(), file.Close())
}

// move renames those of names that are there, in order.
func move(from, to string, names []string) error {
	for _, name := range names {
		if err := os.Rename(filepath.Join(from, name), filepath.Join(to, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if folder, err := os.Open(to); err == nil {
		_, _ = folder.Sync(), folder.Close() // Windows cannot sync a folder
	}
	return nil
}
