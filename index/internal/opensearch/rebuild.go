package opensearch

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"regexp"
	"strings"
	"time"

	"searchd/index/internal/engine"
)

// Rebuild makes a new index beside any that is in use, and calls fill with it. When fill calls swap, the
// new one takes the name of the old at one stroke, and the old is deleted. One process at a time may rebuild an index.
func Rebuild(ctx context.Context, options Options, fill func(next engine.Engine, swap func(context.Context) error) error) (err error) {
	next, err := open(options)
	if err != nil {
		return err
	}
	name := next.alias
	made := name + time.Now().UTC().Format("-20060102-150405-") + strings.ToLower(rand.Text()[:4])
	defer func() {
		if err != nil {
			clearing, cancel := probe()
			defer cancel()
			_ = next.deleteUnused(clearing, name, made) // or the next rebuild does
		}
		err = errors.Join(err, next.Close())
	}()
	last, err := next.notes(ctx)
	if err != nil && !errors.Is(err, ErrStale) {
		return err
	}
	if err := next.deleteUnused(ctx, name, ""); err != nil {
		return err
	}
	n := notes{Built: next.built, Shards: cmp.Or(options.Shards, last.Shards, 1), Replicas: cmp.Or(options.Replicas, last.Replicas, new(1))}
	next.alias = made + "-filling"
	err = next.call(ctx, http.MethodPut, "/"+made, object{
		"aliases": object{next.alias: object{}}, "mappings": mapping(n),
		"settings": object{
			"number_of_shards": n.Shards, "number_of_replicas": n.Replicas, "max_result_window": resultWindow,
			"refresh_interval": "30s", "merge.policy.expunge_deletes_allowed": 0, // Apply refreshes it
		},
	}, nil)
	if err == nil {
		err = next.noteSequence(ctx, 0)
	}
	if err != nil {
		return err
	}
	return fill(next, func(ctx context.Context) error { return next.swap(ctx, name, made) })
}

// madeFor lists the indexes that rebuilds of a name have made, and says of each whether it has the name now.
func (c *cluster) madeFor(ctx context.Context, name string) (map[string]bool, error) {
	var indexes map[string]struct {
		Aliases map[string]struct{} `json:"aliases"`
	}
	err := c.call(ctx, http.MethodGet, "/"+name+"-*/_alias", nil, &indexes)
	inUse, ours := map[string]bool{}, regexp.MustCompile(`^`+regexp.QuoteMeta(name)+`-\d{8}-\d{6}-\w{4}$`)
	for index, has := range indexes {
		if ours.MatchString(index) {
			_, inUse[index] = has.Aliases[name]
		}
	}
	return inUse, err
}

// deleteUnused deletes one index, or with "" all, unless it has the name.
func (c *cluster) deleteUnused(ctx context.Context, name, only string) error {
	indexes, err := c.madeFor(ctx, name)
	for index, inUse := range indexes {
		if !inUse && cmp.Or(only, index) == index {
			err = errors.Join(err, c.call(ctx, http.MethodDelete, "/"+index, nil, nil))
		}
	}
	return err
}

func (e *clusterEngine) swap(ctx context.Context, name, made string) error {
	indexes, err := e.madeFor(ctx, name)
	if err != nil {
		return err
	}
	actions := []object{{"add": object{"index": made, "alias": name}}, {"remove": object{"index": made, "alias": e.alias}}}
	for index, inUse := range indexes {
		if inUse {
			actions = append(actions, object{"remove_index": object{"index": index}})
		}
	}
	return e.call(ctx, http.MethodPost, "/_aliases", object{"actions": actions}, nil)
}
