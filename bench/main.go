//go:build linux

// Command bench measures searchd beside a real OpenSearch over HTTP, and beside Lucene in process, or compares its two back ends.
// It runs on Linux, from the root of the repository. docs/performance.md has the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
)

// run is one benchmark, and its settings.
type run struct {
	ctx               context.Context
	corpus, work      string
	records, perClass int
	heap              string
	shared            bool
	// loaded is the seconds that searchd's load took.
	loaded float64
}

func main() {
	r := &run{}
	flag.StringVar(&r.corpus, "corpus", "../shared/corpus/portals", "the `path` of the records")
	flag.IntVar(&r.records, "records", 0, "generate this `number` of records from the corpus, in place of its own")
	flag.IntVar(&r.perClass, "queries", 200, "the `number` of queries in each class")
	flag.StringVar(&r.heap, "heap", "1g", "the `size` of OpenSearch's heap")
	flag.StringVar(&r.work, "keep", "", "a `folder` to keep the data and the logs in")
	flag.BoolVar(&r.shared, "shared", false, "compare searchd's two back ends instead, under .ci/with-back-ends")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	r.ctx = ctx
	err := r.inFolder()
	if stop(); err != nil {
		log.Fatal(err)
	}
}

func (r *run) inFolder() (err error) {
	if r.work != "" {
		err = os.Mkdir(r.work, 0o700)
	} else if r.work, err = os.MkdirTemp("", "searchd-bench-"); err == nil {
		defer func() { err = errors.Join(err, os.RemoveAll(r.work)) }()
	}
	if err != nil {
		return err
	}
	for _, build := range [][]string{{"go", "build", "-o", r.path("searchd"), "./cmd/searchd"}, {peers}} {
		if output, err := r.command(build...).CombinedOutput(); err != nil {
			return fmt.Errorf("%v: %w\n%s", build, err, output)
		}
	}
	if r.shared {
		return r.compareBackEnds()
	}
	return r.compare()
}

const peers = "bench/peers/run"

func (r *run) path(name string) string { return filepath.Join(r.work, name) }

func (r *run) command(words ...string) *exec.Cmd {
	command := exec.CommandContext(r.ctx, words[0], words[1:]...) //nolint:gosec // the benchmark's own programs
	command.Env = append(os.Environ(), "PEER_HEAP="+r.heap, "SEARCHD_DATA="+r.path("searchd-data"))
	return command
}
