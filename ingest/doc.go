// Package ingest turns the bytes of a file into records and findings. A
// standard is a profile, which is a data file, and a table's columns are
// matched through dictionaries/columns.tsv. The package stores nothing and does
// not know what a catalog already holds.
package ingest
