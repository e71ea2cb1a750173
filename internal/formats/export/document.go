package export

import (
	"errors"

	"searchd/catalog"
)

// Document returns one record as the XML of the standard that options name. It is nil if the record is withheld.
func Document(r *catalog.Record, options Options) (document []byte, report *Report, err error) {
	e, err := NewFiles(func(_ string, text []byte) error {
		document = text
		return nil
	}, options)
	if err != nil {
		return nil, nil, err
	}
	if err = e.Write(r); err == nil {
		report, err = e.Finish()
	}
	return document, report, errors.Join(err, e.Close())
}
