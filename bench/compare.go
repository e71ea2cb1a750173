//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"searchd/catalog"
)

// row prints a figure of both sides, and the second over the first.
func row(what string, ours, theirs float64) {
	fmt.Printf("| %s | %.4g | %.4g | %.2f |\n", what, ours, theirs, theirs/ours)
}

func (r *run) compare() error {
	log.Print("preparing the records")
	corpus, err := readCorpus(r.corpus)
	if err != nil {
		return err
	}
	w := newWorkload(corpus)
	count, err := r.prepare(corpus)
	if err != nil {
		return err
	}
	debug.FreeOSMemory()
	ours, theirs := r.searchd(), r.opensearch()
	defer ours.stop()
	defer theirs.stop()
	fmt.Printf("%d records\n\n| | searchd | OpenSearch | Times better |\n|---|---|---|---|\n", count)
	if err := r.load(theirs); err != nil {
		return err
	}

	warming := slices.Concat(w.mix(sharedClasses, (r.perClass+3)/4), w.mix(textClasses, 5*r.perClass))
	first := w.mix(textClasses, 20)
	cold, err := startBoth(ours, theirs, first, warming, w.mix(ownClasses, 2*r.perClass))
	if err != nil {
		return err
	}
	timed := w.mix(sharedClasses, r.perClass)
	idle, err := r.overHTTP(ours, theirs, w, timed)
	if err != nil {
		return err
	}
	warm, _, err := ours.ask(first, 1)
	if err != nil {
		return err
	}
	coldMean, _ := cold.mean()
	warmMean, _ := warm.mean()
	fmt.Printf("\nsearchd's first %d searches after a start take %.2f ms each, %.1f times as long as when it is warm.\n", len(first), coldMean, coldMean/warmMean)

	fmt.Printf("Its store takes %d MiB, and its index %d MiB.\n", r.mebibytes("searchd-data/catalog.db"), r.mebibytes("searchd-data/index.bleve/store/*"))

	log.Print("timing searchd and Lucene in process")
	if err := r.inProcess(warming, timed); err != nil {
		return err
	}
	log.Print("timing searches during an ingest")
	return r.duringIngest(ours, w, idle.p99())
}

// mebibytes sums the sizes of the files that match a pattern.
func (r *run) mebibytes(pattern string) (size int64) {
	files, _ := filepath.Glob(r.path(pattern)) // the pattern is sound
	for _, file := range files {
		if info, err := os.Stat(file); err == nil {
			size += info.Size()
		}
	}
	return size >> 20
}

// startBoth times each side's start, and then warms them. It returns how searchd's first searches went.
func startBoth(ours, theirs *server, first, warming, ownWarming []search) (cold samples, err error) {
	log.Print("starting and warming both")
	var started [2]time.Duration
	for i, s := range []*server{ours, theirs} {
		if started[i], err = s.start(func() error { _, _, err := s.ask(warming[:1], 1); return err }); err == nil && s == ours {
			cold, _, err = s.ask(first, 1)
		}
		if err != nil {
			return nil, err
		}
	}
	row("Seconds from start to first answer", started[0].Seconds(), started[1].Seconds())
	if _, _, err = inTurn([]*server{ours, theirs}, warming, 8); err == nil {
		_, _, err = ours.ask(ownWarming, 8)
	}
	return cold, err
}

// overHTTP stops OpenSearch when it is done with it, and returns how searchd answered the timed searches.
func (r *run) overHTTP(ours, theirs *server, w *workload, timed []search) (samples, error) {
	log.Print("timing searches")
	sides := []*server{ours, theirs, ours.literally()}
	single, _, err := inTurn(sides, timed, 1)
	if err != nil {
		return nil, err
	}
	busy := w.mix(textClasses, 4*r.perClass)
	_, took, err := inTurn(sides, busy, 8)
	if err != nil {
		return nil, err
	}
	rate := func(side int) float64 { return float64(len(busy)) / took[side].Seconds() }
	for side, what := range []string{0: "Text searches a second, 8 clients", 2: "The same with `literal=true`"} {
		if what != "" {
			fmt.Printf("| %s | %.0f | %.0f | %.2f |\n", what, rate(side), rate(1), rate(side)/rate(1))
		}
	}
	awaitQuiet(sides)
	own, _, err := ours.ask(w.mix(ownClasses, r.perClass), 1)
	if err != nil {
		return nil, err
	}
	row("Peak resident MiB while serving", ours.memory("VmHWM"), theirs.memory("VmHWM"))
	row("Resident MiB at the end, without mapped files", ours.memory("RssAnon"), theirs.memory("RssAnon"))
	theirs.stop()
	printClasses("searchd", "OpenSearch", slices.Concat(single[0], own), single[1])
	printClasses("searchd, literal", "OpenSearch", single[2], single[1])
	return single[0], nil
}

