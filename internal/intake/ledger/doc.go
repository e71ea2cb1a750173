// Package ledger keeps a record's layers: what a file stated, and what staff have laid over it. Every change goes
// through a Book, under a load that can be undone. It knows nothing of files, keys or the index.
package ledger
