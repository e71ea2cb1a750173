//go:build linux

package main

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

// sample is one answered search.
type sample struct {
	class string
	took  time.Duration
	hits  int
}

type samples []sample

var totalPattern = regexp.MustCompile(`^\{"total":(\d+)|"hits":\{"total":\{"value":(\d+)`)

// ask puts searches to a server from several clients, each of which waits for one answer before it asks again.
func (s *server) ask(searches []search, clients int) (samples, time.Duration, error) {
	type request struct {
		method, path string
		body         []byte
	}
	requests, taken, failures := make([]request, len(searches)), make(samples, len(searches)), make([]error, clients)
	for i, search := range searches {
		requests[i].method, requests[i].path, requests[i].body = s.request(search)
	}
	var next atomic.Int64
	var all sync.WaitGroup
	began := time.Now()
	for c := range clients {
		all.Go(func() {
			var answer bytes.Buffer
			for i := next.Add(1) - 1; int(i) < len(requests) && failures[c] == nil; i = next.Add(1) - 1 {
				start := time.Now()
				failures[c] = s.call(requests[i].method, requests[i].path, requests[i].body, &answer)
				taken[i] = sample{class: searches[i].class, took: time.Since(start)}
				if match := totalPattern.FindSubmatch(answer.Bytes()[:min(answer.Len(), 200)]); match != nil {
					taken[i].hits, _ = strconv.Atoi(string(match[1]) + string(match[2]))
				}
			}
		})
	}
	all.Wait()
	return taken, time.Since(began), errors.Join(failures...)
}

func (all samples) of(class string) samples {
	return slices.DeleteFunc(slices.Clone(all), func(s sample) bool { return s.class != class })
}

// mean returns milliseconds and hits.
func (all samples) mean() (took, hits float64) {
	for _, s := range all {
		took, hits = took+s.took.Seconds()*1000/float64(len(all)), hits+float64(s.hits)/float64(len(all))
	}
	return took, hits
}

// p99 returns milliseconds, by nearest rank.
func (all samples) p99() float64 {
	sorted := slices.SortedFunc(slices.Values(all), func(a, b sample) int { return int(a.took - b.took) })
	return sorted[(99*len(sorted)+99)/100-1].took.Seconds() * 1000
}
