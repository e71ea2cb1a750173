package searchd_test

import (
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"searchd"
	"searchd/catalog"
	"searchd/internal/testenv"
)

// peer is a catalog that is served on loopback.
type peer struct {
	*searchd.Catalog
	t   *testing.T
	url string
}

func newPeer(t *testing.T, options searchd.HandlerOptions, table string) peer {
	c, err := searchd.Open(t.Context(), searchd.Options{Folder: t.TempDir(), Analyzer: testenv.Analyzer(), Logger: slog.New(slog.DiscardHandler)})
	p := peer{Catalog: c, t: t}
	p.check(err)
	t.Cleanup(func() { p.check(c.Close()) })
	if table != "" {
		_, err = c.LoadFrom(t.Context(), searchd.LoadOptions{}, "a.csv", strings.NewReader(table))
		p.check(err)
	}
	handler, err := c.Handler(t.Context(), options)
	p.check(err)
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	p.url = server.URL
	return p
}

func (p peer) check(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

// public returns the records that the public's feed has.
func (p peer) public() (records []catalog.Record) {
	answer, err := http.Get(p.url + "/api/v1/changes")
	p.check(err)
	defer answer.Body.Close()
	var page struct {
		Changes []struct{ Record *catalog.Record }
	}
	p.check(json.NewDecoder(answer.Body).Decode(&page))
	for _, change := range page.Changes {
		if change.Record != nil {
			records = append(records, *change.Record)
		}
	}
	return records
}

var ways = []searchd.HarvestOptions{{Protocol: "searchd"}, {Protocol: "ckan"}, {Protocol: "dcat"}, {Protocol: "oai-pmh"}, {Format: "oai_dc"}}

func TestCatalogsThatHarvestEachOtherDoNotLoop(t *testing.T) {
	ring := []peer{newPeer(t, searchd.HandlerOptions{}, "id,名称\n1,水位\n"), newPeer(t, searchd.HandlerOptions{}, "id,名称\n1,人口\n")}
	for _, way := range ways {
		for round := range 3 {
			for i, p := range ring {
				way.Source, way.URL, way.Confirm = "peer", ring[1-i].url, func(int, int) bool { return true }
				result, err := p.Harvest(t.Context(), way)
				if p.check(err); len(p.public()) != 2 || (round == 2 && result.Created+result.Updated+result.Deleted > 0) {
					t.Fatalf("%s%s, round %d: %+v, with %+v", way.Protocol, way.Format, round, result.Summary, p.public())
				}
			}
		}
	}
}

func TestWhatIsHiddenAtTheOriginStaysHiddenInEveryProtocol(t *testing.T) {
	origin := newPeer(t, searchd.HandlerOptions{InternalView: true},
		"id,名称,提供单位,关键字,密级,共享类型,开放类型,电话\n1,水位,水务局,河流;湖泊,,有条件共享,,8812345\n2,甲,水务局,,内部,,,\n3,乙,水务局,,,不予共享,,\n4,丙,水务局,,,,不予开放,\n")
	mirror := newPeer(t, searchd.HandlerOptions{}, "")
	for i, way := range ways {
		way.Source, way.URL = way.Protocol+way.Format, origin.url
		_, err := mirror.Harvest(t.Context(), way)
		mirror.check(err)
		public := mirror.public()
		r := public[len(public)-1]
		if len(public) != i+1 || r.Title != "水位" || len(r.Providers) != 1 || r.Providers[0].Name != "水务局" || r.Providers[0].Phones != nil ||
			!slices.Contains(r.Keywords, "湖泊") || !strings.HasPrefix(r.Origin.URL, origin.url+"/") {
			t.Fatalf("by %s the public sees %+v", way.Source, public[i:])
		}
		if way.Protocol == "searchd" && slices.ContainsFunc(r.Categories, func(c catalog.Category) bool { return !c.Derived }) {
			t.Errorf("a derived class arrives as stated: %+v", r.Categories)
		}
	}
}
