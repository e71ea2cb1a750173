package ckan_test

import (
	"encoding/json"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"searchd/web/internal/sitetest"
)

func TestCKANFiltersAreHonouredOrRefused(t *testing.T) {
	s := sitetest.Empty(t)
	s.Load("a.csv", "id,名称,提供单位,关键字,格式,主题分类,更新日期\nk1,水位,水务 A局,水;河,csv,ZC,2020-01-01\nk2,水质,环保局,水,xls,ZCC00,2021-01-01\nk3,人口,统计局,人,csv,ZB,2022-01-01\n")
	for parameters, want := range map[string]string{
		"q=*:*": "k1 k2 k3", "q=水质": "k2", "q=tags:水 AND 水位": "k1", "q=title:人口": "k3", "rows=1&start=1": "k2", "rows=0": "", "fq=groups:ZC": "k1 k2",
		`fq=organization:"水务 A局"`: "k1", `fq=organization:水务\ A局`: "k1", "fq=tags:水 tags:河": "k1", "fq=tags:(水 AND 河)": "k1", "fq=tags:(河 OR 人)": "k1 k3",
		"fq=+res_format:CSV AND -tags:人": "k1", "fq=tags:水&fq=res_format:xls": "k2", "fq=+dataset_type:dataset": "k1 k2 k3", "fq=type:harvest": "",
		"fq=metadata_modified:[2021-01-01T00:00:00Z TO *]": "k1 k2 k3", "fq=metadata_modified:[* TO 2022-01-01]": "", "fq=metadata_modified:[2021-13-01 TO *]": "refused",
		`fq=organization:"水务 A局" OR organization:环保局 groups:zcc00 OR groups:ZB metadata_modified:[2021-01-01T08:00:00.123456Z TO *]`: "k2",
		"fq=(tags:河 OR tags:人) AND res_format:csv": "k1 k3", "fq=tags:河 OR groups:ZB": "refused", "fq=-tags:河 OR tags:人": "refused", "fq=tags:水_": "k1 k2",
		"fq=tags:河 OR tags:人": "k1 k3", "fq=license_id:x": "refused", "fq=tags:水*": "refused", "q=tags:河 OR 人口": "refused",
		"fq=type:(dataset OR harvest)": "k1 k2 k3", "fq=tags:(河 || 人)": "k1 k3", "q=水 NOT 水质": "k1", "fq=metadata_modified:[* TO NOW-1YEAR]": "refused",
		"q=水位 OR tags:人 OR 水质": "refused", "q=(tags:人)": "refused", "q=name:k1": "refused", "fq=res_format:c?v": "refused", "fq=tags:(+水 +河)": "refused",
		"q=tags:河 OR tags:人": "k1 k3", "fq=-tags:(水 AND 河)": "refused", "fq=metadata_modified:[NOW-7DAY TO *]": "refused",
	} {
		encoded := strings.NewReplacer("%3D", "=", "%26", "&").Replace(url.QueryEscape(parameters))
		var answer struct {
			Result struct{ Results []struct{ ID string } }
			Error  map[string]any
		}
		s.Check(json.Unmarshal(s.Ask("GET", "/api/3/action/package_search?sort=name+asc&"+encoded, "").Body.Bytes(), &answer))
		got := strings.NewReplacer("{", "", "}", "", "[", "", "]", "").Replace(fmt.Sprint(answer.Result.Results))
		if answer.Error["__type"] == "Search Query Error" {
			got = "refused"
		}
		if got != want {
			t.Errorf("%s gives %q, want %q", parameters, got, want)
		}
	}
	s.Has(s.Post("/api/action/group_list", `{"sort": "package_count desc", "limit": 1}`, 200), `"result":["ZC"]`)
	s.Has(s.Post("/api/action/package_list", "limit=1&offset=2", 200), `"result":["k3"]`)
	s.Has(s.Get("/api/3/action/package_search?rows=x", 409), `"__type":"Validation Error","rows":[`)
	s.Has(s.Post("/api/3/action/package_create", "{}", 400), `"success":false`)
}
