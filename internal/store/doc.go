// Package store keeps records in SQLite, with their original text, their earlier
// versions, tombstones and a change sequence. It is the truth that an index
// follows, and knows nothing of files or search.
package store
