package datadir

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"searchd/internal/storage/store"
)

// ProfilesFolder and DictionariesFolder are where the operator's own files are by default.
const (
	ProfilesFolder     = "profiles"
	DictionariesFolder = "dictionaries"
)

// OwnFiles has the operator's files by their paths in a data folder.
type OwnFiles map[string][]byte

// ReadOwnFiles reads those of some folders, which are given by their names in a data folder, and may be absent.
func ReadOwnFiles(folders map[string]string) (files OwnFiles, err error) {
	files = OwnFiles{}
	for name, folder := range folders {
		entries, failure := os.ReadDir(folder)
		if !errors.Is(failure, fs.ErrNotExist) {
			err = errors.Join(err, failure)
		}
		for _, entry := range entries {
			if info, _ := os.Stat(filepath.Join(folder, entry.Name())); info != nil && info.Mode().IsRegular() {
				files[name+"/"+entry.Name()], failure = os.ReadFile(filepath.Join(folder, entry.Name()))
				err = errors.Join(err, failure)
			}
		}
	}
	return files, err
}

// OwnFolders returns where the operator's files are in a data folder.
func OwnFolders(folder string) map[string]string {
	return Own{Folder: folder}.Folders()
}

func isOwnFile(name string) bool {
	return filepath.IsLocal(name) && (path.Dir(name) == ProfilesFolder || path.Dir(name) == DictionariesFolder)
}

// Write lays the files out in a folder. It replaces none.
func (files OwnFiles) Write(folder string) (err error) {
	for _, own := range OwnFolders(folder) {
		err = errors.Join(err, os.MkdirAll(own, 0o700))
	}
	for name, content := range files {
		if !isOwnFile(name) {
			continue
		}
		file, failure := os.OpenFile(filepath.Join(folder, filepath.FromSlash(name)), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if failure == nil {
			_, failure = file.Write(content)
			failure = errors.Join(failure, file.Close())
		}
		err = errors.Join(err, failure)
	}
	return err
}

// Mirror is a private folder with the operator's files, as a shared store has them. It is for one goroutine.
type Mirror struct {
	Store *store.Store
	Path  string

	version int64
}

// OpenMirror makes one for the store at an address.
func OpenMirror(ctx context.Context, address string) (m *Mirror, err error) {
	m = &Mirror{version: -1}
	if m.Store, err = store.OpenPostgres(ctx, address); err != nil {
		return nil, err
	}
	if m.Path, err = os.MkdirTemp("", "searchd-files-"); err == nil {
		_, err = m.Update(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

// Update makes the folder match the store. It reports whether anything changed.
func (m *Mirror) Update(ctx context.Context) (changed bool, err error) {
	version, err := m.Store.FilesVersion(ctx)
	if err != nil || version == m.version {
		return false, err
	}
	files, err := m.Store.Files(ctx)
	if err != nil {
		return false, err
	}
	if err = errors.Join(os.RemoveAll(m.Path), OwnFiles(files).Write(m.Path)); err == nil {
		m.version = version
	}
	return err == nil, err
}

// Close removes the folder.
func (m *Mirror) Close() error { return errors.Join(m.Store.Close(), os.RemoveAll(m.Path)) }
