package importer

import (
	"strings"

	"searchd/catalog"
	"searchd/internal/formats/export"
	"searchd/internal/intake/ledger"
	"searchd/internal/intake/readback"
	"searchd/internal/storage/store"
)

// patch takes a row of a table that searchd exported for an edit of its record. The record keeps its
// source, its standard and all else that the table has no column for.
func (f *fileLoad) patch(look store.Reader, r *row) error {
	if r.Record.ID == "" || f.options.Supersede || !export.IsRow(r.Original) {
		return nil
	}
	e, err := ledger.Read(look, r.Record.ID)
	if err != nil || e.Stated == nil {
		return err
	}
	named, _, err := ledger.Resolve(look, r.Record.Source)
	if err != nil || (f.options.Reading.Source != "" && named != e.Source) || (named == e.Source && export.IsRow(e.Original)) {
		return err // it is to go to another source, or it is a delivery that has the same headings
	}
	shown := e.Corrected()
	if !sameTitle(shown, r.Record) && !ledger.IsHashID(e.ID) && (len(shown.Providers) == 0 || f.traits(shown).Provider != f.traits(r.Record).Provider) && !f.resembles(shown, r.Record) {
		return nil
	}
	if r.Record.Source, r.patched = e.Source, true; r.Rejected() {
		return nil
	}
	var exported []*catalog.Record
	for _, row := range export.Rows(shown) {
		if read := readback.Record(row); read != nil {
			exported = append(exported, read)
		}
	}
	// Its original text is still the record's, with the row after it.
	original, _, _ := strings.Cut(e.Original, editedAs)
	r.Record, r.Original = ledger.Patched(e.Stated, r.Record, exported), original+editedAs+r.Original
	r.content, err = store.Encode(r.Record)
	return err
}

// editedAs parts a record's own text from the row that last edited it.
const editedAs = "\n\f\n"
