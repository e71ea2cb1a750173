package web_test

import (
	"archive/zip"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"searchd/internal/storage/store"
	"searchd/internal/testenv"
	"searchd/web/internal/sitetest"
)

const (
	visible = `{"id": "open", "title": "潮汐观测", "provider": "海洋局", "主题分类": "ZC", "发布日期": "2020-01-01", "服务类型": "接口", "信息项": [{"name": "潮高"}]}`
	// Everything that the public may not see holds the word zzhidden.
	planted = `{"id": "open", "title": "潮汐观测", "provider": "海洋局", "主题分类": "ZC", "发布日期": "2020-01-01", "服务类型": "接口",
 "联系人": "zzhidden", "电话": "zzhidden", "邮箱": "zzhidden", "服务地址": "zzhidden", "备注": "zzhidden", "更新日期": "zzhidden",
 "信息项": [{"name": "潮高", "注": "zzhidden"}, {"name": "zzhidden潮位", "敏感属性": "敏感"}, {"name": "zzhidden", "共享类型": "不予共享"}, {"name": "zzhidden", "开放类型": "否"}]}`
	hiddenRecord = `{"id": "zzhidden%d", "title": "宁波市潮汐观测站 zzhidden", "provider": "海洋zzhidden", "关键字": "潮汐zzhidden", "主题分类": "ZCC00", "行业": "zzhidden",
 "格式": "zzhidden", "更新周期": "每日", "发布日期": "2031-01-01", %s}`
)

// requestsFor lists many ways to call a route. What a route does not take, it refuses, and that is compared too.
func requestsFor(path string) (targets []string) {
	paths := []string{path}
	if prefix, _, has := strings.Cut(path, ":"); has {
		paths = nil
		for id := range strings.FieldsSeq("open zzhidden0 zzhidden4 ZC ZCC00 海洋局 海洋zzhidden provider keyword item source format year category db23 portal.css a 1") {
			paths = append(paths, prefix+id)
		}
	}
	for _, path := range paths {
		for parameters := range strings.FieldsSeq(`_ q=潮汐 q=zzhidden q=zzh q=chaoxi q=潮汐观测占 q=潮位 q=潮汐&explain=true&fields=* fields=* item=zzhidden&category=ZC
			facets=item,keyword,source,year,format,frequency,category,region,series collapse=series region=330000 provider=海洋zzhidden q=宁波 q=涨潮 contains=zz find_provider=zz format=db23&keep_hidden=true format=jtt-747 as=csv as=xlsx page=1
			lang=en id=open id=zzhidden1 all_fields=true facet.field=tags&facet.field=organization&include_private=true
			bbox=120,30,121,31 datetime=2031-01-01/.. ids=open,zzhidden1 id=海洋局 id=海洋zzhidden id=ZC id=ZCC00 fl=id,metadata_modified&sort=metadata_modified+desc
			fq=metadata_modified:[2020-01-01+TO+*]&facet.field=tags fq=tags:潮汐zzhidden_
			verb=Identify verb=ListSets verb=ListRecords&metadataPrefix=oai_dc verb=ListRecords&metadataPrefix=db23 verb=ListIdentifiers&metadataPrefix=sds&set=ZC
			verb=GetRecord&metadataPrefix=jtt-747&identifier=oai:searchd:open verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:searchd:zzhidden2
			verb=ListMetadataFormats&identifier=oai:searchd:zzhidden2`) {
			targets = append(targets, strings.TrimSuffix(path+"?"+parameters, "?_"))
		}
	}
	return targets
}

// varying is what differs between any two servers: times, cursors and what was measured.
var varying = regexp.MustCompile(`\d{4}-\d\d-\d\dT[\d:]+Z|"metadata_modified":"[^"]+"|"next":"\w+"|urn:searchd:catalog:\w+|(?m)^searchd_http.*\n`)

func seen(s sitetest.Site, method, target string) string {
	answer := s.Ask(method, target, "")
	body := answer.Body.String()
	if workbook, err := zip.NewReader(strings.NewReader(body), int64(len(body))); err == nil {
		body = ""
		for _, member := range slices.SortedFunc(slices.Values(workbook.File), func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) }) {
			content, err := member.Open()
			s.Check(err)
			text, err := io.ReadAll(content)
			s.Check(err)
			body += string(text)
		}
	}
	if answer.Code >= 500 {
		s.Errorf("%s %s fails: %s", method, target, body)
	}
	if varying.MatchString(body) {
		answer.Header().Del("ETag")
		answer.Header().Del("Content-Length")
	}
	answer.Header().Del("X-Request-Id")
	return fmt.Sprint(answer.Code, answer.Header(), varying.ReplaceAllString(body, ""))
}

