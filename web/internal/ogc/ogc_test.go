package ogc_test

import (
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"testing"

	"searchd/internal/storage/store"
	"searchd/internal/testenv"
	"searchd/web/internal/sitetest"
)

const items = "/ogc/collections/catalog/items"

const records = `
{"id": "lake", "standard": "table", "title": "湖泊水质", "resource_id": "R1", "period": {"begin": "2010-01-01", "end": "2012-12-31"}, "spatial": [{"box": "119,30,121,32"}]}
{"id": "sea/1", "standard": "table", "title": "远洋水温", "period": {"begin": "2020-06-01"}, "spatial": [{"box": "170,-10,-170,10"}]}
{"id": "census", "standard": "table", "title": "2015年人口普查"}
{"id": "well", "standard": "table", "title": "井水水质", "security": [{"class": "内部"}], "spatial": [{"box": "120,31,120,31"}]}`

type page struct {
	NumberMatched int
	Features      []struct{ ID string }
	Links         []struct{ Href, Rel string }
}

// walk follows the links to next pages.
func walk(s sitetest.Site, parameters string) string {
	var ids []string
	var p page
	for next := items + "?limit=1&" + strings.NewReplacer("%3D", "=", "%26", "&").Replace(url.QueryEscape(parameters)); next != ""; {
		p = page{}
		s.Check(json.Unmarshal([]byte(s.Get(next, 200)), &p))
		for _, f := range p.Features {
			ids = append(ids, f.ID)
		}
		next = ""
		for _, link := range p.Links {
			if link.Rel == "next" {
				next = link.Href
			}
		}
	}
	if slices.Sort(ids); len(ids) != p.NumberMatched {
		s.Errorf("%s lists %v, and counts %d", parameters, ids, p.NumberMatched)
	}
	return strings.Join(ids, " ")
}

func TestRecordsAreFoundByTextTimeAndBox(t *testing.T) {
	s := sitetest.Empty(t)
	s.Load("a", records)
	for parameters, want := range map[string]string{
		"f=json": "census lake sea/1", "q=水质": "lake", "q=水质,人口": "census lake", "q=火山": "",
		"bbox=120,31,130,40": "lake", "bbox=-175,0,-160,5": "sea/1", "bbox=0,0,10,10": "", "bbox=100,0,-5,175,31,5": "lake sea/1", "bbox=100,0,175,31&q=水温": "sea/1",
		"datetime=2011-05-05T10:00:00+08:00": "lake", "datetime=2015-03-01/..": "census sea/1", "datetime=/2012-12-31": "lake", "datetime=2013-01-01/2014-12-31": "",
		"ids=lake,well,census": "census lake", "ids=lake,census&q=人口": "census", "externalIds=R1": "lake", "type=service": "", "type=service,dataset&q=水温": "sea/1",
	} {
		if got := walk(s, parameters); got != want {
			t.Errorf("%s gives %q, want %q", parameters, got, want)
		}
	}
	if got := walk(s.As(store.Read, ""), "bbox=120,31,130,40"); got != "lake well" {
		t.Errorf("a key finds %q", got)
	}
	for _, wrong := range []string{"bbox=1,2,3", "bbox=0,10,10,0", "datetime=soon", "datetime=..", "datetime=2020-01-01/2019-01-01", "offset=-1", "limit=0", "colour=red"} {
		s.Has(s.Get(items+"?"+wrong, 400), `"parameter":"`+strings.Split(wrong, "=")[0])
	}
	s.Has(s.Get(items+"/lake", 200), `"coordinates":[[[119,30],[121,30],[121,32],[119,32],[119,30]]]`, `"interval":["2010-01-01","2012-12-31"]`)
	s.Has(s.Get(items+"/sea%2F1", 200), `"MultiPolygon"`, `["2020-06-01",".."]`)
	s.Has(s.Get(items+"/census", 200), `"geometry":null`)
	s.Has(s.Get(items+"/well", 404), `"status":404`)
}

func TestContractHoldsOnSharedBackEnds(t *testing.T) {
	testenv.Contract(t, TestRecordsAreFoundByTextTimeAndBox)
}
