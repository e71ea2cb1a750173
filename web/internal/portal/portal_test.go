package portal_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"html"
	"regexp"
	"slices"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/storage/store"
	"searchd/internal/testenv"
	"searchd/web"
	"searchd/web/internal/sitetest"
)

func TestPortalIsBrowsedByItsLinks(t *testing.T) {
	s := sitetest.New(t).With(web.Options{Demo: true})
	shows := func(page, parameters string) {
		t.Helper()
		s.Has(page, fmt.Sprint("<h2>共 ", s.Search(parameters).Total, " 项"), "虚构")
	}
	class := s.Follow(s.Get("/", 200), "国土资源、能源")
	shows(class, "category=ZC")
	shows(s.Follow(class, "矿藏 "), "category=ZCC00")
	subclass := s.Follow(class, "矿藏</span>")
	shows(subclass, "category=ZCC00")
	all := s.Follow(subclass, "矿藏 ×")
	shows(all, "")
	shows(s.Follow(s.Follow(s.Follow(all, "下一页"), "有条件共享"), "csv"), "sharing=有条件共享&format=csv")
	shows(s.Follow(s.Get("/overview", 200), "2023"), "year=2023")
	shows(s.Follow(s.Get("/providers?find_provider=haiyangju", 200), "&lt;i&gt;海洋/局"), "source=odd")
	shows(s.Follow(s.Get("/search?find_provider=mzj", 200), "云岚市民政局"), "provider=云岚市民政局")
	shows(s.Follow(s.Get("/search?q=养老&category=ZR&utm_source=x", 200), "去掉“军事、国防”"), "q=养老")
	shows(s.Follow(s.Get("/search?q=养老机购", 200), "养老机购"), "q=养老机购&correct=false")
	if page := s.Get("/search?source=odd", 200); strings.Contains(page, "共享类型") || !strings.Contains(page, "<h2>提供单位") {
		t.Error("a facet with no values is shown, or one with values is not")
	}
	s.Get("/providers/nobody", 404)
}

func TestEveryLinkKeepsTheBasePathAndTheLanguage(t *testing.T) {
	s := sitetest.New(t).With(web.Options{BasePath: "/data/", Site: web.Site{Name: "岚<目录>", Color: "#8b1a1a", ICP: "岚ICP备1号", Logo: []byte("GIF89a")}})
	s = s.SignedIn("/data", s.NewKey("a", store.Write, ""))
	seen, queue := map[string]int{}, []string{"/data?lang=en", "/data/records/" + sitetest.OddID + "?lang=en"}
	for ; len(queue) > 0; queue = queue[1:] {
		page := s.Get(queue[0], 200)
		for _, match := range regexp.MustCompile(`(?:href|src|action)="(/[^"#]*)[^>]*`).FindAllStringSubmatch(page, -1) {
			target := html.UnescapeString(match[1])
			kind := regexp.MustCompile(`^/data/([a-z.]*)(/[a-z]+\b)?`).FindString(target)
			isPage := regexp.MustCompile(`^/data/($|\?|search\?|records|topics|providers|overview|staff|reference)`).MatchString(target)
			if kind == "" || (isPage && !strings.Contains(target, "lang=en") && !regexp.MustCompile(`^action|lang="zh-CN" rel`).MatchString(match[0])) {
				t.Fatalf("%s has the link %s", queue[0], match[0])
			}
			if seen[kind]++; seen[kind] <= 3 && !strings.HasPrefix(match[0], "action") && (!isPage || strings.Contains(target, "lang=en")) {
				queue = append(queue, target)
			}
		}
	}
	if len(seen) < 15 {
		t.Errorf("only these were reached: %v", seen)
	}
	s.Has(s.Get("/?lang=en", 200), `<html lang="en">`, "岚&lt;目录&gt;", "岚ICP备1号", "Browse by topic", "Agriculture and water")
	s.Has(s.Get("/static/portal.css", 200), "--brand: #8b1a1a")
	s.Has(s.Get("/static/logo", 200), "GIF89a")
}

func TestRecordTextStaysTextOnEveryPage(t *testing.T) {
	s := sitetest.New(t)
	s.Get("/search?q=%3Ci%3E海洋/局", 200)
	s = s.SignedIn("", s.NewKey("a", store.Read, ""))
	for _, target := range []string{
		"/search?source=odd", "/search?q=%22%3E%3Cscript%3E&provider=%3Ci%3E海洋/局&find_provider=%3Ci%3E", "/records/" + sitetest.OddID, "/providers",
		"/providers/%3Ci%3E海洋%2F局", "/staff/quality", "/staff/searches",
	} {
		page := s.Get(target, 200)
		if s.Has(page, "&lt;i&gt;海洋/局"); regexp.MustCompile(`<script>|<img src=x|<i>|href="javascript`).MatchString(page) {
			t.Errorf("%s: %s", target, page)
		}
	}
	page := s.Get("/records/"+sitetest.OddID, 200)
	var dataset map[string]any
	s.Check(json.Unmarshal([]byte(regexp.MustCompile(`(?s)ld\+json">(.*?)</script>`).FindStringSubmatch(page)[1]), &dataset))
	if s.Has(page, `href="ftp://example.org/a"`); dataset["@type"] != "Dataset" || dataset["name"] != "潮汐<script>alert(1)</script>" {
		t.Errorf("the linked data is %v", dataset)
	}
}

func TestRecordPageShowsEveryField(t *testing.T) {
	s := sitetest.Empty(t).With(web.Options{InternalView: true})
	record, want := &catalog.Record{}, []string{}
	for i, path := range fieldpath.Paths() {
		if p := fieldpath.Find(path); !p.IsEntity() {
			want = append(want, fmt.Sprintf("value%dof", i))
			p.Set(record, want[len(want)-1])
		}
	}
	record.Formats = append(record.Formats, "csv")
	content, err := store.Encode(record)
	s.Check(err)
	s.Check(s.Catalog.Store.Update(t.Context(), func(tx store.Tx) error { return tx.Put(record.ID, content, "") }))
	for _, language := range []string{"zh", "en"} {
		_, shown, _ := strings.Cut(s.Get("/records/"+record.ID+"?lang="+language, 200), "<main")
		s.Has(strings.ToLower(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(shown, " ")), want...)
	}
	s.Load("a", testenv.Sample(t, "jtt-747"))
	s.Has(s.Get("/records/jt_320000%2FYK0007", 200), "<dt>元数据更新日期</dt>", "版权（001）", "汉语")
}

func TestDownloadHasTheHitsOfItsSearch(t *testing.T) {
	s := sitetest.New(t)
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(s.Follow(s.Get("/search?category=ZC&page=2", 200), "CSV"), "\ufeff"))).ReadAll()
	if want := s.Search("category=ZC"); err != nil || len(rows) != 1+want.Total || !slices.Contains(rows[1], want.Hits[0].Title) {
		t.Errorf("%d rows for %d hits: %v", len(rows), want.Total, err)
	}
}
