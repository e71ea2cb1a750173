package main

import (
	"flag"
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dlclark/regexp2"
	"github.com/google/go-cmp/cmp"
	library "github.com/mozillazg/go-pinyin"
	"golang.org/x/text/encoding/simplifiedchinese"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/storage/datadir"
	"searchd/internal/testenv"
	"searchd/query"
)

var update = flag.Bool("update", false, "write testdata/rankings.golden anew")

// rankedCorpus is a service on the real corpus, which the workplace has loaded.
type rankedCorpus struct {
	workplace
	*query.Service
	titles []string
}

func (w workplace) rankedCorpus() rankedCorpus {
	folder, err := datadir.Open(w.Context(), datadir.Location{Folder: "searchd-data"}, testenv.Analyzer(), slog.Default())
	w.check(err)
	index, err := folder.TryIndex(w.Context())
	w.check(err)
	w.Cleanup(func() { w.check(index.Close()); w.check(folder.Close()) })
	c := rankedCorpus{workplace: w, Service: query.New(index.Engine, folder.Store, testenv.Analyzer())}
	w.check(folder.Store.Each(w.Context(), func(r *catalog.Record) error {
		if r.HiddenReason() == "" {
			c.titles = append(c.titles, r.Title)
		}
		return nil
	}))
	return c
}

func (c rankedCorpus) ask(text string) *query.Response {
	response, err := c.Search(c.Context(), query.Request{Text: text, Facets: []string{}})
	c.check(err)
	return response
}

// checkKnownTitles types titles as people might. Pinyin and homophones come from the
// library a character at a time, and so not from the code under test.
func (c rankedCorpus) checkKnownTitles(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 21063))
	reading := func(r rune) string { return strings.Join(library.LazyConvert(string(r), nil), "") }
	traditional, homophones := map[rune]rune{}, map[string][]rune{}
	for _, row := range dictionaries.Table("variants") {
		for pair := range strings.FieldsSeq(row[0]) {
			traditional[[]rune(pair)[1]] = []rune(pair)[0]
		}
	}
	for code := 0xB0A1; code <= 0xD7F9; code++ { // the common characters of GB2312
		if text, _ := simplifiedchinese.GBK.NewDecoder().Bytes([]byte{byte(code >> 8), byte(code)}); code&0xFF > 0xA0 {
			r := []rune(string(text))[0]
			homophones[reading(r)] = append(homophones[reading(r)], r)
		}
	}
	each := func(change func(rune) string) func(string) string {
		return func(title string) (typed string) {
			for _, r := range title {
				if changed := change(r); changed != "" && changed != "\x00" {
					typed += changed
				} else {
					typed += string(r)
				}
			}
			return typed
		}
	}
	for _, way := range []struct {
		name    string
		within  int
		percent float64
		typed   func(title string) string
	}{
		{"as it is", 1, 99, func(title string) string { return title }},
		{"traditional", 10, 99, each(func(r rune) string { return string(traditional[r]) })},
		{"pinyin", 10, 95, each(reading)},
		{"pinyin with spaces", 10, 95, each(func(r rune) string {
			return strings.TrimSpace(reading(r)) + strings.Repeat(" ", min(len(reading(r)), 1))
		})},
		{"one homophone", 10, 90, func(title string) string {
			runes := []rune(title)
			for _, i := range random.Perm(len(runes)) {
				if others := slices.DeleteFunc(slices.Clone(homophones[reading(runes[i])]), func(r rune) bool { return r == runes[i] }); reading(runes[i]) != "" && len(others) > 0 {
					runes[i] = others[random.IntN(len(others))]
					break
				}
			}
			return string(runes)
		}},
	} {
		const samples = 500
		found := 0
		for range samples {
			title := c.titles[random.IntN(len(c.titles))]
			typed := []rune(way.typed(title))
			hits := c.ask(string(typed[:min(len(typed), 500)])).Hits
			if slices.ContainsFunc(hits[:min(len(hits), way.within)], func(hit query.Hit) bool { return hit.Title == title }) {
				found++
			} else if testing.Verbose() {
				t.Logf("%s misses %s", string(typed), title)
			}
		}
		if t.Logf("%s: in the first %d for %d of %d", way.name, way.within, found, samples); float64(100*found) < way.percent*samples {
			t.Errorf("%s is below %v%%", way.name, way.percent)
		}
	}
}

// checkCatalogQueries measures precision as ../shared/relevance/README.md defines it, and holds each kind of query to a floor.
// Under auto, a query that has hits under all must have just those.
func (c rankedCorpus) checkCatalogQueries(t *testing.T, path string, floors map[string]float64) {
	table, err := os.ReadFile(path)
	c.check(err)
	holds := func(rule, text string) bool {
		found, err := regexp2.MustCompile(rule, regexp2.None).MatchString(text)
		c.check(err)
		return found
	}
	sums, counts := map[string]float64{}, map[string]float64{}
	for _, row := range dictionaries.Rows(string(table))[1:] {
		relevant, _ := strconv.Atoi(row[4])
		kind, response, places, precision := row[0], c.ask(row[1]), min(10, relevant), 0.0
		for _, hit := range response.Hits[:min(len(response.Hits), places)] {
			where := hit.Source + " " + hit.Title
			for _, provider := range hit.Providers {
				where += " " + provider.Name
			}
			if holds(row[2], hit.Title) && holds(row[3], where) {
				precision += 1 / float64(places)
			}
		}
		strict, err := c.Search(c.Context(), query.Request{Text: row[1], Match: "all", Facets: []string{}})
		if c.check(err); strict.Total > 0 && (response.Relaxed || response.Total != strict.Total) {
			t.Errorf("%s has %d hits under all, and %d under auto", row[1], strict.Total, response.Total)
		}
		if fix := response.Correction; fix != nil && fix.Applied && kind != "typo" && precision < 0.5 {
			t.Errorf("%s is corrected to %s, which does harm", row[1], fix.Text)
		}
		sums[kind], sums["all"], counts[kind], counts["all"] = sums[kind]+precision, sums["all"]+precision, counts[kind]+1, counts["all"]+1
	}
	for _, kind := range slices.Sorted(maps.Keys(floors)) {
		mean := sums[kind] / counts[kind]
		if t.Logf("%-8s %.3f", kind, mean); !(mean >= floors[kind]) {
			t.Errorf("%s is below %v", kind, floors[kind])
		}
	}
}

// checkGolden compares the first hits of some queries with a file, so that a change of ranking shows as a diff.
// It holds ids, since the titles are other people's data; -v prints those.
func (c rankedCorpus) checkGolden(t *testing.T, path string) {
	want, err := os.ReadFile(path)
	c.check(err)
	got := ""
	for _, row := range dictionaries.Rows(string(want)) {
		response := c.ask(row[0])
		got += fmt.Sprint(row[0], "\t", response.Total)
		if response.Correction != nil {
			got += " for " + response.Correction.Text
		}
		for _, hit := range response.Hits[:min(len(response.Hits), 5)] {
			got += "\t" + hit.ID[:8]
			t.Log(row[0], hit.ID[:8], hit.Title)
		}
		got += "\n"
	}
	if *update {
		c.check(os.WriteFile(path, []byte(got), 0o600))
	} else if diff := cmp.Diff(string(want), got); diff != "" {
		t.Errorf("if the change is meant, run with -update (-want +got):\n%s", diff)
	}
}
