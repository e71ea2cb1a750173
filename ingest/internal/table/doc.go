// Package table finds the records in the rows of a sheet or of delimited text. What a heading
// means is for the package columns to say.
package table
