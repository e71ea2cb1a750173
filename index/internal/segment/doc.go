// Package segment is the embedded engine's file of documents: it builds, merges and reads them. A segment
// never changes, and is searched where it is mapped. docs/segment-format.md has the format. It knows no query.
package segment
