package web_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"html"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"searchd/catalog"
	"searchd/internal/metadata/fieldpath"
	"searchd/internal/storage/store"
	"searchd/internal/testenv"
	"searchd/web"
)

// follow opens the link of a page whose text starts with label.
func (s site) follow(page, label string) string {
	s.Helper()
	match := regexp.MustCompile(`<a [^>]*href="([^"]+)"[^>]*>\s*(<\w+[^>]*>)?` + label).FindStringSubmatch(page)
	if match == nil {
		s.Fatalf("no link %s in %s", label, page)
	}
	return s.get(html.UnescapeString(match[1]), 200)
}

func TestPortalIsBrowsedByItsLinks(t *testing.T) {
	s := newSite(t).with(web.Options{Demo: true})
	shows := func(page, parameters string) {
		t.Helper()
		s.has(page, fmt.Sprint("<h2>共 ", s.search(parameters).Total, " 项"), "虚构")
	}
	class := s.follow(s.get("/", 200), "国土资源、能源")
	shows(class, "category=ZC")
	shows(s.follow(class, "矿藏 "), "category=ZCC00")
	subclass := s.follow(class, "矿藏</span>")
	shows(subclass, "category=ZCC00")
	all := s.follow(subclass, "矿藏 ×")
	shows(all, "")
	shows(s.follow(s.follow(s.follow(all, "下一页"), "有条件共享"), "csv"), "sharing=有条件共享&format=csv")
	shows(s.follow(s.get("/overview", 200), "2023"), "year=2023")
	shows(s.follow(s.get("/providers?find_provider=haiyangju", 200), "&lt;i&gt;海洋/局"), "source=odd")
	shows(s.follow(s.get("/search?find_provider=mzj", 200), "云岚市民政局"), "provider=云岚市民政局")
	shows(s.follow(s.get("/search?q=养老&category=ZR&utm_source=x", 200), "去掉“军事、国防”"), "q=养老")
	shows(s.follow(s.get("/search?q=养老机购", 200), "养老机购"), "q=养老机购&correct=false")
	if page := s.get("/search?source=odd", 200); strings.Contains(page, "共享类型") || !strings.Contains(page, "<h2>提供单位") {
		t.Error("a facet with no values is shown, or one with values is not")
	}
	s.get("/providers/nobody", 404)
}

func TestEveryLinkKeepsTheBasePathAndTheLanguage(t *testing.T) {
	s := newSite(t).with(web.Options{BasePath: "/data/", Site: web.Site{Name: "岚<目录>", Color: "#8b1a1a", ICP: "岚ICP备1号", Logo: []byte("GIF89a")}})
	s = s.signedIn("/data", s.newKey("a", store.Write, ""))
	seen, queue := map[string]int{}, []string{"/data?lang=en", "/data/records/" + oddID + "?lang=en"}
	for ; len(queue) > 0; queue = queue[1:] {
		page := s.get(queue[0], 200)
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
	s.has(s.get("/?lang=en", 200), `<html lang="en">`, "岚&lt;目录&gt;", "岚ICP备1号", "Browse by topic", "Agriculture and water")
	s.has(s.get("/static/portal.css", 200), "--brand: #8b1a1a")
	s.has(s.get("/static/logo", 200), "GIF89a")
}

func TestEveryTextExistsInBothLanguagesAndIsUsed(t *testing.T) {
	var source strings.Builder
	templates, _ := fs.Glob(web.Files, "templates/*.html")
	parts, _ := fs.Glob(web.Files, "templates/parts/*.html")
	code, _ := filepath.Glob("*.go")
	for _, name := range slices.Concat(templates, parts, code) {
		if text, err := os.ReadFile(name); err == nil && !strings.HasSuffix(name, "_test.go") {
			source.Write(text)
		}
	}
	texts, holes := web.Texts(), regexp.MustCompile(`\{\d\}`)
	for _, used := range regexp.MustCompile(`(?:\{\{t |\.t\(|entry\()"([\w.-]+\w)"`).FindAllStringSubmatch(source.String(), -1) {
		if texts["zh"][used[1]] == "" {
			t.Errorf("texts.tsv has no %s", used[1])
		}
	}
	for key, chinese := range texts["zh"] {
		if english := texts["en"][key]; english == "" || !slices.Equal(holes.FindAllString(chinese, -1), holes.FindAllString(english, -1)) {
			t.Errorf("%s is %q in English", key, english)
		}
		if !strings.ContainsAny(key, "._") && !strings.Contains(source.String(), `"`+key+`"`) {
			t.Errorf("nothing uses %s", key)
		}
	}
}

func TestRecordTextStaysTextOnEveryPage(t *testing.T) {
	s := newSite(t)
	s.get("/search?q=%3Ci%3E海洋/局", 200)
	s = s.signedIn("", s.newKey("a", store.Read, ""))
	for _, target := range []string{
		"/search?source=odd", "/search?q=%22%3E%3Cscript%3E&provider=%3Ci%3E海洋/局&find_provider=%3Ci%3E", "/records/" + oddID, "/providers",
		"/providers/%3Ci%3E海洋%2F局", "/staff/quality", "/staff/searches",
	} {
		page := s.get(target, 200)
		if s.has(page, "&lt;i&gt;海洋/局"); regexp.MustCompile(`<script>|<img src=x|<i>|href="javascript`).MatchString(page) {
			t.Errorf("%s: %s", target, page)
		}
	}
	page := s.get("/records/"+oddID, 200)
	var dataset map[string]any
	s.check(json.Unmarshal([]byte(regexp.MustCompile(`(?s)ld\+json">(.*?)</script>`).FindStringSubmatch(page)[1]), &dataset))
	if s.has(page, `href="ftp://example.org/a"`); dataset["@type"] != "Dataset" || dataset["name"] != "潮汐<script>alert(1)</script>" {
		t.Errorf("the linked data is %v", dataset)
	}
}

func TestRecordPageShowsEveryField(t *testing.T) {
	s := emptySite(t).with(web.Options{InternalView: true})
	record, want := &catalog.Record{}, []string{}
	for i, path := range fieldpath.Paths() {
		if p := fieldpath.Find(path); !p.IsEntity() {
			want = append(want, fmt.Sprintf("value%dof", i))
			p.Set(record, want[len(want)-1])
		}
	}
	record.Formats = append(record.Formats, "csv")
	content, err := store.Encode(record)
	s.check(err)
	s.check(s.catalog.Store.Update(t.Context(), func(tx store.Tx) error { return tx.Put(record.ID, content, "") }))
	for _, language := range []string{"zh", "en"} {
		_, shown, _ := strings.Cut(s.get("/records/"+record.ID+"?lang="+language, 200), "<main")
		s.has(strings.ToLower(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(shown, " ")), want...)
	}
	s.load("a", testenv.Sample(t, "jtt-747"))
	s.has(s.get("/records/jt_320000%2FYK0007", 200), "<dt>元数据更新日期</dt>", "版权（001）", "汉语")
}

func TestDownloadHasTheHitsOfItsSearch(t *testing.T) {
	s := newSite(t)
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(s.follow(s.get("/search?category=ZC&page=2", 200), "CSV"), "\ufeff"))).ReadAll()
	if want := s.search("category=ZC"); err != nil || len(rows) != 1+want.Total || !slices.Contains(rows[1], want.Hits[0].Title) {
		t.Errorf("%d rows for %d hits: %v", len(rows), want.Total, err)
	}
}

