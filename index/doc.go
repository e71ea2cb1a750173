// Package index puts a search engine behind the Engine interface, and has two. In the default one, Bleve writes
// and merges the segments, and searches read them directly. The other keeps its index in an OpenSearch cluster, and gives
// the same answers. The package knows nothing of the store, of query syntax, or of which weights rank well.
package index
