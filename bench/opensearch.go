//go:build linux

package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"os"
	"runtime"
	"sync"

	"github.com/go-json-experiment/json"
)

type object = map[string]any

func encoded(value object) []byte {
	text, _ := json.Marshal(value) // it has only strings and numbers
	return text
}

func (r *run) opensearch() *server {
	return &server{run: r, name: "OpenSearch", request: opensearchRequest,
		arguments: func(port string) []string { return []string{peers, "OpenSearchNode", r.path("opensearch"), port} },
	}
}

// opensearchRequest matches in one field that has all of the text, which is OpenSearch's fastest way to search several.
func opensearchRequest(s search) (method, path string, body []byte) {
	counts := object{}
	for _, name := range facets {
		counts[name] = object{"terms": object{"field": name, "size": 50}}
	}
	request, clauses := object{"size": 10, "track_total_hits": true, "aggs": counts, "_source": []string{"title", "abstract", "record"}}, object{}
	clauses["must"], clauses["should"] = object{"match": object{"text": object{"query": s.words, "operator": "and"}}}, object{"match": object{"title": s.words}}
	if s.isPhrase() {
		clauses["must"] = object{"match_phrase": object{"text": s.words}}
	}
	if s.category != "" {
		clauses["filter"] = object{"term": object{"category": s.category}}
	}
	if s.words == "" {
		request["sort"] = object{"date": "desc"}
	} else {
		request["query"] = object{"bool": clauses}
		request["highlight"] = object{"require_field_match": false, "fields": object{"title": object{}, "abstract": object{}}}
	}
	return http.MethodPost, "/catalog/_search?request_cache=false", encoded(request)
}

func mapping() []byte {
	properties := object{
		"record": object{"type": "object", "enabled": false}, "date": object{"type": "integer"},
		"text": object{"type": "text", "analyzer": "smartcn"}, "others": object{"type": "text", "index": false, "copy_to": "text"},
		// With offsets in the postings, a highlight needs no analysis.
		"title":    object{"type": "text", "analyzer": "smartcn", "index_options": "offsets", "copy_to": "text"},
		"abstract": object{"type": "text", "analyzer": "smartcn", "index_options": "offsets", "copy_to": "text"},
	}
	for _, name := range facets {
		properties[name] = object{"type": "keyword", "eager_global_ordinals": true}
	}
	return encoded(object{"settings": object{"number_of_shards": 1, "number_of_replicas": 0, "refresh_interval": -1}, "mappings": object{"properties": properties}})
}

// bulkLoad returns once a file of bulk actions is durable and searchable.
func (s *server) bulkLoad(path string) error {
	const linesInBatch = 2 * 2500
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	var senders sync.WaitGroup
	batches, failures := make(chan []byte), make([]error, runtime.NumCPU())
	for i := range failures {
		senders.Go(func() {
			var answer bytes.Buffer
			for batch := range batches {
				err := s.call(http.MethodPost, "/catalog/_bulk?filter_path=errors,items.*.error", batch, &answer)
				if err == nil && !bytes.Contains(answer.Bytes(), []byte(`"errors":false`)) {
					err = fmt.Errorf("a bulk request failed: %.500s", &answer)
				}
				failures[i] = errors.Join(failures[i], err)
			}
		})
	}
	var batch []byte
	lines := bufio.NewScanner(file)
	lines.Buffer(nil, 16<<20)
	for n := 1; lines.Scan(); n++ {
		if batch = append(append(batch, lines.Bytes()...), '\n'); n%linesInBatch == 0 {
			batches <- batch
			batch = nil
		}
	}
	if batch != nil {
		batches <- batch
	}
	close(batches)
	senders.Wait()
	return errors.Join(append(failures, lines.Err(), s.call(http.MethodPost, "/catalog/_refresh", nil, &bytes.Buffer{}))...)
}
