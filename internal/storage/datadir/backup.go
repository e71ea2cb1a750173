package datadir

import (
	"archive/zip"
	"compress/flate"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"searchd/internal/storage/store"
)

// A backup is a zip file of a manifest, the store, and the files of the operator's own folders.
const manifestFile = "searchd-backup.json"

// Manifest says what a backup holds.
type Manifest struct {
	Format  int       `json:"format"`
	Created time.Time `json:"created"`
	Records int       `json:"records"`
}

// count reads all of a store, and counts its records.
func count(ctx context.Context, s *store.Store) (records int, err error) {
	faults, err := s.Verify(ctx, func(c store.Change) {
		if c.Record != nil {
			records++
		}
	})
	if len(faults) > 0 {
		err = fmt.Errorf("the store is damaged: %s", faults[0])
	}
	return records, err
}

// verified opens a store's file and counts its records. It calls then only if the store is sound.
func verified(ctx context.Context, path string, then func(*store.Store) error) (records int, err error) {
	s, err := store.Open(ctx, path)
	if err != nil {
		return 0, err
	}
	if err = s.Writable(ctx); err == nil { // or what was verified may be a migrated copy in memory
		records, err = count(ctx, s)
	}
	if err == nil {
		err = then(s)
	}
	return records, errors.Join(err, s.Close())
}

// Backup writes the catalog as it is at one moment, with the operator's files. It needs room for a copy of the store in workFolder.
func (f *Folder) Backup(ctx context.Context, w io.Writer, workFolder string, own OwnFiles) (m Manifest, err error) {
	work, err := NewScratch(workFolder)
	if err != nil {
		return m, err
	}
	defer func() { err = errors.Join(err, work.Close()) }()
	m, copied := Manifest{Format: store.Format(), Created: time.Now().UTC().Truncate(time.Second)}, filepath.Join(work.Path, storeFile)
	if err := f.Store.CopyTo(ctx, copied); err != nil {
		return m, fmt.Errorf("copying the store: %w", err)
	}
	if m.Records, err = verified(ctx, copied, func(*store.Store) error { return nil }); err != nil {
		return m, err
	}

	archive := zip.NewWriter(w)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	manifest, err := archive.CreateHeader(&zip.FileHeader{Name: manifestFile, Modified: m.Created})
	if err != nil {
		return m, err
	}
	err = errors.Join(json.NewEncoder(manifest).Encode(m), addFile(archive, storeFile, copied))
	for name, content := range own {
		w, failure := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: m.Created})
		if failure == nil {
			_, failure = w.Write(content)
		}
		err = errors.Join(err, failure)
	}
	return m, errors.Join(err, archive.Close())
}

func addFile(archive *zip.Writer, name, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	w, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Now()})
	if err == nil {
		_, err = io.Copy(w, file)
	}
	return errors.Join(err, file.Close())
}
