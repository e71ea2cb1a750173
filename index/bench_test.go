package index_test

import (
	"context"
	"iter"
	"log/slog"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index"
	"searchd/internal/intake/filelist"
	"searchd/internal/intake/importer"
	"searchd/internal/storage/datadir"
	"searchd/internal/testenv"
	"searchd/query"
)

// BenchmarkTunedPathBesideBleve runs the same requests on the real corpus, through the tuned path and through
// Bleve's own search on its own format: ten hits and four facets. "x" is how many times faster the tuned path is.
func BenchmarkTunedPathBesideBleve(b *testing.B) {
	folder, engine := loadCorpus(b)
	classes, zap := queryClasses(b, folder), blevesOwn(b, storedRecords(b, folder))
	draw := func(class string, count int) []index.Request {
		planner := &planningEngine{}
		service := query.New(planner, folder.Store, testenv.Analyzer())
		for range count {
			must(service.Search(b.Context(), query.Request{Text: classes[class](), Match: "all", Verbatim: true, Literal: true}))
		}
		return planner.requests
	}
	tunedSearch := func(r index.Request) int { return must(engine.Search(b.Context(), r)).Total }

	b.Run("suggestion", func(b *testing.B) {
		benchmarkSuggestions(b, query.New(engine, folder.Store, testenv.Analyzer()), classes["keywords"])
	})
	for _, class := range []struct {
		name  string
		count int
	}{{"keywords", 300}, {"common-word", 100}, {"rare-word", 100}, {"two-words", 100}, {"browse", 20}} {
		b.Run(class.name, func(b *testing.B) {
			var own, tuned timing
			for b.Loop() {
				new(timing).add(draw("keywords", 3000), tunedSearch)
				requests := draw(class.name, class.count)
				tuned.add(requests, tunedSearch)
				own.add(requests, func(r index.Request) int { return int(must(bleveSearch(zap, r)).Total) })
			}
			if !slices.Equal(tuned.totals, own.totals) {
				b.Fatalf("the totals differ:\ntuned %v\nBleve %v", tuned.totals, own.totals)
			}
			runs := float64(len(own.totals))
			segments, _ := shape(engine)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(segments), "segments")
			b.ReportMetric(float64(own.hits)/runs, "hits")
			b.ReportMetric(own.seconds*1000/runs, "bleve-ms")
			b.ReportMetric(tuned.seconds*1000/runs, "tuned-ms")
			b.ReportMetric(own.seconds/tuned.seconds, "x")
		})
	}
}

// benchmarkSuggestions types words a character at a time, and their pinyin a letter at a time. "x" is how
// many suggestions take as long as one search for the words, with its records and highlights.
func benchmarkSuggestions(b *testing.B, service *query.Service, draw func() string) {
	var suggesting, searching time.Duration
	suggestions, searches := 0, 0
	must(service.Suggest(b.Context(), "a", catalog.Public))
	for b.Loop() {
		for range 300 {
			words := draw()
			word, spelled := strings.Fields(words)[0], ""
			for _, token := range testenv.Analyzer().NameTokens(word) {
				if token.Kind == analyzer.Pinyin && utf8.RuneCountInString(word[token.Start:token.End]) == 1 {
					spelled += token.Term
				}
			}
			start := time.Now()
			must(service.Search(b.Context(), query.Request{Text: words}))
			searching, searches, start = searching+time.Since(start), searches+1, time.Now()
			for _, typed := range []string{word, spelled} {
				for at, r := range typed {
					must(service.Suggest(b.Context(), typed[:at+utf8.RuneLen(r)], catalog.Public))
					suggestions++
				}
			}
			suggesting += time.Since(start)
		}
	}
	each, search := suggesting.Seconds()/float64(suggestions), searching.Seconds()/float64(searches)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1000*each, "suggest-ms")
	b.ReportMetric(1000*search, "search-ms")
	b.ReportMetric(search/each, "x")
}

type timing struct {
	seconds float64
	hits    int
	totals  []int
}

func (t *timing) add(requests []index.Request, search func(index.Request) (total int)) {
	runtime.GC() // so that neither side pays for the other's garbage
	start := time.Now()
	for _, request := range requests {
		total := search(request)
		t.totals, t.hits = append(t.totals, total), t.hits+total
	}
	t.seconds += time.Since(start).Seconds()
}

// planningEngine keeps the requests that package query makes, and runs none.
type planningEngine struct {
	index.Engine
	requests []index.Request
}

func (e *planningEngine) Search(_ context.Context, request index.Request) (*index.Result, error) {
	e.requests = append(e.requests, request)
	return &index.Result{}, nil
}

func loadCorpus(b *testing.B) (*datadir.Folder, index.Engine) {
	corpus := testenv.Shared(b, "corpus/portals")
	folder := must(datadir.Open(b.Context(), datadir.Location{Folder: b.TempDir()}, testenv.Analyzer(), slog.Default()))
	followed := must(folder.TryIndex(b.Context()))
	b.Cleanup(func() { check(followed.Close()); check(folder.Close()) })
	stop := followed.Follow(b.Context())
	check(importer.New(folder.Store, importer.Options{}).Files(b.Context(), filelist.List([]string{corpus}, "", nil)))
	stop()
	check(followed.CatchUp(b.Context(), nil))
	return folder, followed.Engine
}

func storedRecords(b *testing.B, folder *datadir.Folder) iter.Seq2[string, *catalog.Record] {
	return func(yield func(string, *catalog.Record) bool) {
		for after, more := int64(0), true; more; {
			changes := must(folder.Store.Changes(b.Context(), after, 5000))
			for _, change := range changes {
				if after = change.Seq; !yield(change.ID, change.Record) {
					return
				}
			}
			more = len(changes) > 0
		}
	}
}

// queryClasses draws words from the titles. A common word is drawn as often as
// it occurs, a rare word from the distinct ones, and two words from one title.
func queryClasses(b *testing.B, folder *datadir.Folder) map[string]func() string {
	var titles [][]string
	for _, record := range storedRecords(b, folder) {
		var words []string
		for _, token := range testenv.Analyzer().Tokens(record.Title) {
			if token.Kind == analyzer.Word {
				words = append(words, token.Term)
			}
		}
		if len(words) > 1 {
			titles = append(titles, words)
		}
	}
	occurrences := slices.Concat(titles...)
	distinct := slices.Compact(slices.Sorted(slices.Values(occurrences)))
	random := rand.New(rand.NewPCG(1, 2))
	classes := map[string]func() string{
		"browse":      func() string { return "" },
		"common-word": func() string { return pick(random, occurrences) },
		"rare-word":   func() string { return pick(random, distinct) },
		"two-words": func() string {
			title := pick(random, titles)
			order := random.Perm(len(title))
			return title[order[0]] + " " + title[order[1]]
		},
	}
	classes["keywords"] = func() string { return classes[pick(random, []string{"common-word", "rare-word", "two-words"})]() }
	return classes
}
