// Package readback tells an export what a receiver would make of it. It does not know how the export was written.
package readback

import (
	"bytes"

	"searchd/catalog"
	"searchd/ingest"
)

// Record returns the record that a file of one is loaded as, or nil if it is refused. Only the
// built-in standards read it, since a receiver may not have the operator's profiles.
func Record(file []byte) (record *catalog.Record) {
	_, _ = ingest.Read(bytes.NewReader(file), ingest.Options{}, func(entry ingest.Entry) error { // a failure leaves it nil
		if record = entry.Record; entry.Rejected() {
			record = nil
		}
		return nil
	})
	return record
}
