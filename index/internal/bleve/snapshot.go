package bleve

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// snapshotFolder copies an index that another process is writing. Segment files
// never change, so they are linked; only the small file that lists them is
// copied. The copy may be behind, but it says how far, as any index does.
func snapshotFolder(from, to string) error {
	if err := os.MkdirAll(filepath.Join(to, "store"), 0o700); err != nil {
		return err
	}
	if err := copyFile(from, to, "index_meta.json"); err != nil {
		return err
	}
	list := filepath.Join("store", "root.bolt")
	const attempts = 20
	for range attempts {
		before, err := os.ReadFile(filepath.Join(from, list))
		if err != nil {
			return err
		}
		if err := linkSegments(from, to); err != nil {
			return err
		}
		// While the list stays the same, it is not torn and its segments are all there.
		after, err := os.ReadFile(filepath.Join(from, list))
		if err != nil {
			return err
		}
		if bytes.Equal(before, after) {
			return os.WriteFile(filepath.Join(to, list), after, 0o600)
		}
	}
	return errors.New("it changes too fast")
}

func linkSegments(from, to string) error {
	entries, err := os.ReadDir(filepath.Join(from, "store"))
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".zap" {
			continue
		}
		name := filepath.Join("store", entry.Name())
		// An earlier attempt may have taken a file that was still being written.
		if err := os.Remove(filepath.Join(to, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if os.Link(filepath.Join(from, name), filepath.Join(to, name)) == nil {
			continue
		}
		// The file system has no links, or the segment has just been merged away.
		if err := copyFile(from, to, name); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func copyFile(from, to, name string) error {
	data, err := os.ReadFile(filepath.Join(from, name))
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(to, name), data, 0o600)
}
