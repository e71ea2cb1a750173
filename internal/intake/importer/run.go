package importer

import (
	"context"
	"io"

	"searchd/ingest"
	"searchd/internal/intake/filelist"
	"searchd/internal/storage/store"
)

// Run is a load of files from start to end. Its fields are those of the root package's LoadOptions, which documents them.
type Run struct {
	Reading    ingest.Options
	Region     string
	Overwrite  bool
	Replace    bool
	Confirm    func(absent, all int, failed bool) bool
	Stdin      io.Reader
	OnFinding  func(ingest.Finding)
	OnSize     func(bytes int64)
	OnProgress func(bytes int)
}

// Load stores the files. The summary is valid even with an error.
func (r Run) Load(ctx context.Context, into store.Writer, files []filelist.File) (*Summary, error) {
	var size int64
	for _, file := range files {
		size += file.Size
	}
	if r.OnSize != nil {
		r.OnSize(size)
	}
	loader := New(into, Options{Reading: r.Reading, Region: r.Region, Overwrite: r.Overwrite, OnFinding: r.OnFinding, OnProgress: r.OnProgress})
	if !r.Replace {
		return loader.Summary(), loader.Files(ctx, files)
	}
	replacement, err := loader.BeginReplacing(ctx)
	if err == nil {
		err = loader.Files(ctx, files)
	}
	if err == nil {
		agreed := !replacement.Drastic() || (r.Confirm != nil && r.Confirm(replacement.Absent(), replacement.Before, loader.Summary().Failed()))
		err = replacement.Finish(ctx, agreed)
	}
	return loader.Summary(), err
}
