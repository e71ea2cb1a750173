package index_test

import (
	"bytes"
	"context"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index"
	"searchd/internal/testenv"
)

func TestContractHoldsOnSharedBackEnds(t *testing.T) {
	testenv.Contract(t, TestHitsTotalsAndFacetsEqualAPlainScan, TestPagesAndShortFacetsAreCutFromTheWholeAnswer, TestCursorsWalkTheWholeAnswerOnce,
		TestAnyRunOfCharactersFindsItsRecord, TestResultsDoNotDependOnHistory, TestTiesGoToTheLaterDateThenToTheID, TestACountTooGreatForItsBitsStaysInItsField)
}

func clusterOptions(t *testing.T) index.OpenSearchOptions {
	return index.OpenSearchOptions{URLs: []string{testenv.OpenSearch(t)}, Shards: 3, Replicas: new(0), Analyzer: testenv.Analyzer(), Epoch: "first"}
}

func rebuild(t *testing.T, options index.OpenSearchOptions, batch index.Batch) {
	check(index.RebuildOpenSearch(t.Context(), options, func(next index.Engine, swap func(context.Context) error) error {
		return errors.Join(next.Apply(t.Context(), batch), swap(t.Context()))
	}))
}

func openCluster(t *testing.T, options index.OpenSearchOptions) index.Engine {
	engine := must(index.OpenOpenSearch(options))
	t.Cleanup(func() { check(engine.Close()) })
	return engine
}

func emptyCluster(t *testing.T, options index.OpenSearchOptions) index.Engine {
	rebuild(t, options, index.Batch{})
	return openCluster(t, options)
}

// twins gives the same changes to the embedded engine and to a cluster.
type twins struct {
	index.Engine
	cluster index.Engine
}

func (e twins) Apply(ctx context.Context, batch index.Batch) error {
	return errors.Join(e.Engine.Apply(ctx, batch), e.cluster.Apply(ctx, batch))
}

func newTwins(t *testing.T) *world {
	cluster, w := emptyCluster(t, clusterOptions(t)), newWorld(t, 7)
	w.engine = twins{w.engine, cluster}
	return w
}

func (w *world) agree(request index.Request) *index.Result {
	w.Helper()
	want, got := w.search(request), must(w.engine.(twins).cluster.Search(w.Context(), request))
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), withoutSequences, cmpopts.IgnoreFields(index.Position{}, "Score"), cmpopts.EquateApprox(1e-5, 0)); diff != "" {
		w.Fatalf("%.1500v (-embedded +cluster):\n%.3000s", fmt.Sprintf("%+v", request), diff)
	}
	return got
}

func TestClusterGivesTheEmbeddedEnginesAnswers(t *testing.T) {
	w := newTwins(t)
	w.churn(400)
	w.churn(150)
	for i := range 120 {
		request := w.request(catalog.Audience(i % 2))
		request.Explain, request.Limit, request.Offset = true, 20, i%3
		request.Derived, request.Collapse = true, i%4 == 0
		request.Facets["item"], request.Facets["extension.a"], request.Facets["provider"] = 3, 1, 2
		w.agree(request)
	}
	for _, audience := range []catalog.Audience{catalog.Public, catalog.Internal} {
		w.equal("contents", index.Request{}, must(w.engine.Contents(w.Context(), audience)), must(w.engine.(twins).cluster.Contents(w.Context(), audience)))
	}
}

