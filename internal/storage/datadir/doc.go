// Package datadir is a catalog's data: the store, the index that follows it, and the locks that let several
// searchd processes share them. Any number may write the store, while one at a time changes the index. Both are
// in a data folder, unless the store is in PostgreSQL or the index in OpenSearch.
package datadir
