// Package columns tells which field of the record a column or a JSON member fills, and keeps
// account of a table's columns. It knows no file format.
package columns