func TestClusterTakesTheLongestQueriesAndTheOddestText(t *testing.T) {
	w := newTwins(t)
	var characters []rune
	for i := range 1400 {
		characters = append(characters, rune(0x4E00+7*i))
	}
	long, word := string(characters), strings.Repeat("x", 40_000)
	w.churn(30)
	w.apply(titled("long", long), titled("less", long[3:]), titled(strings.Repeat("长", 340), "air quality\x00 PM2.5 "+word+" 水 质"), titled("chair", "chair quality 水质 "+word+"y"))
	for want, match := range map[string]index.Query{
		"long": index.Phrase(long), "less long": index.Phrase(long[3:]), "chair": index.Phrase("quality 水质"),
		"chair 长": index.In{Field: index.Title, Query: index.Prefix("qual")}, "长": index.Term{Kind: analyzer.Unit, Text: word},
	} {
		if got := w.agree(index.Request{Match: match, ByID: true, Limit: 5}); !strings.HasPrefix(strings.Join(got.IDs, " "), want) {
			t.Errorf("%.60q, want %s", got.IDs, want)
		}
	}
	var every index.And
	var some index.Or
	for _, c := range characters {
		term := index.Term{Kind: analyzer.Unit, Text: string(c)}
		every, some = append(every, term), append(some, index.And{term, index.Not{Query: index.Phrase("没有这个")}})
	}
	for _, match := range []index.Query{every, some, index.Not{Query: every}, index.Or{every, some}, index.Phrase("air quality"), index.Phrase("水 质"), index.And{}, index.Or{}} {
		w.agree(index.Request{Match: match, Limit: 50})
	}
	request := w.requestFor(catalog.Public, long[:1500])
	request.Filters, request.Conditions, request.After = nil, nil, &index.Position{Score: math.MaxUint32, ID: "a"}
	w.agree(request)
}

func TestClusterPagesPastItsWindowAndCountsAcrossShards(t *testing.T) {
	if testing.Short() {
		t.Skip("it indexes 11,000 records")
	}
	w := newTwins(t)
	changes := make([]index.Change, 11_000)
	for i := range changes {
		// Each shard has more values than it reports at first, and the commonest come last of them.
		changes[i] = titled(fmt.Sprintf("%05d", i), "水")
		changes[i].Record.Keywords = []string{fmt.Sprint("a", i), fmt.Sprint("b", i), fmt.Sprint("c", i), fmt.Sprint("z", i/3)}
	}
	w.apply(changes...)
	w.agree(index.Request{Facets: map[string]int{"keyword": 20}, Filters: map[string][]string{"keyword": {"z3000", "a1", "absent"}}})
	if all := w.agree(index.Request{Facets: map[string]int{"keyword": 0}, Limit: math.MaxInt}); len(all.IDs) != len(changes) {
		t.Errorf("%d hits", len(all.IDs))
	}
	for _, offset := range []int{9_989, 9_990, 9_995, 10_000, 10_995, 11_000} {
		request := rankBy("水")
		request.Offset = offset
		w.agree(request)
	}
}

func change(id, title string, sequence int64) index.Batch {
	c := titled(id, title)
	if c.Sequence = sequence; title == "" {
		c.Record = nil
	}
	return index.Batch{Changes: []index.Change{c}, Sequence: sequence}
}

func found(t *testing.T, engine index.Engine, unit string) string {
	return strings.Join(must(engine.Search(t.Context(), rankBy(unit))).IDs, " ")
}

func TestReplayOfOlderChangesIsHarmless(t *testing.T) {
	engine := emptyCluster(t, clusterOptions(t))
	batches := []index.Batch{change("a", "水位", 1), change("b", "水质", 2), change("a", "雨量", 3), change("b", "", 4)}
	for _, batch := range slices.Concat(batches, batches[:2]) {
		check(engine.Apply(t.Context(), batch))
	}
	if old, now := found(t, engine, "水"), found(t, engine, "雨"); old != "" || now != "a" || must(engine.Sequence()) != 4 {
		t.Errorf("the old text finds %q, the new %q, and the sequence is %d", old, now, must(engine.Sequence()))
	}
}

