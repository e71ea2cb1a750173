package bleve

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"
	segment "github.com/blevesearch/scorch_segment_api/v2"
	zap "github.com/blevesearch/zapx/v17"
)

// reachedFile repeats the sequence number outside Bleve. When a segment does not
// load, Bleve falls back to an older snapshot and reports no error; this tells.
const reachedFile = "reached"

func scorchConfig(readOnly bool) map[string]any {
	return map[string]any{
		"bolt_timeout":     "5s",
		"read_only":        readOnly,
		"forceSegmentType": orderedZap{}.Type(), "forceSegmentVersion": int(zap.Version),
		// A search looks each term up in each segment, so they are kept fewer than Bleve's ten a tier.
		"scorchMergePlanOptions": map[string]any{"MaxSegmentsPerTier": 3, "FloorSegmentSize": 5000},
	}
}

// openSound opens an existing index, or says why it cannot be used. It notes the segments that passed their checksum.
func openSound(path, fingerprint string, sound map[string]os.FileInfo) (opened bleve.Index, err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		// Bleve and Bolt panic or fault on some damaged files.
		if cause := recover(); cause != nil {
			opened, err = nil, fmt.Errorf("it is damaged: %v", cause)
		}
	}()
	// Read-only, so that no merge can copy damage into a segment with a good checksum.
	inspected, err := bleve.OpenUsing(path, scorchConfig(true))
	if err != nil {
		return nil, err
	}
	if err := errors.Join(inspect(inspected, path, fingerprint, sound), inspected.Close()); err != nil {
		return nil, err
	}
	return bleve.OpenUsing(path, scorchConfig(false))
}

func inspect(index bleve.Index, path, fingerprint string, sound map[string]os.FileInfo) error {
	written, _ := os.ReadFile(filepath.Join(path, reachedFile))
	reached, _ := strconv.ParseInt(string(written), 10, 64) // 0 if it was not written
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

// verifyChecksum checks the CRC-32 that ends a segment file. Bleve writes it, and never reads it.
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

// create makes an empty index in place of whatever is at path.
func create(path, fingerprint string) (bleve.Index, error) {
	if err := os.RemoveAll(path); err != nil {
		return nil, err
	}
	created, err := bleve.NewUsing(path, bleve.NewIndexMapping(), scorch.Name, scorch.Name, scorchConfig(false))
	if err != nil {
		return nil, err
	}
	if err := created.SetInternal([]byte(fingerprintKey), []byte(fingerprint)); err != nil {
		return nil, errors.Join(err, created.Close())
	}
	return created, nil
}
