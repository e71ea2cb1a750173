package query_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index"
	"searchd/internal/testenv"
	"searchd/query"
)

type memoryStore map[string]*catalog.Record

func (m memoryStore) Records(context.Context, []string) (map[string]*catalog.Record, error) {
	return m, nil
}

func ExampleService_Search() {
	ctx, words := context.Background(), analyzer.New()
	path, _ := os.MkdirTemp("", "index")
	defer os.RemoveAll(path)
	engine, _ := index.OpenBleve(index.BleveOptions{Path: path, Analyzer: words})
	defer engine.Close()
	record := &catalog.Record{ID: "a", Title: "农村商业银行网点"}
	_ = engine.Apply(ctx, index.Batch{Sequence: 1, Changes: []index.Change{{ID: "a", Record: record}}})

	response, _ := query.New(engine, memoryStore{"a": record}, words).Search(ctx, query.Request{Text: "商业"})
	fmt.Println(response.Hits[0].Highlights["title"])
	// Output: 农村<mark>商业</mark>银行网点
}

type fixture struct {
	testing.TB
	*query.Service
	store memoryStore
}

func emptyEngine(t testing.TB) (index.Engine, error) {
	if !testenv.OnSharedBackEnds(t) {
		return index.OpenBleve(index.BleveOptions{Path: t.TempDir(), Analyzer: testenv.Analyzer()})
	}
	options := index.OpenSearchOptions{URLs: []string{testenv.OpenSearch(t)}, Shards: 2, Replicas: new(0), Analyzer: testenv.Analyzer()}
	err := index.RebuildOpenSearch(t.Context(), options, func(_ index.Engine, swap func(context.Context) error) error { return swap(t.Context()) })
	if err != nil {
		return nil, err
	}
	return index.OpenOpenSearch(options)
}

// newFixture indexes records, and gives an id to each that has none.
func newFixture(t testing.TB, records ...catalog.Record) fixture {
	engine, err := emptyEngine(t)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = engine.Close() })
	store, batch := memoryStore{}, index.Batch{Sequence: 1}
	for _, r := range records {
		if r.ID == "" {
			r.ID = "id of " + r.Title
		}
		store[r.ID] = &r
		batch.Changes = append(batch.Changes, index.Change{ID: r.ID, Record: &r})
	}
	if err := engine.Apply(t.Context(), batch); err != nil {
		t.Fatal(err)
	}
	return fixture{t, query.New(engine, store, testenv.Analyzer()), store}
}

func titled(titles ...string) (records []catalog.Record) {
	for _, title := range titles {
		records = append(records, catalog.Record{Title: title})
	}
	return records
}

func (f fixture) search(request query.Request) *query.Response {
	f.Helper()
	response, err := f.Search(f.Context(), request)
	if err != nil {
		f.Fatal(err)
	}
	return response
}

// finds checks the hits in order. "~" before them means that the search was relaxed.
func (f fixture) finds(request query.Request, want ...string) {
	f.Helper()
	var got []string
	response := f.search(request)
	if response.Relaxed {
		got = append(got, "~")
	}
	for _, hit := range response.Hits {
		got = append(got, hit.Title)
	}
	if !slices.Equal(got, want) {
		f.Errorf("%+v finds %v, want %v", request, got, want)
	}
}

func TestPartsOfATitleFindIt(t *testing.T) {
	f := newFixture(t, titled("农村商业银行网点", "燃气集团有限公司", "3号线站点", "PM2.5日均值2023", "旅游景点", "经典诵读", "医疗卫生机构", "25米影像")...)
	for title, texts := range map[string][]string{
		"农村商业银行网点":     {"商业", "村商业银", "银"},
		"燃气集团有限公司":     {"燃气 公司", "燃气公司"},
		"3号线站点":        {"3号线", "3号", "3号线站点"},
		"PM2.5日均值2023": {"pm2.5", "ＰＭ２．５", "日均值2023", "2.5"},
		"旅游景点":         {"景点"},
		"医疗卫生机构":       {"医疗机构"},
	} {
		for _, text := range texts {
			f.finds(query.Request{Text: text}, title)
		}
	}
	f.finds(query.Request{Text: "？！"})
}

func TestWordsAndFieldsDecideTheOrder(t *testing.T) {
	f := newFixture(t, catalog.Record{Title: "上海南站客流"}, catalog.Record{Title: "海南旅游客流"},
		catalog.Record{Title: "港口吞吐量表", Abstract: "覆盖海南各港", Updated: "2024-01-01"})
	if hits := f.search(query.Request{Text: "海南"}).Hits; len(hits) != 3 || hits[0].Title != "海南旅游客流" {
		t.Errorf("hits %+v", hits)
	}
	f.finds(query.Request{Text: "海南", Sort: "date"}, "港口吞吐量表", "上海南站客流", "海南旅游客流")
}

