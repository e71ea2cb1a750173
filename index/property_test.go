package index_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"searchd/catalog"
	"searchd/index"
	"searchd/internal/derive"
	"searchd/internal/testenv"
	"searchd/query"
)

// withoutSequences leaves out the one part of a result that tells of history, and that an engine need not give.
var withoutSequences = cmpopts.IgnoreFields(index.Result{}, "Sequences")

// world is an engine, and the records that it should hold.
type world struct {
	*testing.T
	random   *rand.Rand
	path     string
	engine   index.Engine
	records  map[string]*catalog.Record
	sequence int64
}

func newWorld(t *testing.T, seed uint64) *world {
	w := &world{T: t, random: rand.New(rand.NewPCG(seed, 21063)), path: t.TempDir(), records: map[string]*catalog.Record{}}
	w.open()
	t.Cleanup(func() { check(w.engine.Close()) })
	return w
}

func (w *world) open() {
	if testenv.OnSharedBackEnds(w) {
		w.engine = emptyCluster(w.T, clusterOptions(w.T))
		return
	}
	w.engine = must(index.OpenBleve(index.BleveOptions{Path: w.path, Analyzer: testenv.Analyzer()}))
}

func (w *world) apply(changes ...index.Change) {
	for i, c := range changes {
		w.sequence++
		changes[i].Sequence = w.sequence
		if w.records[c.ID] = c.Record; c.Record == nil {
			delete(w.records, c.ID)
		}
	}
	check(w.engine.Apply(w.Context(), index.Batch{Changes: changes, Sequence: w.sequence}))
}

// churn creates, updates and deletes, some ids more than once in a batch.
func (w *world) churn(count int) {
	changes := make([]index.Change, count)
	for i := range changes {
		if changes[i].ID = fmt.Sprint("id", w.random.IntN(400)); w.random.IntN(6) > 0 {
			changes[i].Record = generateRecord(w.random, changes[i].ID)
		}
	}
	w.apply(changes...)
}

// inEveryState calls test for each audience, on indexes of several seeds and histories.
func inEveryState(t *testing.T, test func(*world, catalog.Audience)) {
	if testenv.OnSharedBackEnds(t) { // whose segments are the cluster's affair
		w := newWorld(t, 0)
		w.churn(300)
		w.churn(140)
		test(w, catalog.Public)
		test(w, catalog.Internal)
		return
	}
	sawSegmentsWithDeletions := false
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			w := newWorld(t, seed)
			for _, step := range []func(){
				func() { w.churn(300); w.churn(100); w.churn(40) },
				func() { check(merge(w.engine)); w.churn(60); w.churn(1) },
				func() { check(w.engine.Close()); w.open(); w.churn(30) },
			} {
				step()
				segments, deleted := shape(w.engine)
				sawSegmentsWithDeletions = sawSegmentsWithDeletions || (segments > 1 && deleted > 0)
				test(w, catalog.Public)
				test(w, catalog.Internal)
			}
		})
	}
	if !sawSegmentsWithDeletions {
		t.Error("no index had several segments and deleted documents, so the test shows too little")
	}
}

func (w *world) Records(context.Context, []string) (map[string]*catalog.Record, error) {
	return w.records, nil
}

var selectable = map[string][]string{
	"category":    {"ZC", "ZCC00", "ZCB00", "ZH", "行业分类:", "行业分类:教育", "ZW"},
	"sharing":     {"无条件共享", "有条件共享", "不予共享"},
	"opening":     {"无条件开放", "有条件开放", "不予开放"},
	"provider":    providers,
	"format":      {"csv", "xls"},
	"item":        {"银行", "水", "年度"},
	"extension.a": providers,
	"extension.c": {"no record has it"},
	"source":      {"source0", "source1"},
	"region":      {"310000", "330000", "330100", "330109", "460000"},
}

// request draws a search for all hits and all facet values, as package query would plan it.
func (w *world) request(audience catalog.Audience) index.Request {
	return w.requestFor(audience, strings.Join(some(w.random, 2, func() string {
		chinese := ""
		for chinese == "" {
			chinese = regexp.MustCompile(`\p{Han}+`).FindString(phrase(w.random, 2))
		}
		return pick(w.random, []string{
			phrase(w.random, 2), phrase(w.random, 2), `"` + chinese + `"`, "-" + chinese, "title:" + chinese, `摘要:"` + chinese + `"`,
			chinese + " OR 银行", pick(w.random, []string{"yinhang", "sh", "gdp", "医保", "浙江", "杭州市", "2022年", "2021-2023", "看病", "哪里有银行"}),
		})
	}), " "))
}