func (s site) signedIn(base, key string) site {
	s.Helper()
	answer := s.ask(http.MethodPost, base+"/staff", "key="+key)
	cookie, err := http.ParseSetCookie(answer.Header().Get("Set-Cookie"))
	if s.check(err); answer.Code != http.StatusSeeOther || !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || cookie.Path != base+"/" || cookie.Value == key {
		s.Fatalf("signing in gives %d and %v", answer.Code, cookie)
	}
	return s.sending("Cookie", cookie.Name+"="+cookie.Value)
}

func field(page, name string) string {
	return regexp.MustCompile(`name="` + name + `" value="(\w+)"`).FindStringSubmatch(page)[1]
}

func TestStaffFormsWorkOnlyFromTheirOwnPages(t *testing.T) {
	public := emptySite(t)
	key := public.newKey("甲", store.Write, "")
	public.post("/staff", "key=guess", 403)
	public.sending("Sec-Fetch-Site", "cross-site").post("/staff", "key="+key, 403)
	public.get("/staff/quality", 303)
	s, other := public.signedIn("", key), public.signedIn("", key)
	token := field(s.get("/staff/upload", 200), "token")
	const file = "名称,提供单位,密级\n水位,水务局,公开\n雨量,水务局,内部\n"
	sender, form := s.withFile("a.csv", file, "token", field(other.get("/staff/upload", 200), "token"))
	sender.post("/staff/upload", form, 403)
	s.post(records, file, 401) // a cookie is no key for the API's writes

	sender, form = s.withFile("a.csv", file, "token", token)
	sender, confirmation := s.withFile("", "", "token", token, "ticket", field(sender.post("/staff/upload", form, 200), "ticket"))
	sender.sending("Origin", "https://a.example").post("/staff/upload/confirm", confirmation, 403)
	if s.search("").Total != 0 {
		t.Error("something was stored before it was confirmed")
	}
	sender.post("/staff/upload/confirm", confirmation, 200)
	sender.post("/staff/upload/confirm", confirmation, 410)
	s.has(s.get("/search", 200), "雨量", "内部视图")
	s.has(s.get("/staff/quality", 200), `水务局</a></td>`, `<td class="number">2</td><td class="number">1</td>`, "数据项 2")
	public.get("/search?q=水位", 200)
	public.get("/search?q=火山", 200)
	_, empty, _ := strings.Cut(s.get("/staff/searches", 200), "没有结果的检索")
	if strings.Contains(empty, "水位") || !strings.Contains(empty, "火山") {
		t.Errorf("these found nothing: %s", empty)
	}

	s.post("/staff/sign-out", "", 403)
	s.post("/staff/sign-out", "token="+token, 303)
	s.get("/staff/quality", 303)
	other.get("/staff/quality", 200)
	s.check(s.catalog.Store.RevokeKey(t.Context(), "甲"))
	other.get("/staff/quality", 303)
	public.signedIn("", public.newKey("乙", store.Read, "")).get("/staff/upload", 403)
}
