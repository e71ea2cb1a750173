// Package filelist finds and opens the files that a command is given. It does not look inside them.
package filelist

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"searchd/ingest"
	"searchd/internal/formats/filenames"
	"searchd/internal/text/message"
)

// File is a file to load, or one that was met and cannot or need not be loaded.
type File struct {
	Path string
	Size int64

	err               error
	found, passedOver bool
	stream            io.Reader
}

// StandardInput is the path that stands for it.
const StandardInput = "-"

// Stream is a file that is open already.
func Stream(name string, content io.Reader) File { return File{Path: name, stream: content} }

// List returns the files at paths, and all files below those that are folders,
// in order of name. It does not enter the data folder, or hidden folders,
// and leaves out what programs leave behind.
func List(paths []string, dataFolder string, stdin io.Reader) []File {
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
		case named && strings.HasPrefix(filepath.Base(path), "~$"): // as *.xlsx names it
		case !info.IsDir():
			files = append(files, File{Path: path, Size: info.Size(), found: !named, passedOver: !named && (filenames.IsDocument(path) || !info.Mode().IsRegular())})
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
				if !filenames.IsLitter(entry.Name()) {
					visit(filepath.Join(path, entry.Name()), false)
				}
			}
		}
	}
	for _, path := range paths {
		if path == StandardInput {
			files = append(files, Stream("stdin", stdin))
		} else {
			visit(path, true)
		}
	}
	return files
}

// Read opens the file and passes it to read with its own options, whose error it returns. For a file
// that cannot or need not be opened it returns a finding. Progress may be nil.
func (f File) Read(options ingest.Options, progress func(bytes int), read func(ingest.Options, io.Reader) error) (*ingest.Finding, error) {
	name, language := filenames.AsUTF8(f.Path), options.Language
	options.File, options.Found = name, f.found
	if f.passedOver {
		return new(Worded(ingest.Finding{File: name, Severity: ingest.Warning}, message.New("file-passed-over"), language)), nil
	}
	if f.stream != nil {
		return nil, read(options, f.stream)
	}
	var opened *os.File
	err := f.err
	if err == nil {
		opened, err = os.Open(f.Path)
	}
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return new(Worded(ingest.Finding{File: name, Severity: ingest.Error}, message.New("file-unopened", err), language)), nil
	}
	defer func() { _ = opened.Close() }() // it was only read
	return nil, read(options, progressReader{opened, progress})
}

// Worded returns a finding with the rule, message and remedy of a text.
func Worded(finding ingest.Finding, text message.Text, language string) ingest.Finding {
	finding.Rule = text.Rule
	finding.Message, finding.Remedy = text.In(language)
	return finding
}

type progressReader struct {
	fs.File
	report func(bytes int)
}

func (p progressReader) Read(buffer []byte) (int, error) {
	n, err := p.File.Read(buffer)
	if p.report != nil {
		p.report(n)
	}
	return n, err
}
