// Package index puts a search engine behind the Engine interface, and has the
// default one: Bleve writes and merges the segments, and searches read them
// directly. It knows nothing of the store, of query syntax, or of which weights
// rank well.
package index
