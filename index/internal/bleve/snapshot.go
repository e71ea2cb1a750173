package bleve

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// What Bleve keeps in an index's folder.
const (
	metaFile    = "index_meta.json"
	storeFolder = "store"
	listFile    = storeFolder + "/root.bolt"
)

// snapshotFolder copies an index that another process may be writing. Segment files never change, and take
// is given their names; only the small file that lists them is copied. The copy may be behind, but it says
// how far, as any index does.
func snapshotFolder(from, to string, take func(from, to string, segments []string) error) error {
	if _, err := os.Stat(filepath.Join(from, metaFile)); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(to, storeFolder), 0o700); err != nil {
		return err
	}
	if err := copyFile(from, to, metaFile); err != nil {
		return err
	}
	const attempts = 20
	for range attempts {
		before, err := os.ReadFile(filepath.Join(from, listFile))
		if err != nil {
			return err
		}
		segments, err := segmentFiles(from)
		if err == nil {
			err = take(filepath.Join(from, storeFolder), filepath.Join(to, storeFolder), segments)
		}
		if err != nil {
			return err
		}
		// While the list stays the same, it is not torn and its segments are all there.
		after, err := os.ReadFile(filepath.Join(from, listFile))
		if err != nil {
			return err
		}
		if bytes.Equal(before, after) {
			return os.WriteFile(filepath.Join(to, listFile), after, 0o600)
		}
	}
	return errors.New("it changes too fast")
}

func linkSegments(from, to string, segments []string) error {
	for _, name := range segments {
		// An earlier attempt may have taken a file that was still being written.
		if err := os.Remove(filepath.Join(to, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		// Windows lets no name of a mapped file be deleted, so there neither index could remove its own.
		if runtime.GOOS != "windows" && os.Link(filepath.Join(from, name), filepath.Join(to, name)) == nil {
			continue
		}
		// The file system has no links, or the segment has just been merged away.
		if err := copyFile(from, to, name); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// leaveSegments is for a copy that reads them where they are. Bleve numbers a new segment after
// the last file that it sees, so an empty one stands for that.
func leaveSegments(_, to string, segments []string) error {
	if len(segments) == 0 {
		return nil
	}
	return os.WriteFile(filepath.Join(to, segments[len(segments)-1]), nil, 0o600)
}

func copyFile(from, to, name string) error {
	original, err := os.Open(filepath.Join(from, name))
	if err != nil {
		return err
	}
	defer func() { _ = original.Close() }() // it was only read
	copied, err := os.OpenFile(filepath.Join(to, name), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(copied, original)
	return errors.Join(err, copied.Sync(), copied.Close())
}
