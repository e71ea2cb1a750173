package searchd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"searchd/ingest"
	"searchd/internal/intake/filelist"
	"searchd/internal/intake/importer"
	"searchd/internal/storage/store"
)

// LoadOptions are the choices of one load. The zero value will do.
type LoadOptions struct {
	// Reading says how to take each file. Its Profiles and Language are by default the catalog's.
	Reading ingest.Options
	// Region, if set, is that of each source that is loaded into: a code of GB/T 2260 or a name, "none" for no
	// region, or "auto" to guess it from the records. Otherwise a region that was set stays, and any other is guessed.
	Region string
	// Overwrite lets a record take an id that belongs to another.
	Overwrite bool
	// Replace deletes the records of Reading.Source that the files do not have.
	Replace bool
	// Confirm is asked before Replace deletes more than a tenth of all the source's records. It is
	// told whether anything failed to load. Nil means no.
	Confirm func(absent, all int, failed bool) bool
	// IsEdition is asked whether a file whose rows are mostly another source's is that source's next edition.
	// Nil means no: the file is loaded as a source of its own, with a warning, and its stricter markings reach the other's records.
	IsEdition func(Edition) bool
	// Stdin is what the path "-" stands for.
	Stdin io.Reader
	// OnFinding, if set, is told of every finding, also of those that the summary has no room for.
	OnFinding func(ingest.Finding)
	// OnSize, if set, is told the size of all the files before the first is read.
	OnSize func(bytes int64)
	// OnProgress, if set, is told of each further number of bytes read from them.
	OnProgress func(bytes int)
}

// Summary accounts for a load, as "searchd ingest --json" does. Read is the sum of Created, Updated,
// Unchanged and Rejected. Findings says what was wrong, and Failed whether anything was rejected or unreadable.
type Summary = importer.Summary

// ErrFull is the cause of a load that the disk did not take, or took only in part. It can simply be run again.
var ErrFull = store.ErrFull

// Edition is a File whose rows, of which Rows were compared, are mostly Matched by the records of the source Of.
type Edition = importer.Edition

// Load stores the records of files, and of all files below folders, and returns once they are searchable.
// A bad record or file is no error: it is in the summary. A summary that comes with an error counts what was stored.
func (c *Catalog) Load(ctx context.Context, options LoadOptions, paths ...string) (*Summary, error) {
	if options.Stdin == nil && slices.Contains(paths, filelist.StandardInput) {
		return nil, errors.New(`the path "-" needs the option Stdin`)
	}
	return c.load(ctx, options, filelist.List(paths, c.options.Folder, options.Stdin))
}

// LoadFrom is Load for one file that is open, or in memory. Its name is the default source.
func (c *Catalog) LoadFrom(ctx context.Context, options LoadOptions, name string, content io.Reader) (*Summary, error) {
	return c.load(ctx, options, []filelist.File{filelist.Stream(name, content)})
}

func (c *Catalog) load(ctx context.Context, options LoadOptions, files []filelist.File) (summary *Summary, err error) {
	by, err := c.profiles()
	if err != nil {
		return nil, err
	}
	reading := &options.Reading
	reading.Profiles, reading.Language = cmp.Or(reading.Profiles, by.reading.Profiles), cmp.Or(reading.Language, by.reading.Language)
	if options.Replace && reading.Source == "" {
		return nil, errors.New("the option Replace deletes records, so Reading.Source must name their source")
	}
	if err := cmp.Or(reading.Check(), importer.CheckRegion(options.Region)); err != nil {
		return nil, err
	}
	err = c.using(func() (err error) {
		summary, err = c.store(ctx, func() (*Summary, error) {
			return importer.Run(options).Audited(ctx, c.folder.Store, files, importer.Actor{Local: c.local()})
		})
		return err
	})
	return summary, err
}

// store makes a load, and waits until it is searchable.
func (c *Catalog) store(ctx context.Context, load func() (*Summary, error)) (*Summary, error) {
	before, err := c.folder.Store.Debt(ctx)
	if err != nil {
		return nil, err
	}
	index, err := c.openIndex(ctx, c.folder.TryIndex)
	if err != nil {
		return nil, err
	}
	catchUp, keeps := c.folder.AwaitIndexed, index != nil && !index.Private()
	if keeps {
		c.follow()
		catchUp = index.CatchUp
	}
	summary, err := load()
	if err != nil {
		return summary, err
	}
	if keeps && c.stopUpkeep == nil { // so that this call does the rest, and can say how far it is
		c.unfollow()
	}
	if err = c.waitFor(ctx, catchUp); keeps {
		c.follow()
	}
	if err != nil {
		return summary, fmt.Errorf("the records are stored, but not all are searchable yet: %w", cmp.Or(ctx.Err(), err))
	}
	if !c.folder.AwaitErased(ctx, before.Latest) && !keeps {
		c.options.Logger.Warn("the server is still removing erased text from the files; 'searchd check' tells when it is done")
	}
	if keeps && summary.Read > summary.Unchanged {
		if err := index.Saved(); err != nil {
			return summary, fmt.Errorf("the records are stored, but the index is not saved: %w (%w)", ErrFull, err)
		}
		index.Settle(ctx)
	}
	return summary, nil
}
