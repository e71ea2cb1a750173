package portal_test

import (
	"fmt"
	"strings"
	"testing"

	"searchd/internal/storage/store"
	"searchd/web/internal/sitetest"
)

func withSeries(t *testing.T) sitetest.Site {
	s, table := sitetest.Empty(t), "id,名称,提供单位\n"
	for i := range 24 {
		table += fmt.Sprintf("m%d,%d年%d月水库水位,市水利局\n", i, 2021+i/12, 1+i%12)
	}
	s.Load("a.csv", table+"a,宁波市水库水位站名录,市水利局\nb,宁波市水库水位预警,宁波水利局\nc,宁波市水库水位预警,市气象局\nd,宁波市概况,\n")
	return s
}

func TestSeriesIsShownOnceWithAWayToTheRest(t *testing.T) {
	s := withSeries(t)
	page := s.Get("/search?q=水库水位", 200)
	if s.Has(page, "共 27 项资源", "同一系列还有 23 项", "水位</mark>站名录"); strings.Count(page, `<h3><a href="/records/`) != 4 || strings.Contains(page, `class="pager"`) {
		t.Errorf("the first page is %s", page)
	}
	s.Has(s.Follow(page, "同一系列还有"), "共 24 项资源", `class="pager"`)
	_, others, _ := strings.Cut(s.Get("/records/m0", 200), "其他期次")
	if december, march := strings.Index(others, "2022年12月"), strings.Index(others, "2022年3月"); december < 0 || march < december {
		t.Errorf("the other periods are %s", others)
	}

	if whole := s.Search("q=水库水位&size=100"); len(whole.Hits) != 27 {
		t.Errorf("by default the API lists %d", len(whole.Hits))
	}
	listed, records := 0, 0
	for cursor, more := "", true; more; listed++ {
		page := s.Search("q=水库水位&collapse=series&size=1" + cursor)
		records, cursor, more = records+page.Hits[0].SeriesSize, "&cursor="+page.NextCursor, page.NextCursor != ""
	}
	if listed != 4 || records != 27 {
		t.Errorf("%d hits stand for %d records", listed, records)
	}
}

func TestDerivedValuesAreMarkedAndStaffAreToldWhy(t *testing.T) {
	s := withSeries(t)
	staff, page := s.SignedIn("", s.NewKey("甲", store.Read, "")), s.Get("/records/m13", 200)
	s.Has(page, "浙江省宁波市</a> <span class=\"quiet\">系统推定", "2022-02 <span class=\"quiet\">系统推定", "系统推定全称：宁波市水利局")
	if strings.Contains(page, "分类依据") {
		t.Error("the public is told the reasons")
	}
	s.Has(staff.Get("/records/m13", 200), "分类依据", "（名称）", "系统根据来源推定")
	s.Has(staff.Get("/staff/duplicates", 200), "共 1 组", `/records/b"`, `/records/c"`)
	s.Has(s.Get("/search?find_provider=宁波水利", 200), "宁波市水利局")
	if ids := s.IDs("provider=未注明提供方"); ids != "d" {
		t.Errorf("these have no provider: %s", ids)
	}
}

func TestRegionsAreOfferedOnlyWhereThereAreSeveral(t *testing.T) {
	s := withSeries(t)
	if strings.Contains(s.Get("/search", 200), `data-facet="region"`) {
		t.Error("one region is offered")
	}
	s.Load("b.csv", "名称\n杭州市河道\n杭州市湖泊\n杭州市萧山区水闸\n")
	s.Has(s.Follow(s.Get("/search", 200), "<span>杭州市"), "共 3 项资源", "萧山区")
}

func TestPageSaysHowTheQueryWasRead(t *testing.T) {
	s := withSeries(t)
	page := s.Get("/search?q=宁波+2022年+水库", 200)
	s.Has(page, "地区：宁波市", "时间：2022")
	s.Has(s.Follow(page, "只搜索"), "只按原词搜索")
	s.Get("/search?region=无此地", 400)
}