func (r *run) prepare(corpus []*catalog.Record) (count int, err error) {
	records, count := slices.Values(corpus), len(corpus)
	if r.records > 0 {
		records, count = generated(corpus, r.records, "r"), r.records
	}
	return count, errors.Join(
		writeLines(r.path("records.jsonl"), records, asItIs), writeLines(r.path("bulk.jsonl"), records, asBulkAction),
		writeLines(r.path("more.jsonl"), generated(corpus, min(count/5, 20_000), "more"), asItIs))
}

// ingest returns the peak of its resident memory.
func (r *run) ingest() (peak float64, err error) {
	log.Print("loading searchd")
	began, ingest := time.Now(), r.command(r.path("searchd"), "ingest", r.path("records.jsonl"))
	var output bytes.Buffer
	ingest.Stderr = &output
	if err := ingest.Start(); err != nil {
		return 0, err
	}
	// The peak that the system reports at its end would include this process's own, from before the exec.
	loader := &server{process: ingest}
	for now := loader.memory("VmHWM"); now > 0; now = loader.memory("VmHWM") {
		peak = now
		time.Sleep(20 * time.Millisecond)
	}
	if err := ingest.Wait(); err != nil {
		return 0, fmt.Errorf("%w\n%s", err, &output)
	}
	r.loaded = time.Since(began).Seconds()
	return peak, nil
}

func (r *run) load(theirs *server) error {
	peak, err := r.ingest()
	if err != nil {
		return err
	}
	log.Print("loading OpenSearch")
	var answer bytes.Buffer
	if _, err := theirs.start(func() error { return theirs.call(http.MethodPut, "/catalog", mapping(), &answer) }); err != nil {
		return err
	}
	defer theirs.stop()
	began := time.Now()
	if err := theirs.bulkLoad(r.path("bulk.jsonl")); err != nil {
		return err
	}
	row("Seconds from file to durable and searchable", r.loaded, time.Since(began).Seconds())
	row("Peak resident MiB while loading", peak, theirs.memory("VmHWM"))
	// Untimed: it searches fastest with one segment, and starts fastest with nothing in its log.
	return errors.Join(theirs.call(http.MethodPost, "/catalog/_forcemerge?max_num_segments=1", nil, &answer), theirs.call(http.MethodPost, "/catalog/_flush", nil, &answer))
}

// inTurn gives the sides the same searches in short turns, so that a machine whose speed varies favours neither.
func inTurn(sides []*server, searches []search, clients int) (taken []samples, took []time.Duration, err error) {
	const turns = 5
	taken, took = make([]samples, len(sides)), make([]time.Duration, len(sides))
	for part := range slices.Chunk(searches, (len(searches)+turns-1)/turns) {
		for i, s := range sides {
			awaitQuiet(sides)
			answered, elapsed, err := s.ask(part, clients)
			if err != nil {
				return taken, took, err
			}
			taken[i], took[i] = append(taken[i], answered...), took[i]+elapsed
		}
	}
	return taken, took, nil
}

// awaitQuiet lets the sides finish compiling, merging and collecting, so that neither pays for the other's.
func awaitQuiet(sides []*server) {
	runtime.GC() // nor for the load generator's
	for began, last := time.Now(), -1; time.Since(began) < 3*time.Minute; time.Sleep(100 * time.Millisecond) {
		ticks := 0
		for _, s := range sides {
			ticks += s.ticks()
		}
		if last >= 0 && ticks-last <= 1 {
			return
		}
		last = ticks
	}
}

func printClasses(side, peer string, ours, theirs samples) {
	fmt.Printf("\n| %s / %s | Mean hits | Mean ms | p99 ms | Times faster: mean | Times faster: p99 |\n|---|---|---|---|---|---|\n", side, peer)
	for _, class := range slices.Concat(sharedClasses, ownClasses) {
		a, b := ours.of(class), theirs.of(class)
		aMean, aHits := a.mean()
		if bMean, bHits := b.mean(); len(b) > 0 {
			fmt.Printf("| %s | %.0f / %.0f | %.2f / %.2f | %.1f / %.1f | %.2f | %.2f |\n", class, aHits, bHits, aMean, bMean, a.p99(), b.p99(), bMean/aMean, b.p99()/a.p99())
		} else if len(a) > 0 {
			fmt.Printf("| %s | %.0f | %.2f | %.1f | | |\n", class, aHits, aMean, a.p99())
		}
	}
}

func (r *run) duringIngest(ours *server, w *workload, idle float64) error {
	ended := make(chan error, 1)
	go func() { ended <- r.command(r.path("searchd"), "ingest", r.path("more.jsonl")).Run() }()
	var taken samples
	for len(ended) == 0 || taken == nil {
		answered, _, err := ours.ask(w.mix(sharedClasses, 2), 1)
		if taken = append(taken, answered...); err != nil {
			return err
		}
	}
	fmt.Printf("\nsearchd's p99 is %.1f ms while an ingest runs, %.1f times its idle %.1f ms.\n", taken.p99(), taken.p99()/idle, idle)
	return <-ended
}
