package bleve

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"
	segment "github.com/blevesearch/scorch_segment_api/v2"
)

// reachedFile repeats the sequence number outside Bleve. When a segment does not
// load, Bleve falls back to an older snapshot and reports no error; this tells.
const reachedFile = "reached"

func scorchConfig(readOnly bool) map[string]any {
	return map[string]any{
		"bolt_timeout": "5s",
		"read_only":    readOnly,
		"unsafe_batch": true, "asyncErrorCallbackName": callbackName, "eventCallbackName": callbackName, // see disk
		"forceSegmentType": plugin{}.Type(), "forceSegmentVersion": int(plugin{}.Version()),
		// A search looks each term up in each segment, so they are kept fewer than Bleve's ten a tier.
		"scorchMergePlanOptions": map[string]any{"MaxSegmentsPerTier": 3, "FloorSegmentSize": 5000},
	}
}

// openOnDisk opens the index at the engine's path, or an empty one in place of one that cannot be used.
func (e *Engine) openOnDisk(fingerprint string) error {
	disks.Store(filepath.Join(e.path, storeFolder), e.disk)
	// Read-only, so that no merge can copy damage into a segment with a good checksum.
	inspected, err := openInspected(e.path, scorchConfig(true), fingerprint, reachedAt(e.path), e.watch.sound)
	if err == nil {
		if err = inspected.Close(); err == nil {
			err = e.use(unpanicked(func() (bleve.Index, error) { return bleve.OpenUsing(e.path, scorchConfig(false)) }))
		}
		if _, refused := errors.AsType[*fs.PathError](err); err == nil || refused { // by the disk, which says nothing of the index
			return err
		}
	}
	clear(e.watch.sound)
	if entries, _ := os.ReadDir(e.path); len(entries) > 0 {
		e.disk.logger.Warn("the index is discarded and will be rebuilt", "cause", err)
	}
	if err := e.create(fingerprint); err != nil {
		return fmt.Errorf("creating the index: %w", err)
	}
	return nil
}

// use makes an index that was just opened the engine's.
func (e *Engine) use(opened bleve.Index, err error) error {
	if err != nil {
		return err
	}
	advanced, err := opened.Advanced()
	if err != nil {
		return errors.Join(err, opened.Close())
	}
	e.index, e.scorch = opened, advanced.(*scorch.Scorch)
	disks.Store(e.scorch, e.disk)
	return nil
}

// unpanicked is for opening, where Bleve and Bolt panic or fault on some damaged files.
func unpanicked(open func() (bleve.Index, error)) (opened bleve.Index, err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			opened, err = nil, fmt.Errorf("it is damaged: %v", cause)
		}
	}()
	return open()
}

// openInspected opens an existing index, or says why it cannot be used. It notes the segments that passed their checksum.
func openInspected(path string, config map[string]any, fingerprint string, reached int64, sound map[string]os.FileInfo) (bleve.Index, error) {
	// Bleve would print a line of its own, and then blame its mapping.
	var meta struct {
		Config struct{ ForceSegmentType string }
	}
	if text, _ := os.ReadFile(filepath.Join(path, metaFile)); json.Unmarshal(text, &meta) == nil && meta.Config.ForceSegmentType != config["forceSegmentType"] {
		return nil, errors.New("it was built by another release")
	}
	return unpanicked(func() (bleve.Index, error) {
		opened, err := bleve.OpenUsing(path, config)
		if err != nil {
			return nil, err
		}
		if err := inspect(opened, fingerprint, reached, sound); err != nil {
			return nil, errors.Join(err, opened.Close())
		}
		return opened, nil
	})
}

// reachedAt reads the reachedFile of an index. It is 0 if that was not written.
func reachedAt(path string) int64 {
	written, _ := os.ReadFile(filepath.Join(path, reachedFile))
	reached, _ := strconv.ParseInt(string(written), 10, 64)
	return reached
}

func inspect(index bleve.Index, fingerprint string, reached int64, sound map[string]os.FileInfo) error {
	sequence, sequenceErr := sequenceOf(index)
	noted, notedErr := index.GetInternal([]byte(fingerprintKey))
	advanced, err := index.Advanced()
	switch err = errors.Join(err, sequenceErr, notedErr); {
	case err != nil:
		return err
	case noted == nil || sequence < reached:
		return errors.New("it is damaged: its segments do not load")
	case string(noted) != fingerprint:
		return errors.New("it was built for another store, analyzer or set of dictionaries")
	}
	reader, err := advanced.Reader()
	if err != nil {
		return err
	}
	for _, s := range reader.(*scorch.IndexSnapshot).Segments() {
		file := s.Segment().(segment.PersistedSegment).Path()
		sound[file], _ = os.Stat(file) // the checksum fails if this does
		err = errors.Join(err, verifyChecksum(file))
	}
	return errors.Join(err, reader.Close())
}

var errChecksum = errors.New("is damaged")

// verifyChecksum checks the CRC-32 that ends a segment file.
func verifyChecksum(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	info, err := file.Stat()
	if err != nil {
		return err
	}
	sum := crc32.NewIEEE()
	if _, err := io.CopyN(sum, file, info.Size()-crc32.Size); err != nil {
		return err
	}
	var stated uint32
	if binary.Read(file, binary.BigEndian, &stated) == nil && stated == sum.Sum32() {
		return nil
	}
	return fmt.Errorf("%s %w", filepath.Base(path), errChecksum)
}

// create makes an empty index in place of whatever is at the engine's path.
func (e *Engine) create(fingerprint string) error {
	if err := os.RemoveAll(e.path); err != nil {
		return err
	}
	if err := e.use(bleve.NewUsing(e.path, bleve.NewIndexMapping(), scorch.Name, scorch.Name, scorchConfig(false))); err != nil {
		return err
	}
	return e.note(fingerprintKey, []byte(fingerprint))
}
