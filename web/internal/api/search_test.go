package api_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"searchd/internal/storage/store"
	"searchd/internal/testenv"
	"searchd/web/internal/sitetest"
)

func TestAPIAnswersInTheDocumentedShape(t *testing.T) {
	s := sitetest.New(t)
	const none = `{"total":0,"relaxed":false,"page":1,"size":10,"hits":[],"facets":{"category":[],"opening":[],"provider":[],"sharing":[]}}`
	if got := s.Get("/api/v1/search?q=vvv", 200); got != none+"\n" {
		t.Errorf("no hits: %s", got)
	}
	for target, want := range map[string]string{
		"/api/v1/search?source=odd&facets=source,format&facet_size=1": `"facets":{"format":[],"source":[{"value":"demo","label":"demo","count":151},{"value":"odd","label":"odd","count":1}]}`,
		"/api/v1/search?source=odd&facets=&fields=items,source":       `"hits":[{"id":"a/b, c%20?","items":[{"name":"潮高"}],"source":"odd"}]`,
		"/api/v1/records/" + sitetest.OddID:                           `"derived":true}],"sharing":[],"opening":[],"items":[{"name":"潮高"}]`,
		"/api/v1/records/" + sitetest.OddID + "?fields=source":        `{"id":"a/b, c%20?","source":"odd"}`,
		"/api/v1/records/" + sitetest.OddID + "?format=gbt-21063.3":   `<resTitle>潮汐&lt;script&gt;`,
		"/api/v1/search?q=养老机购":                                       `"correction":{"text":"养老机构","applied":true}`,
		"/api/v1/suggest?q=yanglaoj":                                  `{"suggestions":[{"text":"养老`,
		"/api/v1/related/demo-001?size=1":                             `{"hits":[{"id":"demo-`,
		"/api/v1/facets/provider?contains=haiyang&source=odd":         `{"values":[{"value":"<i>海洋/局","label":"<i>海洋/局","count":1}]}`,
		"/api/v1/categories":                                          `{"categories":[{"value":"ZA","label":"综合政务"`,
		"/api/v1/providers":                                           `{"value":"<i>海洋/局","label":"<i>海洋/局","count":1}`,
		"/api/v1/profiles":                                            `{"path":"resTitle","chinese":"信息资源名称","english":"resourceTitle","type":"string","required":true,"max":1,"place":"title"}`,
		"/api/v1/schemas/sds?namespace=true":                          `targetNamespace="urn:searchd:standard:sds"`,
	} {
		s.Has(s.Get(target, 200), want)
	}
	s.Has(s.As(store.Read, "").Get("/api/v1/search?q=潮高&explain=true", 200), `"field":"items","term":"潮高"`)
}

func TestBadParameterIsAProblemThatNamesIt(t *testing.T) {
	s := sitetest.New(t)
	for _, parameters := range []string{
		"size=101", "size=0", "page=x", "page=99999999999", "match=some", "sort=title", "facets=colour", "published_from=2024-13-01", "covers_to=2024",
		"catgory=ZC", "q=a&q=b", "q=%FF", "q=" + strings.Repeat("x", 501), "explain=true", "correct=no", "fields=titel", "cursor=x",
		"cursor=" + s.Search("q=市").NextCursor, "cursor=" + s.Search("").NextCursor + "&page=2",
	} {
		name, _, _ := strings.Cut(parameters, "=")
		if problem := s.Decode("/api/v1/search?"+parameters, 400); problem["parameter"] != name || problem["status"] != 400.0 {
			t.Errorf("%s: %v", parameters, problem)
		}
	}
	if got := s.Ask(http.MethodGet, "/api/v1/nothing", ""); got.Code != 404 || got.Header().Get("Content-Type") != "application/problem+json" {
		t.Errorf("unknown route: %d %v", got.Code, got.Header())
	}
}

func TestResourcesAreDiscoveredByWhatTheyHold(t *testing.T) {
	s := sitetest.Empty(t)
	s.Load("a", testenv.Sample(t, "db23"))
	s.Load("b", testenv.Sample(t, "jtt-747"))
	const homes, channels = "307013/000042", "jt_320000/YK0007"
	for parameters, want := range map[string]string{
		"item=床位数": homes, "item=床位": "", "item=院长身份证号": "", "provider_code=11100000000013338W": homes, "resource_id=320000/YK0007": channels,
		"covers_from=2022-12-31": channels, "covers_from=2023-01-01": "", "covers_to=2020-01-01": channels, "updated_from=2023-09-02": channels,
		"updated_to=2023-09-01": homes, "year=2022": homes, "keyword=水深&year=2022&year=2023": channels,
	} {
		if got := s.IDs(parameters); got != want {
			t.Errorf("%s finds %q, want %q", parameters, got, want)
		}
	}
	if got := s.As(store.Read, "").IDs("item=院长身份证号"); got != homes {
		t.Errorf("with a key the hidden item finds %q", got)
	}
}

func TestCursorGivesEachHitOnceThoughRecordsArriveMeanwhile(t *testing.T) {
	s := sitetest.New(t)
	seen, total := map[string]int{}, s.Search("").Total
	for cursor, page := "", 0; page == 0 || cursor != ""; page++ {
		response := s.Search("size=40&cursor=" + cursor)
		for _, hit := range response.Hits {
			seen[hit.ID]++
		}
		s.Load(fmt.Sprint("new", page), `{"title": "新", "发布日期": "2099-01-01"}`) // before all that was seen
		cursor = response.NextCursor
	}
	for id, times := range seen {
		if times != 1 || len(seen) != total {
			t.Fatalf("%s came %d times, among %d of %d", id, times, len(seen), total)
		}
	}
}

func TestUnchangedAnswerIsNotSentAgain(t *testing.T) {
	s := sitetest.Empty(t)
	s.Load("a", `{"id": "k1", "title": "甲", "provider": "局", "电话": "1"}`)
	cached := s.Sending("If-None-Match", s.Ask(http.MethodGet, "/api/v1/records/k1", "").Header().Get("ETag"))
	s.Load("a", `{"id": "k1", "title": "甲", "provider": "局", "电话": "2"}`)
	cached.Get("/api/v1/records/k1", 304)
	s.Load("a", `{"id": "k1", "title": "乙", "provider": "局"}`)
	cached.Get("/api/v1/records/k1", 200)
}
