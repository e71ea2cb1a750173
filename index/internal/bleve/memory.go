package bleve

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"
)

// segmentsKey, in the configuration of segments, is the folder that they are really in.
const segmentsKey = "searchd.segments"

// openInMemory opens an index that writes no record's text anywhere, and so leaves none behind if it is killed.
// It reads the segments of the index at the engine's path if it can, and otherwise starts empty.
func (e *Engine) openInMemory(fingerprint string) error {
	const attempts = 3 // a merge can remove a segment before it is opened
	var err error
	for range attempts {
		if err = e.borrow(fingerprint); err == nil {
			return nil
		}
	}
	if !errors.Is(err, fs.ErrNotExist) {
		e.disk.logger.Warn("the index on the disk cannot be used, so one is built in memory", "cause", err)
	}
	clear(e.watch.sound)
	return e.use(bleve.NewUsing("", bleve.NewIndexMapping(), scorch.Name, scorch.Name, scorchConfig(false)))
}

// borrow opens a copy of the list of segments, since a process that writes the index has the list itself locked.
func (e *Engine) borrow(fingerprint string) error {
	config := scorchConfig(true)
	config["bolt_timeout"], config["segmentConfig"] = "100ms", map[string]any{segmentsKey: filepath.Join(e.path, storeFolder)}
	reached := reachedAt(e.path)
	for _, parent := range []string{os.TempDir(), filepath.Dir(e.path)} {
		list, err := os.MkdirTemp(parent, "index.list-")
		if err != nil {
			continue
		}
		if err = snapshotFolder(e.path, list, leaveSegments); err != nil {
			_ = os.RemoveAll(list) // it has no record's text
			continue
		}
		err = e.use(openInspected(list, config, fingerprint, reached, e.watch.sound))
		if os.RemoveAll(list) != nil { // Windows keeps what is open
			e.list = list
		}
		return err
	}
	if _, err := os.Stat(filepath.Join(e.path, listFile)); err != nil {
		return err
	}
	return e.use(openInspected(e.path, config, fingerprint, reached, e.watch.sound))
}
