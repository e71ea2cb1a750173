package importer

import (
	"cmp"
	"context"
	"io"

	"searchd/ingest"
	"searchd/internal/formats/filenames"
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
	IsEdition  func(Edition) bool
	Stdin      io.Reader
	OnFinding  func(ingest.Finding)
	OnSize     func(bytes int64)
	OnProgress func(bytes int)
}

// Load stores the files. The summary is valid even with an error.
func (r Run) Load(ctx context.Context, into store.Writer, files []filelist.File, actor Actor) (*Summary, error) {
	var size int64
	for _, file := range files {
		size += file.Size
	}
	if r.OnSize != nil {
		r.OnSize(size)
	}
	loader := New(into, Options{
		Reading: r.Reading, Region: r.Region, Overwrite: r.Overwrite, IsEdition: r.IsEdition, Actor: actor, OnFinding: r.OnFinding, OnProgress: r.OnProgress,
	})
	if !r.Replace {
		return loader.Summary(), loader.Files(ctx, files)
	}
	return loader.Summary(), loader.Replace(ctx, func() error { return loader.Files(ctx, files) }, r.Confirm)
}

// Audited is Load under the audit log. The summary is nil if that cannot be written.
func (r Run) Audited(ctx context.Context, into *store.Store, files []filelist.File, actor Actor) (summary *Summary, err error) {
	entry := store.AuditEntry{Key: actor.By, Action: cmp.Or(actor.Kind, "ingest"), Subject: r.Reading.Source}
	if entry.Subject == "" && len(files) > 0 {
		entry.Subject = filenames.AsUTF8(files[0].Path)
	}
	err = into.Audited(ctx, entry, func() (_ string, err error) {
		summary, err = r.Load(ctx, into, files, actor)
		return summary.Outcome(), err
	})
	return summary, err
}