func (w *world) requestFor(audience catalog.Audience, text string) index.Request {
	planner := &planningEngine{}
	must(query.New(planner, w, testenv.Analyzer()).Search(w.Context(), query.Request{
		Audience: audience,
		Text:     text,
		Match:    pick(w.random, []string{"all", "any"}),
		Sort:     pick(w.random, []string{"relevance", "relevance", "relevance", "date", "id"}),
	}))
	r := planner.requests[0]
	r.Limit, r.Filters, r.Facets = 1000, map[string][]string{}, map[string]int{}
	for _, name := range slices.Sorted(maps.Keys(selectable)) {
		if r.Facets[name] = 0; w.random.IntN(5) == 0 {
			r.Filters[name] = []string{pick(w.random, selectable[name]), pick(w.random, selectable[name])}
		}
	}
	if w.random.IntN(5) == 0 {
		bounds := pick(w.random, [][2]*string{{&r.PublishedFrom, &r.PublishedTo}, {&r.UpdatedFrom, &r.UpdatedTo}, {&r.CoversFrom, &r.CoversTo}})
		*bounds[0], *bounds[1] = pick(w.random, dates[:4]), pick(w.random, dates)
	}
	if w.random.IntN(5) == 0 {
		r.Conditions = []index.Condition{{Facet: "provider", Values: []string{pick(w.random, providers)}, Not: w.random.IntN(2) == 0}}
	}
	return r
}

func (w *world) search(request index.Request) *index.Result {
	return must(w.engine.Search(w.Context(), request))
}

func countsByValue(facets map[string][]index.Count) map[string]map[string]int {
	byName := map[string]map[string]int{}
	for name, counts := range facets {
		byName[name] = map[string]int{}
		for _, c := range counts {
			if c.Count > 0 {
				byName[name][c.Value] = c.Count
			}
		}
	}
	return byName
}

func (w *world) equal(what string, request index.Request, want, got any) {
	w.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), withoutSequences); diff != "" {
		w.Fatalf("%s of %+v (-want +got):\n%s", what, request, diff)
	}
}

func sorted(ids []string) []string { return slices.Sorted(slices.Values(ids)) }

func TestHitsTotalsAndFacetsEqualAPlainScan(t *testing.T) {
	inEveryState(t, func(w *world, audience catalog.Audience) {
		plain := newScan(w.records, audience)
		for range 40 {
			request := w.request(audience)
			got := w.search(request)
			hits, matched, facets := plain.answer(request)
			w.equal("totals", request, []int{matched, len(hits)}, []int{got.Matched, got.Total})
			w.equal("facets", request, facets, countsByValue(got.Facets))
			if len(request.Ranking.Terms) == 0 {
				w.equal("hits by date", request, hits, got.IDs)
				continue
			}
			w.equal("hits", request, sorted(hits), sorted(got.IDs))
			scores := plain.scores(request.Ranking)
			for i := 1; i < len(got.IDs); i++ {
				before, after := got.IDs[i-1], got.IDs[i]
				const rounding = 1e-5 // the engine scores in 32 bits
				if scores[after] > scores[before]+math.Abs(scores[before])*rounding {
					w.Fatalf("%+v: %s (%v) is before %s (%v)", request, before, scores[before], after, scores[after])
				}
			}
		}
	})
}

func TestHitsAndFacetsEqualBlevesOwn(t *testing.T) {
	inEveryState(t, func(w *world, audience catalog.Audience) {
		zap := blevesOwn(w, maps.All(w.records))
		for range 15 {
			text := phrase(w.random, 2) + " " + phrase(w.random, 1) // Bleve has no positions, fields or periods to go by
			request := w.requestFor(audience, strings.ReplaceAll(text, "2023", "7"))
			request = index.Request{Audience: audience, Match: request.Match, Ranking: request.Ranking, Facets: request.Facets, Limit: request.Limit}
			delete(request.Facets, "item") // it has more values than Bleve is asked for
			got, own := w.search(request), must(bleveSearch(zap, request))
			var ids []string
			for _, hit := range own.Hits {
				ids = append(ids, hit.ID)
			}
			facets := map[string]map[string]int{}
			for name, facet := range own.Facets {
				facets[name] = map[string]int{}
				for _, term := range facet.Terms.Terms() {
					facets[name][term.Term] = term.Count
				}
			}
			w.equal("hits", request, sorted(ids), sorted(got.IDs))
			w.equal("facets", request, facets, countsByValue(got.Facets))
		}
	})
}