func TestAutoRelaxesOnlyWhenTheAudienceCanSeeNoMatchAtAll(t *testing.T) {
	f := newFixture(t, catalog.Record{Title: "养老机构", Source: "a"}, catalog.Record{Title: "医疗保险", Source: "b"}, catalog.Record{Title: "我的"},
		catalog.Record{Title: "养老补贴", Security: []catalog.Security{{Class: "内部"}}})
	f.finds(query.Request{Text: "养老 补贴"}, "~", "养老机构")
	f.finds(query.Request{Text: "养老的补贴"}, "~", "养老机构")
	f.finds(query.Request{Text: "养老 补贴", Match: "all"})
	f.finds(query.Request{Text: "养老 补贴", Match: "any"}, "养老机构")
	f.finds(query.Request{Text: "养老 补贴", Audience: catalog.Internal}, "养老补贴")
	f.finds(query.Request{Text: "养老 机构", Filters: map[string][]string{"source": {"b"}}})
	f.finds(query.Request{Text: "火山 冰川"})
}

func TestRecordHiddenInTheStoreIsNotShownWhileTheIndexLags(t *testing.T) {
	f := newFixture(t, titled("水位")...)
	f.store["id of 水位"].Opening = []catalog.Opening{{Type: "不予开放"}}
	f.finds(query.Request{Text: "水位"})
	if _, err := f.Record(t.Context(), "id of 水位", catalog.Public); !errors.Is(err, query.ErrNotFound) {
		t.Errorf("error %v", err)
	}
}

func TestHighlightsAreEscapedAndSitOnTheOriginalCharacters(t *testing.T) {
	padding := func(n int) string { return strings.Repeat("云", n) }
	f := newFixture(t, catalog.Record{
		Title: "㈱😀𠮷<b>ＧＤＰ</b>水位监测", Abstract: padding(200) + "水位" + padding(200), Keywords: []string{"河道", "水位&流量"},
		Items: []catalog.Item{{Name: "警戒水位"}, {Name: "水位员电话", Sensitivity: "敏感"}},
	})
	want := map[string]string{
		"title":    "㈱😀𠮷&lt;b&gt;<mark>ＧＤＰ</mark>&lt;/b&gt;<mark>水位监测</mark>",
		"abstract": "…" + padding(20) + "<mark>水位</mark>" + padding(98) + "…",
		"keywords": "<mark>水位</mark>&amp;流量",
		"items":    "警戒<mark>水位</mark>",
	}
	if diff := cmp.Diff(want, f.search(query.Request{Text: "gdp 监测 水位"}).Hits[0].Highlights); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestCategoriesRollUpIntoATree(t *testing.T) {
	mines, land := catalog.Category{Scheme: "主题分类", Code: "ZCC00"}, catalog.Category{Scheme: "主题分类", Name: "土地"}
	trade := catalog.Category{Scheme: "行业分类", Name: "采矿业"}
	f := newFixture(t, catalog.Record{Title: "a", Categories: []catalog.Category{mines, land, trade}},
		catalog.Record{Title: "b", Categories: []catalog.Category{mines, trade}}, catalog.Record{Title: "c", Categories: []catalog.Category{trade}})
	want := []query.FacetValue{
		{Value: "ZC", Label: "国土资源、能源", Count: 2, Scheme: "主题分类", Children: []query.FacetValue{
			{Value: "ZCC00", Label: "矿藏", Count: 2, Scheme: "主题分类"}, {Value: "ZCB00", Label: "土地", Count: 1, Scheme: "主题分类"},
		}},
		{Value: "ZH", Label: "财政", Scheme: "主题分类", Children: []query.FacetValue{{Value: "ZHC00", Label: "税务", Scheme: "主题分类"}}},
		{Value: "行业分类:", Label: "行业分类", Count: 3, Scheme: "行业分类", Children: []query.FacetValue{
			{Value: "行业分类:采矿业", Label: "采矿业", Count: 3, Scheme: "行业分类"},
		}},
	}
	response := f.search(query.Request{Filters: map[string][]string{"category": {"ZCB00", "ZHC00"}}})
	if diff := cmp.Diff(want, response.Facets["category"]); diff != "" || response.Total != 1 {
		t.Errorf("total %d (-want +got):\n%s", response.Total, diff)
	}
	f.finds(query.Request{Text: "矿藏"}, "b", "a") // by the name of its code
}
