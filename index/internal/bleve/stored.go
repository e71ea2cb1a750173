package bleve

import (
	segment "github.com/blevesearch/scorch_segment_api/v2"

	"searchd/index/internal/document"
)

// readStored returns a document's record id, which is "" for a filler, and its facts.
func readStored(s segment.Segment, doc uint64) (id string, stored document.StoredFacts, err error) {
	err = s.VisitStoredFields(doc, func(name string, _ byte, value []byte, _ []uint64) bool {
		if name == factsField {
			stored.Decode((*[document.StoredSize]byte)(value))
		} else if name != textsField {
			id = string(value[len(document.RecordPrefix):])
		}
		return name != factsField // the texts come after
	})
	return id, stored, err
}

// readDerived returns what follows a document's facts.
func readDerived(s segment.Segment, doc uint64) (derived string, err error) {
	err = s.VisitStoredFields(doc, func(name string, _ byte, value []byte, _ []uint64) bool {
		if name == factsField {
			derived = string(value[document.StoredSize:])
		}
		return name != factsField
	})
	return derived, err
}