// The routes come from the router, so a new one is walked without being named here.
func TestPublicCannotTellThatHiddenContentExists(t *testing.T) {
	testenv.Long(t)
	plain, s := sitetest.Empty(t), sitetest.Empty(t)
	plain.Load("a", visible)
	s.Load("a", strings.Replace(visible, "潮汐观测", "zzhidden", 1)) // an earlier version
	s.Load("a", planted)
	for i, marking := range []string{`"密级": "内部"`, `"密级": "乙等"`, `"共享类型": "不予共享"`, `"开放类型": "不予开放"`, `"密级": "机密"`, `"开放条件": "禁止开放"`} {
		s.Load(fmt.Sprint("zzhidden", i), fmt.Sprintf(hiddenRecord, i, marking))
	}
	s.Load("zzhidden6", `{"id": "zzhidden6", "standard": "table", "title": "zzhidden", "security": [{"class": "内部"}], "spatial": [{"box": "120,30,121,31"}]}`)
	inside := s.As(store.Admin, "")
	inside.Do(http.MethodDelete, sitetest.Records+"/zzhidden5", "", 204)
	inside.Post(sitetest.Records, `{"title": "zzhidden", "密级": "内部"}`, 200)
	inside.Get("/search?q=zzhidden", 200)

	plain.Get("/metrics", 200) // so that both have counted a request of the public, whichever route is walked first
	if metrics := s.Get("/metrics", 200); strings.Contains(metrics, "route=") {
		t.Errorf("the public can count the writes: %s", metrics)
	}

	revealing := map[string]bool{}
	for _, r := range s.Routes() {
		answered := r.Method != http.MethodGet
		for _, target := range requestsFor(r.Path) {
			if r.Method == http.MethodHead {
				break
			}
			got, asked := seen(s, r.Method, target), strings.Contains(target, "zzhidden")
			if want := seen(plain, r.Method, target); got != want || (!asked && strings.Contains(got, "zzhidden")) {
				t.Fatalf("%s %s gives\n%s\nand without hidden content\n%s", r.Method, target, got, want)
			}
			if r.Method == http.MethodGet && !asked && (!answered || !revealing[r.Path]) {
				internal := seen(inside, r.Method, target)
				answered, revealing[r.Path] = answered || internal < "400", strings.Contains(internal, "zzhidden")
			}
		}
		if !answered {
			t.Errorf("no request of this test gets an answer from %s; add one to requestsFor", r.Path)
		}
	}
	// So the walk would have seen a leak.
	for path := range strings.FieldsSeq(`/ /search /search/download /records/:id /topics /providers /overview /oai /catalog.jsonld /search.atom /api/v1/search
		/api/v1/suggest /api/v1/related/:id /api/v1/facets/:name /api/v1/changes /api/v1/versions/:id /api/v1/originals/:id /api/3/action/tag_list /staff/sources
		/api/v1/history/:id /api/v1/loads/:number /api/v1/sources
		/api/3/action/package_list /api/3/action/package_search /ogc/collections/catalog/items`) {
		if !revealing[path] {
			t.Errorf("%s shows no marker even to a key", path)
		}
	}
	for _, prefix := range []string{"/records/", "/api/v1/records/", "/api/v1/related/", "/ogc/collections/catalog/items/", "/api/3/action/package_show?id="} {
		if seen(s, http.MethodGet, prefix+"zzhidden0") != seen(s, http.MethodGet, prefix+"unknown") {
			t.Errorf("%s tells a hidden record from an unknown one", prefix)
		}
	}
}

func TestFormatWithoutMarkingsGetsNoHiddenContentUnasked(t *testing.T) {
	s := sitetest.Empty(t)
	s.Load("a", fmt.Sprintf(hiddenRecord, 0, `"共享类型": "不予共享"`))
	inside := s.As(store.Read, "")
	inside.Get(sitetest.Records+"/zzhidden0?format=sds", 409)
	s.Has(inside.Get(sitetest.Records+"/zzhidden0?format=sds&keep_hidden=true", 200), "潮汐观测站")
	s.Has(inside.Get(sitetest.Records+"/zzhidden0?format=db23", 200), "不予共享")
	s.Has(inside.Get("/oai?verb=ListRecords&metadataPrefix=sds", 200), `<header status="deleted">`)
	s.Has(inside.Get("/oai?verb=ListRecords&metadataPrefix=oai_dc", 200), "<dc:rights>不予共享")
	s.Has(inside.Get("/api/3/action/package_show?id=zzhidden0", 200), `"private":true`)
}
