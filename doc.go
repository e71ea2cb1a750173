// Package searchd is the search engine for a Go program: open a catalog, load files into it,
// search it, get the handler of its portal and API, and close it. The searchd command does
// the same through this package, and may use the same catalog at the same time.
package searchd