func TestFacetCountEqualsHitsAfterSelecting(t *testing.T) {
	inEveryState(t, func(w *world, audience catalog.Audience) {
		for range 10 {
			request := w.request(audience)
			request.Facets["item"] = 5
			for name, counts := range w.search(request).Facets {
				for _, c := range counts {
					selecting := request
					selecting.Filters, selecting.Facets, selecting.Limit = maps.Clone(request.Filters), nil, 0
					selecting.Filters[name] = []string{c.Value}
					w.equal("total", selecting, c.Count, w.search(selecting).Total)
				}
			}
		}
	})
}

func TestPagesAndShortFacetsAreCutFromTheWholeAnswer(t *testing.T) {
	inEveryState(t, func(w *world, audience catalog.Audience) {
		for range 15 {
			request := w.request(audience)
			delete(request.Filters, "provider")
			whole := w.search(request)
			request.Offset, request.Limit, request.Facets["provider"] = w.random.IntN(12), 1+w.random.IntN(5), 2
			page := w.search(request)
			w.equal("page", request, whole.IDs[min(request.Offset, whole.Total):min(request.Offset+request.Limit, whole.Total)], page.IDs)
			w.equal("providers", request, whole.Facets["provider"][:min(2, len(whole.Facets["provider"]))], page.Facets["provider"])
		}
	})
}

func TestCursorsWalkTheWholeAnswerOnce(t *testing.T) {
	inEveryState(t, func(w *world, audience catalog.Audience) {
		for range 10 {
			request := w.request(audience)
			whole := w.search(request).IDs
			request.Limit, request.Facets = 1+w.random.IntN(30), nil
			var walked []string
			for more := true; more && len(walked) <= len(whole); {
				page := w.search(request)
				walked, request.After, more = append(walked, page.IDs...), page.Next, page.Next != nil
			}
			w.equal("hits", request, whole, walked)
		}
	})
}

func TestCollapsedHitsAreTheFirstOfEachSeries(t *testing.T) {
	inEveryState(t, func(w *world, audience catalog.Audience) {
		for range 15 {
			request := w.request(audience)
			whole := w.search(request)
			var first, series []string
			sizes := map[string]int{}
			for _, id := range whole.IDs {
				key := derive.Of(w.records[id].View(audience), nil).Derived.Series
				if sizes[key]++; sizes[key] == 1 {
					first, series = append(first, id), append(series, key)
				}
			}
			request.Collapse, request.Offset, request.Limit = true, w.random.IntN(3), 1+w.random.IntN(30)
			got, from, to := w.search(request), min(len(first), request.Offset), min(len(first), request.Offset+request.Limit)
			w.equal("hits", request, first[from:to], got.IDs)
			w.equal("counts", request, []any{whole.Total, len(first), to < len(first)}, []any{got.Total, got.Series, got.Next != nil})
			for i, size := range got.SeriesSizes {
				w.equal("size", request, sizes[series[from+i]], size)
			}
		}
	})
}

func TestAnyRunOfCharactersFindsItsRecord(t *testing.T) {
	chinese := regexp.MustCompile(`\p{Han}+`)
	inEveryState(t, func(w *world, audience catalog.Audience) {
		ids := slices.Sorted(maps.Keys(w.records))
		for range 150 {
			record := w.records[pick(w.random, ids)].View(audience)
			if record == nil {
				continue
			}
			texts := textsOf(record)
			runs := chinese.FindAllString(strings.Join(pick(w.random, texts[:]), " "), -1)
			if len(runs) == 0 {
				continue
			}
			run := []rune(pick(w.random, runs))
			start := w.random.IntN(len(run))
			fragment := string(run[start : start+1+w.random.IntN(len(run)-start)])
			planner := &planningEngine{}
			must(query.New(planner, w, testenv.Analyzer()).Search(w.Context(), query.Request{Audience: audience, Text: fragment, Match: "all"}))
			planner.requests[0].Limit = 1000
			if !slices.Contains(w.search(planner.requests[0]).IDs, record.ID) {
				w.Fatalf("%s does not find %+v", fragment, record)
			}
		}
	})
}

// The other index gets only what the audience may see, in one batch. So this
// also shows that hidden content sways neither order nor counts.
func TestResultsDoNotDependOnHistory(t *testing.T) {
	inEveryState(t, func(w *world, audience catalog.Audience) {
		fresh := newWorld(w.T, 0)
		var changes []index.Change
		for id, record := range w.records {
			changes = append(changes, index.Change{ID: id, Record: record.View(audience)})
		}
		fresh.apply(changes...)
		for range 30 {
			request := w.request(audience)
			w.equal("result", request, fresh.search(request), w.search(request))
		}
	})
}
