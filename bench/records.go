//go:build linux

package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"searchd/catalog"
	"searchd/index"
	"searchd/ingest"
	"searchd/internal/derive"
	"searchd/internal/intake/filelist"
	"searchd/internal/metadata/facet"
	"searchd/internal/storage/store"
)

// readCorpus returns the public's view of each distinct record, so that neither side has anything to hide.
func readCorpus(path string) (records []*catalog.Record, err error) {
	seen := map[store.Digest]bool{}
	take := func(entry ingest.Entry) error {
		content, err := store.Encode(entry.Record)
		if view := entry.Record.View(catalog.Public); err == nil && view != nil && !entry.Rejected() && !seen[content.Digest] {
			view.ID, view.MetadataID, view.ResourceID = fmt.Sprint("r", len(records)), "", ""
			seen[content.Digest], records = true, append(records, view)
		}
		return err
	}
	for _, file := range filelist.List([]string{path}, "", nil) {
		_, failure := file.Read(ingest.Options{}, nil, func(options ingest.Options, r io.Reader) error {
			_, err := ingest.Read(r, options, take)
			return err
		})
		err = errors.Join(err, failure)
	}
	if len(records) == 0 {
		err = cmp.Or(err, fmt.Errorf("%s has no records", path))
	}
	return records, err
}

// generated yields records whose texts are each the start of one real record's and the end of another's.
// So words keep their frequencies, and new pairs of characters keep arising, as in a catalog that grows.
func generated(corpus []*catalog.Record, count int, prefix string) iter.Seq[*catalog.Record] {
	return func(yield func(*catalog.Record) bool) {
		random := rand.New(rand.NewPCG(uint64(count), 1)) //nolint:gosec // it must repeat
		splice := func(a, b string) string {
			first, second, share := []rune(a), []rune(b), 0.3+0.4*random.Float64()
			return strings.TrimSpace(string(first[:int(share*float64(len(first)))]) + string(second[int(share*float64(len(second))):]))
		}
		for i := range count {
			record, other := *pick(random, corpus), pick(random, corpus)
			record.ID, record.Providers = fmt.Sprint(prefix, i), pick(random, corpus).Providers
			record.Title, record.Abstract = splice(record.Title, other.Title), splice(record.Abstract, other.Abstract)
			if !yield(&record) {
				return
			}
		}
	}
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

// writeLines writes values as JSON Lines.
func writeLines(path string, records iter.Seq[*catalog.Record], values func(*catalog.Record) []any) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	for record := range records {
		for _, value := range values(record) {
			err = errors.Join(err, json.MarshalWrite(w, value), w.WriteByte('\n'))
		}
	}
	return errors.Join(err, w.Flush(), file.Close())
}

func asItIs(r *catalog.Record) []any { return []any{r} }

// asBulkAction has the texts that searchd searches and the values that it counts, worked out for OpenSearch beforehand.
func asBulkAction(r *catalog.Record) []any {
	r = derive.Of(r, nil)
	document := map[string]any{
		"title": r.Title, "abstract": r.Abstract, "date": strings.ReplaceAll(cmp.Or(r.Date(), "0"), "-", ""),
		"others": slices.Concat(r.Keywords, index.Providers.Texts(r), index.Categories.Texts(r), index.Items.Texts(r)),
	}
	for _, name := range facets {
		document[name] = facet.Values(r, name, nil)
	}
	lean := *r
	lean.Title, lean.Abstract, document["record"] = "", "", &lean
	return []any{object{"index": object{"_id": r.ID}}, document}
}
