package dictionaries

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"io/fs"
	"strings"
)

//go:embed *.tsv
//go:embed thesaurus/*.tsv
//go:embed subjects/*.tsv
var files embed.FS

// Table returns the rows of the embedded file name.tsv, and of each file in the folder name,
// split at tabs, without comments and blank lines. An unknown name gives no rows.
func Table(name string) [][]string {
	data, _ := files.ReadFile(name + ".tsv") // a list may be a folder only
	rows := Rows(string(data))
	parts, _ := files.ReadDir(name) // or a file only
	for _, part := range parts {
		data, _ = files.ReadFile(name + "/" + part.Name())
		rows = append(rows, Rows(string(data))...)
	}
	return rows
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

// Fingerprint changes whenever an embedded file does, but for those that only queries are read by.
func Fingerprint() string {
	sum := sha256.New()
	_ = fs.WalkDir(files, ".", func(name string, _ fs.DirEntry, _ error) error { // embedded files cannot fail
		if name == "filler.tsv" || strings.HasPrefix(name, "thesaurus/") {
			return nil
		}
		data, _ := files.ReadFile(name) // a folder has no data
		sum.Write(data)
		return nil
	})
	return hex.EncodeToString(sum.Sum(nil)[:8])
}
