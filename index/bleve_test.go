package index_test

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index"
	"searchd/internal/testenv"
)

func ExampleOpenBleve() {
	path, _ := os.MkdirTemp("", "index")
	defer os.RemoveAll(path)
	engine, _ := index.OpenBleve(index.BleveOptions{Path: path, Analyzer: analyzer.New()})
	defer engine.Close()

	ctx := context.Background()
	_ = engine.Apply(ctx, index.Batch{Sequence: 1, Changes: []index.Change{
		{ID: "a", Record: &catalog.Record{Title: "河道水位"}},
		{ID: "b", Record: &catalog.Record{Title: "公交线路"}},
	}})
	result, _ := engine.Search(ctx, index.Request{Match: index.Term{Kind: analyzer.Bigram, Text: "水位"}, Limit: 10})
	fmt.Println(result.IDs)
	// Output: [a]
}

func titled(id, title string) index.Change {
	return index.Change{ID: id, Record: &catalog.Record{ID: id, Title: title}}
}

func rankBy(unit string) index.Request {
	term := index.Term{Kind: analyzer.Unit, Text: unit}
	return index.Request{Match: term, Limit: 10, Ranking: index.Ranking{
		Terms:  []index.WeightedTerm{{Term: term, Weight: 1}},
		Fields: map[index.Field]index.FieldWeight{index.Title: {Weight: 1}, index.Abstract: {Weight: 1}},
	}}
}

func TestTiesGoToTheLaterDateThenToTheID(t *testing.T) {
	w := newWorld(t, 0)
	for _, r := range []catalog.Record{
		{ID: "d"}, {ID: "c", Published: "2020-01-01"}, {ID: "e", Published: "2019-01-01", Updated: "2024-01-01"}, {ID: "b", Updated: "2020-01-01"},
	} {
		r.Title = "水位"
		w.apply(index.Change{ID: r.ID, Record: &r})
	}
	if got := w.search(rankBy("水")).IDs; !slices.Equal(got, []string{"e", "b", "c", "d"}) {
		t.Errorf("order %v", got)
	}
}

func TestACountTooGreatForItsBitsStaysInItsField(t *testing.T) {
	w := newWorld(t, 0)
	w.apply(titled("a", strings.Repeat("水", 16)), index.Change{ID: "b", Record: &catalog.Record{Title: "河", Abstract: "水位"}})
	request := rankBy("水")
	delete(request.Ranking.Fields, index.Title)
	if got := w.search(request).IDs; !slices.Equal(got, []string{"b", "a"}) {
		t.Errorf("by the abstract alone the order is %v", got)
	}
}

func TestScoresAreRightAcrossBlocksOfALargeSegment(t *testing.T) {
	w := newWorld(t, 0)
	changes := make([]index.Change, 1<<16+500)
	var want []string
	for i := range changes {
		if changes[i] = titled(fmt.Sprintf("%06d", i), "a b"); i%50 == 0 {
			changes[i].Record.Title = "a" // shorter, so it ranks higher
			want = append(want, changes[i].ID)
		}
	}
	w.apply(changes...)
	request := rankBy("a")
	request.Limit = len(want)
	if got := w.search(request).IDs; !slices.Equal(got, want) {
		t.Errorf("the short titles do not all come first: %v", got)
	}
}

// A search for all hits scores each in full, and one for a page only those whose bound reaches it.
func TestFirstPageIsTheStartOfTheWholeOrder(t *testing.T) {
	w := newWorld(t, 7)
	for _, size := range []int{2500, 500} {
		changes := make([]index.Change, size)
		for i := range changes {
			changes[i].ID = fmt.Sprint("id", w.random.IntN(5000))
			changes[i].Record = generateRecord(w.random, changes[i].ID)
		}
		w.apply(changes...)
	}
	long := 0
	for i := range 300 {
		request := w.request(catalog.Audience(i % 2))
		if i%3 > 0 { // one with more hits
			request = w.requestFor(request.Audience, phrase(w.random, 1))
			request.Filters, request.Conditions = nil, nil
		}
		request.Limit, request.Collapse = math.MaxInt, i%5 == 0
		whole := w.search(request).IDs
		if request.Limit = 1 + i%12; len(whole) > 200 && len(request.Ranking.Terms) > 0 {
			long++
		}
		w.equal("hits", request, whole[:min(len(whole), request.Limit)], w.search(request).IDs)
	}
	if long < 30 {
		t.Errorf("only %d searches ranked many hits, so the test shows too little", long)
	}
}

