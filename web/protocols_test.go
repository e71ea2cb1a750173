package web_test

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"searchd/internal/testenv"
)

func TestOAIErrorsHaveTheProtocolsCodes(t *testing.T) {
	s := newSite(t)
	const list = "verb=ListRecords&metadataPrefix=oai_dc"
	for arguments, code := range map[string]string{ //nolint:gosec // a resumption token is no credential
		"": "badVerb", "verb=Identify&verb=Identify": "badVerb", "verb=Identify&set=ZC": "badArgument", "verb=GetRecord&identifier=x": "badArgument",
		list + "&from=2020": "badArgument", list + "&from=2020-01-01&until=2030-01-01T00:00:00Z": "badArgument", list + "&from=2021-01-01&until=2020-01-01": "badArgument",
		list + "&resumptionToken=x": "badArgument", list + "&until=2000-01-01": "noRecordsMatch", list + "&set=none": "noRecordsMatch",
		"verb=ListRecords&resumptionToken=x": "badResumptionToken", "verb=ListRecords&metadataPrefix=marc": "cannotDisseminateFormat",
		"verb=GetRecord&metadataPrefix=oai_dc&identifier=demo-001": "idDoesNotExist",
	} {
		answer := s.post("/oai", arguments, 200)
		if s.has(answer, `<error code="`+code+`">`); strings.Contains(answer, "<request>") != (code == "badVerb" || code == "badArgument") {
			t.Errorf("%s: the request is repeated wrongly: %s", arguments, answer)
		}
	}
}

func TestOAIRecordsAreValidInTheSchemaThatIsNamed(t *testing.T) {
	s := emptySite(t)
	s.load("a", testenv.Sample(t, "gbt-21063.3"))
	var answer struct {
		Metadata struct {
			XML string `xml:",innerxml"`
		} `xml:"ListRecords>record>metadata"`
	}
	s.check(xml.Unmarshal([]byte(s.get("/oai?verb=ListRecords&metadataPrefix=gbt-21063.3", 200)), &answer))
	schema := regexp.MustCompile(`gbt-21063.3</metadataPrefix><schema>([^<]+)`).FindStringSubmatch(s.get("/oai?verb=ListMetadataFormats", 200))[1]
	if faults := testenv.SchemaFaults(t, testenv.WriteFile(t, "a.xsd", s.get(schema, 200)), testenv.WriteFile(t, "a.xml", answer.Metadata.XML)); len(faults) > 0 {
		t.Error(faults)
	}
}

func TestCKANFiltersAreHonouredOrRefused(t *testing.T) {
	s := emptySite(t)
	s.load("a.csv", "id,名称,提供单位,关键字,格式,主题分类,更新日期\nk1,水位,水务 A局,水;河,csv,ZC,2020-01-01\nk2,水质,环保局,水,xls,ZCC00,2021-01-01\nk3,人口,统计局,人,csv,ZB,2022-01-01\n")
	for parameters, want := range map[string]string{
		"q=*:*": "k1 k2 k3", "q=水质": "k2", "q=tags:水 AND 水位": "k1", "q=title:人口": "k3", "rows=1&start=1": "k2", "rows=0": "", "fq=groups:ZC": "k1 k2",
		`fq=organization:"水务 A局"`: "k1", `fq=organization:水务\ A局`: "k1", "fq=tags:水 tags:河": "k1", "fq=tags:(水 AND 河)": "k1", "fq=tags:(河 OR 人)": "k1 k3",
		"fq=+res_format:CSV AND -tags:人": "k1", "fq=tags:水&fq=res_format:xls": "k2", "fq=+dataset_type:dataset": "k1 k2 k3", "fq=type:harvest": "",
		"fq=metadata_modified:[2021-01-01T00:00:00Z TO *]": "k2 k3",
		"fq=tags:河 OR tags:人":                              "refused", "fq=license_id:x": "refused", "fq=tags:水*": "refused", "q=tags:河 OR 人口": "refused",
		"fq=type:(dataset OR harvest)": "k1 k2 k3", "fq=tags:(河 || 人)": "k1 k3", "q=水 NOT 水质": "k1", "fq=metadata_modified:[* TO NOW-1YEAR]": "refused",
		"q=水位 OR tags:人 OR 水质": "refused", "q=(tags:人)": "refused", "q=name:k1": "refused", "fq=res_format:c?v": "refused", "fq=tags:(+水 +河)": "refused",
		"q=tags:河 OR tags:人": "refused", "fq=-tags:(水 AND 河)": "refused", "fq=metadata_modified:[NOW-7DAY TO *]": "refused",
	} {
		encoded := strings.NewReplacer("%3D", "=", "%26", "&").Replace(url.QueryEscape(parameters))
		var answer struct {
			Result struct{ Results []struct{ ID string } }
			Error  map[string]any
		}
		s.check(json.Unmarshal(s.ask("GET", "/api/3/action/package_search?sort=name+asc&"+encoded, "").Body.Bytes(), &answer))
		got := strings.NewReplacer("{", "", "}", "", "[", "", "]", "").Replace(fmt.Sprint(answer.Result.Results))
		if answer.Error["__type"] == "Search Query Error" {
			got = "refused"
		}
		if got != want {
			t.Errorf("%s gives %q, want %q", parameters, got, want)
		}
	}
	s.has(s.post("/api/action/group_list", `{"sort": "package_count desc", "limit": 1}`, 200), `"result":["ZC"]`)
	s.has(s.post("/api/action/package_list", "limit=1&offset=2", 200), `"result":["k3"]`)
	s.has(s.get("/api/3/action/package_search?rows=x", 409), `"__type":"Validation Error","rows":[`)
	s.has(s.post("/api/3/action/package_create", "{}", 400), `"success":false`)
}

func TestSitemapAndFeedListWhatTheyShould(t *testing.T) {
	s := newSite(t)
	var index, pages struct {
		Sitemaps []string `xml:"sitemap>loc"`
		Pages    []string `xml:"url>loc"`
	}
	s.check(xml.Unmarshal([]byte(s.get("/sitemap.xml", 200)), &index))
	s.check(xml.Unmarshal([]byte(s.get(index.Sitemaps[0], 200)), &pages))
	if s.get(pages.Pages[1], 200); len(index.Sitemaps) != 1 || len(pages.Pages) != 1+s.search("").Total {
		t.Errorf("%d sitemaps, the first with %d pages", len(index.Sitemaps), len(pages.Pages))
	}
	var feed struct {
		XMLName xml.Name `xml:"http://www.w3.org/2005/Atom feed"`
		Titles  []string `xml:"entry>title"`
	}
	s.check(xml.Unmarshal([]byte(s.get("/search.atom?q=养老&sharing=有条件共享", 200)), &feed))
	if want := s.search("q=养老&sharing=有条件共享&sort=date"); len(feed.Titles) != want.Total || feed.Titles[0] != want.Hits[0].Title {
		t.Errorf("the feed has %v", feed.Titles)
	}
}
