//go:build linux

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"os"
	"reflect"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"searchd/catalog"
	"searchd/internal/storage/datadir"
	"searchd/query"
)

// compareBackEnds puts the workload to the embedded back end and to PostgreSQL with OpenSearch, and fails if any answer differs.
func (r *run) compareBackEnds() error {
	embedded, shared := datadir.Location{Folder: r.path("searchd-data")}, datadir.Location{Store: os.Getenv("SEARCHD_TEST_STORE")}
	node := os.Getenv("SEARCHD_TEST_INDEX")
	if shared.Cluster.URLs = []string{node + "/bench"}; node == "" || shared.Store == "" {
		return errors.New("-shared needs a PostgreSQL and an OpenSearch; run it under .ci/with-back-ends")
	}
	corpus, err := readCorpus(r.corpus)
	if err != nil {
		return err
	}
	count, err := r.prepare(corpus)
	if err == nil {
		_, err = r.ingest()
	}
	if err != nil {
		return err
	}
	fmt.Printf("%d records\n\n| | Embedded | Shared | Shared ÷ embedded |\n|---|---|---|---|\n", count)
	if err := r.loadShared(shared, node); err != nil {
		return err
	}

	log.Print("comparing answers")
	w, classes := newWorkload(corpus), slices.Concat(sharedClasses, ownClasses)
	warming, searches := w.mix(classes, (r.perClass+1)/2), w.mix(classes, r.perClass)
	var answers [2][]answer
	var taken [2]samples
	for side, place := range []datadir.Location{embedded, shared} {
		err := r.withCatalog(place, func(c opened) (err error) {
			if _, _, err = c.answers(r.ctx, warming); err == nil {
				answers[side], taken[side], err = c.answers(r.ctx, searches)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	printClasses("Embedded", "shared", taken[0], taken[1])
	differing := 0
	for i, s := range searches {
		if !reflect.DeepEqual(answers[0][i], answers[1][i]) {
			differing++
			log.Printf("the answers to %+v differ", s)
		}
	}
	if fmt.Printf("\n%d of %d queries have the same matches, total, facets and first page.\n", len(searches)-differing, len(searches)); differing > 0 {
		return errors.New("the back ends disagree")
	}
	return nil
}

func (r *run) loadShared(place datadir.Location, node string) error {
	log.Print("loading PostgreSQL and OpenSearch")
	began := time.Now()
	output, err := r.command(r.path("searchd"), "ingest", "--store", place.Store, "--index", place.Cluster.URLs[0],
		"--index-shards", "3", "--index-replicas", "0", r.path("records.jsonl")).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	row("Seconds from file to durable and searchable", r.loaded, time.Since(began).Seconds())

	database, err := pgx.Connect(r.ctx, place.Store)
	if err != nil {
		return err
	}
	var stored int
	var indexed bytes.Buffer
	cluster := &server{run: r, name: "OpenSearch", url: node}
	err = errors.Join(database.QueryRow(r.ctx, "SELECT pg_total_relation_size('records') >> 20").Scan(&stored), database.Close(r.ctx),
		cluster.call(http.MethodPost, "/bench/_flush", nil, &indexed), cluster.call(http.MethodGet, "/_cat/indices/bench?h=pri.store.size&bytes=mb", nil, &indexed))
	fmt.Printf("\nPostgreSQL takes %d MiB, and one copy of the index %s MiB.\n", stored, bytes.TrimSpace(indexed.Bytes()))
	return err
}

// answer is all that a search gives, and the ids of all its hits.
type answer struct {
	*query.Response
	suggestions []query.Suggestion
	matches     idList
}

// idList is a store that only notes what it is asked for.
type idList []string

func (l *idList) Records(_ context.Context, ids []string) (map[string]*catalog.Record, error) {
	*l = append(*l, ids...)
	return nil, nil
}

func (c opened) answers(ctx context.Context, searches []search) (all []answer, taken samples, err error) {
	service, listed := query.New(c.engine, c.store, c.analyzer), map[search]bool{}
	for _, s := range searches {
		a, request, began := answer{Response: &query.Response{}}, s.request(), time.Now()
		if s.class == "suggestion" {
			a.suggestions, err = service.Suggest(ctx, s.words, catalog.Public)
		} else {
			a.Response, err = service.Search(ctx, request)
		}
		if err != nil {
			return nil, nil, err
		}
		taken, a.NextCursor = append(taken, sample{s.class, time.Since(began), a.Total}), ""
		if request.Sort = "id"; a.Total > len(a.Hits) && !listed[s] {
			listed[s] = true
			if err := query.New(c.engine, &a.matches, c.analyzer).Each(ctx, request, nil); err != nil {
				return nil, nil, err
			}
		}
		all = append(all, a)
	}
	return all, taken, nil
}
