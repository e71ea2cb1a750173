// Package store keeps records in SQLite or PostgreSQL, with their original text, their
// earlier versions, tombstones and a change sequence. It is the truth that an index
// follows, and knows nothing of file formats or search.
package store
