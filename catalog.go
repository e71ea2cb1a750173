package searchd

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/index"
	"searchd/ingest"
	"searchd/internal/metadata/profile"
	"searchd/internal/storage/datadir"
	"searchd/query"
)

// Options say where a catalog is, and how to open it. Only Folder is needed.
type Options struct {
	// Folder is the data folder. It has whatever is not in Store or Cluster.
	Folder string
	// Store is the URL of a PostgreSQL database that keeps the records, or "".
	Store string
	// Cluster is the OpenSearch that keeps the index, if it has URLs. Its Analyzer and Epoch are not used.
	Cluster index.OpenSearchOptions
	// Profiles and Dictionaries are the folders of the operator's own files. By default
	// those are in the data folder, or in Store.
	Profiles, Dictionaries string

	// MustExist makes Open fail where it would create a catalog.
	MustExist bool
	// WillServe makes Open fail, and not only Handler, if another process serves the data folder.
	WillServe bool

	// Language is that of findings: "en", the default, or "zh".
	Language string
	// Analyzer lets several catalogs share one dictionary, which is large. Nil means a new one.
	Analyzer *analyzer.Analyzer
	// Logger is told what goes wrong in the background. Nil means slog's default.
	Logger *slog.Logger
	// OnIndexing, if set, is told how far the index has come while a call waits
	// for it. Done equals total when the wait is over.
	OnIndexing func(done, total int64)
}

// Catalog is an open catalog. It is safe for concurrent use.
type Catalog struct {
	options  Options
	own      datadir.Own
	mirror   *datadir.Mirror // nil unless the operator's files come from the store
	folder   *datadir.Folder
	profiles func() (readBy, error)

	// use is read-held by each call, and held alone to replace or close the index.
	use    sync.RWMutex
	closed bool
	// stopUpkeep is set once there is a handler.
	stopUpkeep func()
	// local returns the operator's dictionaries that are in use.
	local func() *dictionaries.Local

	// mutex guards the index while it is opened, which the first call that needs it does.
	mutex         sync.Mutex
	index         *datadir.Index
	service       *query.Service
	stopFollowing func()
	// copyUses counts the searches for which a private copy had to catch up.
	copyUses atomic.Int64
}

// readBy is the standards with the operator's extensions, and the options that read files by them.
type readBy struct {
	set     profile.Set
	reading ingest.Options
}

var errClosed = errors.New("the catalog is closed")

// Open opens a catalog, or creates one. The context bounds only the opening.
func Open(ctx context.Context, options Options) (_ *Catalog, err error) {
	if options.Folder == "" && (options.Store == "" || len(options.Cluster.URLs) == 0) {
		return nil, errors.New("a catalog needs a folder, or both a store and a cluster")
	}
	options.Logger = cmp.Or(options.Logger, slog.Default())
	if options.Analyzer == nil {
		options.Analyzer = analyzer.New()
	}
	c := &Catalog{options: options, own: datadir.Own{Folder: options.Folder, Profiles: options.Profiles, Dictionaries: options.Dictionaries}}
	c.profiles = sync.OnceValues(func() (by readBy, err error) {
		by.reading.Language = options.Language
		by.set, err = c.own.ReadProfiles(&by.reading)
		return by, err
	})
	if err := c.open(ctx); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Catalog) open(ctx context.Context) (err error) {
	o := &c.options
	if o.Store != "" && o.Profiles+o.Dictionaries == "" {
		if c.mirror, err = datadir.OpenMirror(ctx, o.Store); err != nil {
			return err
		}
		c.own.Folder = c.mirror.Path
	}
	local, err := c.own.ReadDictionaries()
	if err != nil {
		return err
	}
	o.Analyzer = o.Analyzer.With(local)
	c.local = o.Analyzer.Local
	open := datadir.Open
	if o.MustExist {
		open = datadir.OpenExisting
	}
	c.folder, err = open(ctx, datadir.Location{Folder: o.Folder, Store: o.Store, Cluster: o.Cluster}, o.Analyzer, o.Logger)
	if err != nil || !o.WillServe {
		return err
	}
	_, err = c.profiles()
	return cmp.Or(c.folder.ClaimServing(), err)
}

// Close waits for the calls under way, and closes the catalog. Stop serving its handler first.
func (c *Catalog) Close() error {
	c.use.Lock()
	defer c.use.Unlock()
	if c.closed {
		return nil
	}
	if c.closed = true; c.stopUpkeep != nil {
		c.stopUpkeep()
	}
	err := c.closeIndex()
	if c.folder != nil {
		err = errors.Join(err, c.folder.Close())
	}
	if c.mirror != nil {
		err = errors.Join(err, c.mirror.Close())
	}
	return err
}

// using runs work unless the catalog is closed, which waits for it.
func (c *Catalog) using(work func() error) error {
	c.use.RLock()
	defer c.use.RUnlock()
	if c.closed {
		return errClosed
	}
	return work()
}
