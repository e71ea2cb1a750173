package store

import (
	"crypto/sha256"
	"fmt"

	"github.com/go-json-experiment/json"

	"searchd/catalog"
)

// Digest tells contents apart. It is zero for a tombstone.
type Digest [16]byte

// Content is a record as it is stored. It leaves out the id, so that it can be
// compared with stored records before an id is chosen.
type Content struct {
	record *catalog.Record
	json   []byte
	Digest Digest
}

// Encode prepares a record for Tx.Put.
func Encode(record *catalog.Record) (Content, error) {
	anonymous := *record
	anonymous.ID, anonymous.Derived = "", catalog.Derived{}
	data, err := json.Marshal(&anonymous)
	sum := sha256.Sum256(data)
	return Content{record: record, json: data, Digest: Digest(sum[:])}, err
}

// decodeIn is decode for a record whose source lies in a region.
func decodeIn(region, id string, data []byte) (*catalog.Record, error) {
	record, err := decode(id, data)
	if record != nil {
		record.SourceRegion = region
	}
	return record, err
}

// decode returns nil for a tombstone.
func decode(id string, data []byte) (*catalog.Record, error) {
	if data == nil {
		return nil, nil
	}
	record := &catalog.Record{}
	if err := json.Unmarshal(data, record); err != nil {
		return nil, fmt.Errorf("stored record %q is damaged: %w", id, err)
	}
	record.ID = id
	return record, nil
}
