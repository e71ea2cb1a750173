// Package filenames says what the name of a file tells, in a folder or in an
// archive. A file's format is never told from its name.
package filenames

import (
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/simplifiedchinese"
)

var (
	// documentEndings are those of files that lie beside catalogs, and hold none.
	documentEndings = []string{".md", ".xsd", ".xsl", ".xslt", ".pdf", ".doc", ".ofd", ".wps", ".png", ".jpg", ".jpeg", ".toml", ".ini", ".db"}
	// formatEndings say how a file is saved rather than what it holds.
	formatEndings = []string{".gz", ".tgz", ".tar", ".zip", ".xml", ".json", ".jsonl", ".ndjson", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".et", ".docx", ".rdf"}
)

// IsLitter reports whether a file or folder is one that programs leave behind: hidden, or an Office lock file.
func IsLitter(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") ||
		slices.Contains([]string{"__macosx", "thumbs.db", "desktop.ini"}, strings.ToLower(name))
}

// IsDocument reports whether a file is only for people to read. A docx file may hold a catalog.
func IsDocument(name string) bool {
	base := strings.ToLower(filepath.Base(name))
	return slices.Contains(documentEndings, filepath.Ext(base)) || base == "readme.txt" || strings.HasSuffix(base, "说明.txt")
}

// Source returns a file's name without endings: 目录.2024.json.gz gives 目录.2024.
func Source(path string) string {
	_, name := filepath.Split(path)
	for {
		ending := filepath.Ext(name)
		if ending == name || !slices.Contains(formatEndings, strings.ToLower(ending)) {
			return name
		}
		name = strings.TrimSuffix(name, ending)
	}
}

// AsUTF8 decodes a name that a Windows archive left in GBK.
func AsUTF8(name string) string {
	if utf8.ValidString(name) {
		return name
	}
	decoded, _ := simplifiedchinese.GB18030.NewDecoder().String(name) // bad bytes become U+FFFD
	return decoded
}