func TestErasedTextLeavesTheFiles(t *testing.T) {
	const marker = "zzclassifiedzz"
	w := newWorld(t, 0)
	secret := titled("a", "水位")
	secret.Record.Providers = []catalog.Party{{Name: marker}}
	w.apply(secret, titled("b", "水质"))
	holdsMarker := func() bool {
		return slices.ContainsFunc(must(filepath.Glob(filepath.Join(w.path, "store", "*"))), func(file string) bool {
			data, _ := os.ReadFile(file)
			return bytes.Contains(data, []byte(marker))
		})
	}
	if !holdsMarker() {
		t.Fatal("the marker cannot be seen in the files, so the test shows nothing")
	}
	w.apply(index.Change{ID: "a", Erase: true})
	if got := w.search(rankBy("水")).IDs; !slices.Equal(got, []string{"b"}) {
		t.Errorf("hits %v", got)
	}
	if holdsMarker() {
		t.Error("the erased text is still on disk")
	}
}

func TestUnusableIndexStartsAgainAndSaysSo(t *testing.T) {
	each := func(pattern string, damage func(string) error) func(string) {
		return func(path string) {
			for _, file := range must(filepath.Glob(filepath.Join(path, "store", pattern))) {
				check(damage(file))
			}
		}
	}
	halve := func(file string) error { return os.Truncate(file, must(os.Stat(file)).Size()/2) }
	for name, c := range map[string]struct {
		damage func(path string)
		epoch  string
	}{
		"segments deleted":   {damage: each("*.zap", os.Remove)},
		"segments cut short": {damage: each("*.zap", halve)},
		"list overwritten":   {damage: each("root.bolt", func(f string) error { return os.WriteFile(f, bytes.Repeat([]byte("x"), 9000), 0o600) })},
		"one byte changed": {damage: each("*.zap", func(file string) error {
			data := must(os.ReadFile(file))
			data[10] ^= 1
			return os.WriteFile(file, data, 0o600)
		})},
		"another epoch": {damage: func(string) {}, epoch: "other"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, 0)
			w.churn(50)
			check(w.engine.Close())
			c.damage(w.path)
			var log bytes.Buffer
			w.engine = must(index.OpenBleve(index.BleveOptions{
				Path: w.path, Analyzer: testenv.Analyzer(), Epoch: c.epoch, Logger: slog.New(slog.NewTextHandler(&log, nil)),
			}))
			if must(w.engine.Sequence()) != 0 || w.search(index.Request{}).Total != 0 || !strings.Contains(log.String(), "rebuilt") {
				t.Errorf("sequence %d, log %q", must(w.engine.Sequence()), log.String())
			}
		})
	}
}

func TestSearchesSeeWholeBatchesWhileWritesGoOn(t *testing.T) {
	w := newWorld(t, 0)
	write := func(round int) {
		var changes []index.Change
		for i := range 40 {
			changes = append(changes, titled(fmt.Sprint(i), fmt.Sprint("水位", round)))
		}
		w.apply(changes...)
	}
	write(0)
	ctx, stop := context.WithCancel(t.Context())
	var readers sync.WaitGroup
	for range 3 {
		readers.Go(func() {
			for ctx.Err() == nil {
				if result := w.search(rankBy("水")); result.Total != 40 {
					t.Errorf("total %d", result.Total)
					return
				}
			}
		})
	}
	for round := range 25 {
		write(round)
	}
	stop()
	readers.Wait()
}
