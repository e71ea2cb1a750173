package load

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/simplifiedchinese"

	"searchd/ingest"
)

// File is a file to load, or one that was met and cannot or need not be loaded.
type File struct {
	Path string
	Size int64

	err        error
	passedOver bool
}

// documentEndings are those of files that lie beside catalogs in a folder, and hold none.
var documentEndings = []string{".md", ".xsd", ".xsl", ".xslt", ".pdf", ".doc", ".docx", ".ofd", ".wps", ".png", ".jpg", ".jpeg", ".ini", ".db"}

// List returns the files at paths, and all files below those that are folders,
// in order of name. It does not enter the data folder, or hidden folders.
func List(paths []string, dataFolder string) []File {
	var folders []fs.FileInfo // met so far, so that a link cannot lead in a circle
	if info, err := os.Stat(dataFolder); err == nil {
		folders = append(folders, info)
	}
	var files []File
	var visit func(path string, named bool)
	visit = func(path string, named bool) {
		info, err := os.Stat(path)
		switch {
		case err != nil:
			files = append(files, File{Path: path, err: err})
		case !info.IsDir():
			document := slices.Contains(documentEndings, strings.ToLower(filepath.Ext(path)))
			files = append(files, File{Path: path, Size: info.Size(), passedOver: !named && (document || !info.Mode().IsRegular())})
		case !slices.ContainsFunc(folders, func(met fs.FileInfo) bool { return os.SameFile(met, info) }):
			folders = append(folders, info)
			entries, err := os.ReadDir(path)
			if err == nil && named && len(entries) == 0 {
				err = errors.New("the folder is empty")
			}
			if err != nil {
				files = append(files, File{Path: path, err: err})
			}
			for _, entry := range entries {
				if !strings.HasPrefix(entry.Name(), ".") {
					visit(filepath.Join(path, entry.Name()), false)
				}
			}
		}
	}
	for _, path := range paths {
		visit(path, true)
	}
	return files
}

// Files loads what List found. Its error is that of Read.
func (l *Loader) Files(ctx context.Context, files []File) error {
	for _, file := range files {
		if err := l.file(ctx, file); err != nil {
			return err
		}
	}
	return nil
}

func (l *Loader) file(ctx context.Context, file File) error {
	name := asUTF8(file.Path)
	if file.passedOver {
		l.report(ingest.Finding{File: name, Severity: ingest.Warning, Message: "the file is not a catalog and was passed over"})
		return nil
	}
	var opened *os.File
	err := file.err
	if err == nil {
		opened, err = os.Open(file.Path)
	}
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		l.countFile(ingest.Finding{File: name, Severity: ingest.Error, Message: err.Error()})
		return nil
	}
	defer func() { _ = opened.Close() }() // it was only read
	return l.Read(ctx, name, progressReader{opened, l.options.OnProgress})
}

type progressReader struct {
	io.Reader
	report func(bytes int)
}

func (p progressReader) Read(buffer []byte) (int, error) {
	n, err := p.Reader.Read(buffer)
	if p.report != nil {
		p.report(n)
	}
	return n, err
}

// asUTF8 decodes a name that a Windows archive left in GBK.
func asUTF8(name string) string {
	if utf8.ValidString(name) {
		return name
	}
	decoded, _ := simplifiedchinese.GB18030.NewDecoder().String(name) // bad bytes become U+FFFD
	return decoded
}

// formatEndings are the endings that say how a file is saved rather than what it holds.
var formatEndings = []string{".gz", ".zip", ".xml", ".json", ".jsonl", ".ndjson", ".csv", ".tsv", ".txt", ".xlsx", ".xls"}

// sourceOf returns a file's name without endings: 目录.2024.json.gz gives 目录.2024.
func sourceOf(path string) string {
	name := filepath.Base(path)
	for {
		ending := filepath.Ext(name)
		if ending == name || !slices.Contains(formatEndings, strings.ToLower(ending)) {
			return name
		}
		name = strings.TrimSuffix(name, ending)
	}
}
