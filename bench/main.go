//go:build linux

// Command bench measures searchd beside a real OpenSearch over HTTP, and beside Lucene in process.
// It runs on Linux, from the root of the repository. docs/performance.md has the method.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
)

// run is one benchmark, and its settings.
type run struct {
	ctx               context.Context
	corpus, work      string
	records, perClass int
	heap              string
	// What searchd took at this size: the seconds of its load, and the mean milliseconds of a search.
	loaded, searched float64
}

func main() {
	r := &run{}
	flag.StringVar(&r.corpus, "corpus", "../shared/corpus/portals", "the `path` of the records")
	sizes := flag.String("records", "0", "the `numbers` of records to generate from the corpus, with commas between; 0 for its own")
	flag.IntVar(&r.perClass, "queries", 200, "the `number` of queries in each class")
	flag.StringVar(&r.heap, "heap", "1g", "the `size` of OpenSearch's heap")
	flag.StringVar(&r.work, "keep", "", "a `folder` to keep the data and the logs in")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	r.ctx = ctx
	err := r.atSizes(strings.Split(*sizes, ","))
	if stop(); err != nil {
		log.Fatal(err)
	}
}

// atSizes compares at each size, and says how searchd's times have grown since the first.
func (r *run) atSizes(sizes []string) (err error) {
	var first *run
	for _, size := range sizes {
		sized := *r
		if sized.records, err = strconv.Atoi(size); err != nil || sized.records < 0 {
			return fmt.Errorf("-records has %q, which is no number of records", size)
		}
		if err := sized.inFolder(); err != nil {
			return err
		}
		if first = cmp.Or(first, &sized); first != &sized {
			fmt.Printf("With %.1f times the records, searchd takes %.1f times as long to load and %.1f times as long to search.\n\n",
				float64(sized.records)/float64(first.records), sized.loaded/first.loaded, sized.searched/first.searched)
		}
	}
	return nil
}

func (r *run) inFolder() (err error) {
	if r.work != "" {
		r.work = filepath.Join(r.work, strconv.Itoa(r.records))
		err = errors.Join(os.MkdirAll(filepath.Dir(r.work), 0o700), os.Mkdir(r.work, 0o700))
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
	return r.compare()
}

const peers = "bench/peers/run"

func (r *run) path(name string) string { return filepath.Join(r.work, name) }

func (r *run) command(words ...string) *exec.Cmd {
	command := exec.CommandContext(r.ctx, words[0], words[1:]...) //nolint:gosec // the benchmark's own programs
	command.Env = append(os.Environ(), "PEER_HEAP="+r.heap, "SEARCHD_DATA="+r.path("searchd-data"))
	return command
}
