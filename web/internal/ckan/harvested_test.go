package ckan_test

import (
	"encoding/json"
	"net/url"
	"strings"
	"testing"
	"time"

	"searchd/internal/storage/store"
	"searchd/web/internal/sitetest"
)

type named struct {
	ID, Name, Title string
	PackageCount    int `json:"package_count"`
}

type dataset struct {
	ID           string
	Modified     string `json:"metadata_modified"`
	OwnerOrg     string `json:"owner_org"`
	Tags, Groups []named
}

type results struct {
	Count   int
	Results []dataset
	Facets  map[string]map[string]int
}

func call[T any](s sitetest.Site, action string) T {
	s.Helper()
	var answer struct{ Result T }
	s.Check(json.Unmarshal([]byte(s.Get("/api/3/action/"+action, 200)), &answer))
	return answer.Result
}

func TestModifiedMovesWithABackDatedUpdateAndNotWithAHiddenOne(t *testing.T) {
	s := sitetest.Empty(t)
	const head = "id,名称,关键字,更新日期,电话\n"
	s.Load("a.csv", head+"a,水位,河流,2024-01-01,1\nb,水质,湖泊,2024-01-01,1\n")
	before := call[dataset](s, "package_show?id=a").Modified
	time.Sleep(1100 * time.Millisecond) // times are to the second
	s.Load("a.csv", head+"a,水位,河流,2024-01-01,2\nb,水质,湖泊,2019-01-01,1\n")
	after := call[dataset](s, "package_show?id=b").Modified
	if hidden := call[dataset](s, "package_show?id=a").Modified; after <= before || hidden != before {
		t.Fatalf("it was %s; now it is %s, and %s after a new phone number", before, after, hidden)
	}
	since := "package_search?facet.field=tags&fq=" + url.QueryEscape("metadata_modified:["+after+"Z TO *]")
	if r := call[results](s, since); r.Count != 1 || r.Results[0].ID != "b" || len(r.Facets["tags"]) != 1 || r.Facets["tags"]["湖泊"] != 1 {
		t.Errorf("changed since: %+v", r)
	}
	if r := call[results](s.As(store.Read, ""), since); r.Count != 2 {
		t.Errorf("changed since, for a key: %+v", r)
	}
	if r := call[results](s, "package_search?fl=id,metadata_modified&sort=metadata_modified+desc&rows=1"); r.Count != 2 || r.Results[0].Modified != after || r.Results[0].Tags != nil {
		t.Errorf("the latest is %+v", r)
	}
}

func TestWhatAPackageNamesCanBeShownAndSelected(t *testing.T) {
	s := sitetest.Empty(t)
	s.Load("a", `{"id": "a", "standard": "table", "title": "空气", "providers": [{"name": "环保局"}], "categories": [{"code": "ZCC00"}],
		"keywords": ["PM2.5", "浓度(日)", "浓度（日）", "气", "`+strings.Repeat("长", 101)+`"]}
		{"id": "b", "standard": "table", "title": "人口", "providers": [{"name": "统计局"}]}`)
	p := call[dataset](s, "package_show?id=a")
	var tags []string
	filters := []string{"organization:" + p.OwnerOrg, "groups:" + p.Groups[0].ID}
	for _, tag := range p.Tags {
		tags, filters = append(tags, tag.Name), append(filters, "tags:"+tag.Name)
	}
	if got := strings.Join(tags, " "); got != "PM2.5 浓度_日_ 气_ "+strings.Repeat("长", 99)+"_" {
		t.Errorf("the tags are %s", got)
	}
	for _, filter := range filters {
		if r := call[results](s, "package_search?fq="+url.QueryEscape(filter)); r.Count != 1 || r.Results[0].ID != "a" {
			t.Errorf("%s finds %+v", filter, r)
		}
	}
	for action, want := range map[string]named{
		"organization_show?id=环保局": {p.OwnerOrg, "环保局", "环保局", 1}, "organization_show?id=" + p.OwnerOrg: {p.OwnerOrg, p.OwnerOrg, "环保局", 1},
		"group_show?id=ZCC00": {p.Groups[1].ID, "ZCC00", "矿藏", 1}, "group_show?id=" + p.Groups[1].ID: {p.Groups[1].ID, "zcc00", "矿藏", 1},
	} {
		if got := call[named](s, action); got != want {
			t.Errorf("%s gives %v, want %v", action, got, want)
		}
	}
	s.Get("/api/3/action/group_show?id=none", 404)
	s.Get("/api/3/action/organization_show", 409)
}