func TestRebuildSwapsAtOneStrokeAndLeavesOneIndex(t *testing.T) {
	options := clusterOptions(t)
	engine := openCluster(t, options)
	if err := engine.Verify(); !errors.Is(err, index.ErrStale) {
		t.Errorf("a missing index gives %v", err)
	}
	rebuild(t, options, change("old", "水位", 1))
	options.Shards = 0
	broken := errors.New("broken off")
	for _, want := range []error{broken, nil} {
		err := index.RebuildOpenSearch(t.Context(), options, func(next index.Engine, swap func(context.Context) error) error {
			if check(next.Apply(t.Context(), change("new", "水位", 2))); found(t, engine, "水") != "old" {
				t.Error("the new index is in use too early")
			}
			if want != nil {
				return want
			}
			return swap(t.Context())
		})
		if !errors.Is(err, want) {
			t.Fatal(err)
		}
	}
	address := must(url.Parse(options.URLs[0]))
	address.Path, address.RawQuery = "/_cat/indices"+address.Path+"-*", "h=pri"
	answer, err := http.DefaultClient.Do(must(http.NewRequestWithContext(t.Context(), http.MethodGet, address.String(), nil)))
	check(err)
	defer answer.Body.Close()
	if shards := string(must(io.ReadAll(answer.Body))); found(t, engine, "水") != "new" || shards != "3\n" {
		t.Errorf("it finds %s, and the indexes have these shards: %q", found(t, engine, "水"), shards)
	}

	options.Epoch = "another"
	_, err = openCluster(t, options).Search(t.Context(), index.Request{})
	if !errors.Is(err, index.ErrUnavailable) || errors.Is(err, index.ErrStale) {
		t.Errorf("another catalog's index gives %v", err)
	}
}

// The cluster is real. In front of it stands what its security plugin, a full queue and a node that dies as it answers would do.
func TestClusterBehindTLSAndCredentialsIsWaitedForWhenBusy(t *testing.T) {
	options := clusterOptions(t)
	node := must(url.Parse(options.URLs[0]))
	name, forward := path.Base(node.Path), httputil.NewSingleHostReverseProxy(&url.URL{Scheme: node.Scheme, Host: node.Host})
	var bulks, searches, itemStatus atomic.Int64
	front := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user != "catalog" || password != "p@ss,word" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		if strings.HasSuffix(r.URL.Path, "/_msearch") && searches.Add(1) == 1 {
			w.Header().Set("Content-Length", "100")
			must(io.WriteString(w, `{"responses":[`))
			return
		}
		if itemStatus.Load() == 0 || !strings.HasSuffix(r.URL.Path, "/_bulk") {
			forward.ServeHTTP(w, r)
			return
		}
		if bulks.Add(1)%3 == 1 {
			w.WriteHeader(http.StatusTooManyRequests)
			return
		}
		// Only the first half of the items are taken.
		lines := bytes.SplitAfter(must(io.ReadAll(r.Body)), []byte("\n"))
		items := len(lines) / 2
		taken, recorded := bytes.Join(lines[:(items+1)/2*2], nil), httptest.NewRecorder()
		r.Body, r.ContentLength = io.NopCloser(bytes.NewReader(taken)), int64(len(taken))
		forward.ServeHTTP(recorded, r)
		var answer map[string][]any
		check(json.Unmarshal(recorded.Body.Bytes(), &answer))
		for len(answer["items"]) < items {
			answer["items"] = append(answer["items"], map[string]any{"index": map[string]any{"status": itemStatus.Load()}})
		}
		check(json.NewEncoder(w).Encode(answer))
	}))
	defer front.Close()
	at := func(password string) []string {
		return []string{"https://catalog:" + password + "@" + front.Listener.Addr().String() + "/" + name}
	}
	options.URLs = at("p%40ss%2Cword")
	if err := openCluster(t, options).Verify(); !errors.Is(err, index.ErrUnavailable) || !strings.Contains(err.Error(), "certificate") {
		t.Errorf("a certificate that is not trusted gives %v", err)
	}
	options.RootCAs = pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: front.Certificate().Raw})
	engine := emptyCluster(t, options)

	itemStatus.Store(http.StatusTooManyRequests)
	check(engine.Apply(t.Context(), index.Batch{Sequence: 1, Changes: []index.Change{titled("a", "水"), titled("b", "水"), titled("c", "水")}}))
	itemStatus.Store(http.StatusBadRequest)
	if err := engine.Apply(t.Context(), change("d", "雨", 2)); err == nil || found(t, engine, "水") != "a b c" || must(engine.Sequence()) != 1 {
		t.Errorf("a refused item gives %v; it finds %s, and the sequence is %d", err, found(t, engine, "水"), must(engine.Sequence()))
	}
	options.URLs = at("guess")
	if err := openCluster(t, options).Verify(); !errors.Is(err, index.ErrUnavailable) || !strings.Contains(err.Error(), "401") || strings.Contains(err.Error(), "guess") {
		t.Errorf("a wrong password gives %v", err)
	}
}
