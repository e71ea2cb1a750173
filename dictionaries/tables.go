package dictionaries

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"io/fs"
	"strings"
)

//go:embed *.tsv
var files embed.FS

// Table returns the rows of the embedded file name.tsv, split at tabs, without
// comments and blank lines. An unknown name gives no rows.
func Table(name string) [][]string {
	data, err := files.ReadFile(name + ".tsv")
	if err != nil {
		return nil
	}
	return Rows(string(data))
}

// Rows splits text that is in the form of the embedded files, as Table does.
func Rows(text string) [][]string {
	var rows [][]string
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, "\r\n")
		if line != "" && line[0] != '#' {
			rows = append(rows, strings.Split(line, "\t"))
		}
	}
	return rows
}

// Fingerprint changes whenever an embedded file does.
func Fingerprint() string {
	sum := sha256.New()
	names, _ := fs.Glob(files, "*.tsv") // the pattern is well formed
	for _, name := range names {
		data, _ := files.ReadFile(name) // embedded files cannot fail
		sum.Write(data)
	}
	return hex.EncodeToString(sum.Sum(nil)[:8])
}
