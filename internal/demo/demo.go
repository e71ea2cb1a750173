// Package demo embeds a small catalog of 云岚市, a city that does not exist.
// Every record in it is fictional and model-written.
package demo

import (
	"bytes"
	_ "embed"
	"io"
)

// FileName is the name to load the catalog under. It makes "demo" the records' source.
const FileName = "demo.jsonl"

//go:embed catalog.jsonl
var catalog []byte

// Catalog returns the records as JSON Lines.
func Catalog() io.Reader {
	return bytes.NewReader(catalog)
}
