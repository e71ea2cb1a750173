// Package importer puts what ingest reads into the store. It gives each record its
// identity, settles conflicts, knows an edition by its rows, and accounts for every record in a summary. It
// knows nothing of file formats or of the index.
package importer
