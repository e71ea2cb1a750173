//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index"
	"searchd/internal/metadata/facet"
	"searchd/internal/storage/datadir"
	"searchd/query"
)

// noRecords makes a search stop at the ids of its hits, as Lucene's does.
type noRecords struct{}

func (noRecords) Records(context.Context, []string) (map[string]*catalog.Record, error) {
	return nil, nil
}

func (r *run) inProcess(warming, timed []search) error {
	ours, err := r.timeEngine(slices.Concat(warming, timed))
	if err != nil {
		return err
	}
	theirs, err := r.timeLucene(warming, timed)
	if err != nil {
		return err
	}
	printClasses("searchd", "Lucene", ours[len(warming):], theirs)
	return nil
}

// opened is a catalog in this process.
type opened struct {
	engine   index.Engine
	store    query.Store
	analyzer *analyzer.Analyzer
}

func (r *run) withCatalog(place datadir.Location, use func(opened) error) (err error) {
	a := analyzer.New()
	folder, err := datadir.Open(r.ctx, place, a, slog.Default())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	i, err := folder.AnyIndex(r.ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, i.Close()) }()
	if err := i.CatchUp(r.ctx, nil); err != nil {
		return err
	}
	return use(opened{i.Engine, folder.Store, a})
}

func (s search) request() query.Request {
	return query.Request{Text: s.text(), Collapse: s.collapse(), Filters: map[string][]string{facet.Category: strings.Fields(s.category)}}
}

func (r *run) timeEngine(searches []search) (taken samples, err error) {
	err = r.withCatalog(datadir.Location{Folder: r.path("searchd-data")}, func(c opened) error {
		service := query.New(c.engine, noRecords{}, c.analyzer)
		for _, s := range searches {
			request, start := s.request(), time.Now()
			request.Match, request.Verbatim, request.Literal = "all", true, true
			response, err := service.Search(r.ctx, request)
			if err != nil {
				return err
			}
			taken = append(taken, sample{s.class, time.Since(start), response.Total})
		}
		return nil
	})
	return taken, err
}

func (r *run) timeLucene(warming, timed []search) (taken samples, err error) {
	shards, _ := filepath.Glob(r.path("opensearch/data/nodes/0/indices/*/0/index")) // the pattern is sound
	if len(shards) != 1 {
		return nil, fmt.Errorf("OpenSearch has left %d shards", len(shards))
	}
	for name, searches := range map[string][]search{"warm.tsv": warming, "timed.tsv": timed} {
		var lines []byte
		for _, s := range searches {
			lines = fmt.Appendf(lines, "%s\t%t\t%s\n", s.words, s.isPhrase(), s.category)
		}
		if err := os.WriteFile(r.path(name), lines, 0o600); err != nil {
			return nil, err
		}
	}
	command := r.command(peers, "LuceneTimer", shards[0], r.path("warm.tsv"), r.path("timed.tsv"))
	command.Stderr = os.Stderr
	output, err := command.Output()
	for lines, i := strings.NewReader(string(output)), 0; err == nil && i < len(timed); i++ {
		taken = append(taken, sample{class: timed[i].class})
		_, err = fmt.Fscanln(lines, &taken[i].took, &taken[i].hits)
	}
	return taken, err
}
