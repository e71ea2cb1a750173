package opensearch

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// ErrStale is the cause that an OpenSearch index gives when it is missing, or was built by another release or with
// other dictionaries. Rebuild mends that. Searches fail meanwhile only if ErrUnavailable is a cause too.
var ErrStale = errors.New("the index must be built anew")

// Options configure Open and Rebuild.
type Options struct {
	// URLs are nodes of one cluster, like https://user:password@host:9200/name. The credentials and the name
	// need stand only in one. The name is an alias that this package keeps, and is "searchd" by default.
	URLs []string
	// RootCAs, if set, are the PEM certificates that are trusted in place of the system's.
	RootCAs []byte
	// Shards and Replicas are for a new index. Zero and nil mean as the last one had, and at first 1 and 1.
	Shards   int
	Replicas *int
	// Analyzer must be the one that queries are cut with.
	Analyzer *analyzer.Analyzer
	// Epoch names the sequence that the index follows.
	Epoch string
}

// Name returns that of the index, or what is wrong with the URLs, RootCAs, Shards or Replicas.
func (o Options) Name() (string, error) {
	_, name, err := o.settings()
	return name, err
}

type clusterEngine struct {
	engine.Sealed
	*cluster
	// alias is what every call names, so that none can create an index by mistake.
	alias    string
	analyzer *analyzer.Analyzer
	built    provenance

	// usable is true while Verify last found that searches would be right.
	usable atomic.Bool
}

// provenance is what an index was built for.
type provenance struct {
	Epoch    string `json:"epoch"`
	Release  string `json:"release"`
	Operator string `json:"dictionaries"`
}

// notes is what an index keeps in the _meta of its mapping.
type notes struct {
	Built    provenance `json:"built"`
	Shards   int        `json:"shards"`
	Replicas *int       `json:"replicas"`
	// Purges is how many are left of an erasure, and PurgeAt when the next is due, in seconds since 1970.
	Purges  int   `json:"purges"`
	PurgeAt int64 `json:"purge_at"`
}

// Open returns an engine on a cluster, which it does not call yet. Any number of
// processes may search it. They must take turns to Apply, and a Change's Sequence must be its own.
// One should Apply a batch, even an empty one, every minute: that finishes erasures, and shows that the index is in use.
func Open(options Options) (engine.Engine, error) {
	return open(options)
}

func open(options Options) (*clusterEngine, error) {
	if options.Analyzer == nil {
		return nil, errors.New("an index needs an analyzer")
	}
	c, name, err := connect(options)
	if err != nil {
		return nil, err
	}
	release := fmt.Sprintf("%d %s %s", document.Layout, options.Analyzer.With(nil).Fingerprint(), dictionaries.Fingerprint())
	return &clusterEngine{
		cluster: c, alias: name, analyzer: options.Analyzer,
		built: provenance{Epoch: options.Epoch, Release: release, Operator: options.Analyzer.Local().Fingerprint()},
	}, nil
}

// probe bounds the calls that have no context of their own.
func probe() (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.Background(), 15*time.Second)
}

func (e *clusterEngine) notes(ctx context.Context) (notes, error) {
	var byIndex map[string]struct {
		Mappings struct {
			Notes notes `json:"_meta"`
		} `json:"mappings"`
	}
	err := e.call(ctx, http.MethodGet, "/"+e.alias+"/_mapping", nil, &byIndex)
	for _, index := range byIndex {
		return index.Mappings.Notes, nil
	}
	if err == nil || statusOf(err) == http.StatusNotFound {
		err = fmt.Errorf("%w (%w: %s is missing)", engine.ErrUnavailable, ErrStale, e.alias)
	}
	return notes{}, err
}

func (e *clusterEngine) Verify() error {
	ctx, cancel := probe()
	defer cancel()
	_, err := e.verify(ctx)
	return err
}

func (e *clusterEngine) verify(ctx context.Context) (notes, error) {
	n, err := e.notes(ctx)
	switch {
	case err != nil:
	case n.Built.Epoch != e.built.Epoch:
		err = fmt.Errorf("%w (%s is another catalog's; name another index, or take it over with 'searchd reindex --overwrite')", engine.ErrUnavailable, e.alias)
	case n.Built.Release != e.built.Release:
		err = e.otherRelease(ctx)
	case n.Built != e.built:
		err = fmt.Errorf("%w: it was built with other dictionaries", ErrStale)
	}
	e.usable.Store(err == nil || (errors.Is(err, ErrStale) && !errors.Is(err, engine.ErrUnavailable)))
	return n, err
}

// checkUsable costs a call only until Verify has found the index usable.
func (e *clusterEngine) checkUsable(ctx context.Context) error {
	if e.usable.Load() {
		return nil
	}
	if _, err := e.verify(ctx); !e.usable.Load() {
		return err
	}
	return nil
}

// These are the ids of empty documents whose versions, which never go back, are the index's
// sequence and the time of the last Apply in seconds since 1970.
const sequenceID, appliedAtID = "sequence", "applied-at"

// otherRelease leaves an index to the release that is using it, or two would rebuild it in turns for ever.
func (e *clusterEngine) otherRelease(ctx context.Context) error {
	const abandoned = 2 * time.Minute
	appliedAt, err := e.versionOf(ctx, appliedAtID)
	switch {
	case err != nil && statusOf(err) != http.StatusNotFound:
		return err
	case time.Since(time.Unix(appliedAt, 0)) < abandoned:
		return fmt.Errorf("%w (another release of searchd has used %s in the last %v)", engine.ErrUnavailable, e.alias, abandoned)
	default:
		return fmt.Errorf("%w (%w: another release built it)", engine.ErrUnavailable, ErrStale)
	}
}

func (e *clusterEngine) Sequence() (int64, error) {
	ctx, cancel := probe()
	defer cancel()
	if err := e.checkUsable(ctx); err != nil {
		return 0, err
	}
	return e.versionOf(ctx, sequenceID)
}

func (e *clusterEngine) versionOf(ctx context.Context, id string) (int64, error) {
	var found struct {
		Version int64 `json:"_version"`
	}
	err := e.call(ctx, http.MethodGet, "/"+e.alias+"/_doc/"+id+"?_source=false", nil, &found)
	return found.Version, err
}
