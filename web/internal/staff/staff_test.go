package staff_test

import (
	"regexp"
	"strings"
	"testing"

	"searchd/internal/storage/store"
	"searchd/web/internal/sitetest"
)

func field(page, name string) string {
	return regexp.MustCompile(`name="` + name + `" value="(\w+)"`).FindStringSubmatch(page)[1]
}

func TestStaffFormsWorkOnlyFromTheirOwnPages(t *testing.T) {
	public := sitetest.Empty(t)
	key := public.NewKey("甲", store.Write, "")
	public.Post("/staff", "key=guess", 403)
	public.Sending("Sec-Fetch-Site", "cross-site").Post("/staff", "key="+key, 403)
	public.Get("/staff/quality", 303)
	s, other := public.SignedIn("", key), public.SignedIn("", key)
	token := field(s.Get("/staff/upload", 200), "token")
	const file = "名称,提供单位,密级\n水位,水务局,公开\n雨量,水务局,内部\n"
	sender, form := s.WithFile("a.csv", file, "token", field(other.Get("/staff/upload", 200), "token"))
	sender.Post("/staff/upload", form, 403)
	s.Post(sitetest.Records, file, 401) // a cookie is no key for the API's writes

	sender, form = s.WithFile("a.csv", file, "token", token)
	sender, confirmation := s.WithFile("", "", "token", token, "ticket", field(sender.Post("/staff/upload", form, 200), "ticket"))
	sender.Sending("Origin", "https://a.example").Post("/staff/upload/confirm", confirmation, 403)
	if s.Search("").Total != 0 {
		t.Error("something was stored before it was confirmed")
	}
	sender.Post("/staff/upload/confirm", confirmation, 200)
	sender.Post("/staff/upload/confirm", confirmation, 410)
	s.Has(s.Get("/search", 200), "雨量", "内部视图")
	s.Has(s.Get("/staff/quality", 200), `水务局</a></td>`, `<td class="number">2</td><td class="number">1</td>`, "数据项 2")
	public.Get("/search?q=水位", 200)
	public.Get("/search?q=火山", 200)
	s.Get("/search?q=地震", 200)
	_, empty, _ := strings.Cut(s.Get("/staff/searches", 200), "没有结果的检索")
	if strings.Contains(empty, "水位") || strings.Contains(empty, "地震") || !strings.Contains(empty, "火山") {
		t.Errorf("these found nothing: %s", empty)
	}

	s.Post("/staff/sign-out", "", 403)
	s.Post("/staff/sign-out", "token="+token, 303)
	s.Get("/staff/quality", 303)
	other.Get("/staff/quality", 200)
	s.Check(s.Catalog.Store.RevokeKey(t.Context(), "甲"))
	other.Get("/staff/quality", 303)
	public.SignedIn("", public.NewKey("乙", store.Read, "")).Get("/staff/upload", 403)
}
