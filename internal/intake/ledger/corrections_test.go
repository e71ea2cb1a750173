package ledger

import (
	"testing"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/derive/region"
)

func corrected(t *testing.T, r *catalog.Record, name, value string) *Entry {
	t.Helper()
	edit, err := Edit{Set: map[string]string{name: value}}.Parsed()
	if err != nil {
		t.Fatal(err)
	}
	e := &Entry{Stated: r}
	e.Correct(edit)
	return e
}

func TestCorrectedRegionWinsOverTitleProviderAndSource(t *testing.T) {
	regions := 0
	for _, row := range dictionaries.Table("divisions") {
		if _, known := region.ByCode(row[0]); !known {
			continue
		}
		regions++
		r := corrected(t, &catalog.Record{Spatial: []catalog.Spatial{{Area: "济南市"}}}, "region", row[0]).Shown()
		if got, _ := region.Of(region.Text{Areas: []string{r.Spatial[0].Area}, Title: "杭州市水位", Providers: []string{"杭州市水务局"}}, "330100"); got != row[0] || len(r.Spatial) != 1 {
			t.Errorf("%s is %v, which gives %s", row[0], r.Spatial, got)
		}
	}
	if regions < 3000 {
		t.Errorf("only %d regions were tried", regions)
	}
}

func TestStaffCanOpenARecordUntilAFileClosesItAnew(t *testing.T) {
	opening := func(kind string) *catalog.Record { return &catalog.Record{Opening: []catalog.Opening{{Type: kind}}} }
	e := corrected(t, opening("不予开放"), "opening", "无条件开放")
	for _, step := range []struct {
		stated string
		public bool
	}{{"不予开放", true}, {"无条件开放", true}, {"不予开放", false}, {"无条件开放", true}} {
		if e.Restate(opening(step.stated), "", 0); (e.Shown().HiddenReason() == "") != step.public {
			t.Errorf("after a file with %s it has %v", step.stated, e.Shown().Opening)
		}
	}
}

func TestCorrectingLeavesWhatWasStated(t *testing.T) {
	stated := &catalog.Record{Providers: []catalog.Party{{Name: "旧局", Phones: []string{"1"}}}}
	if shown := corrected(t, stated, "provider", "新局").Shown().Providers[0]; shown.Name != "新局" || len(shown.Phones) != 1 || stated.Providers[0].Name != "旧局" {
		t.Errorf("%v is shown over %v", shown, stated.Providers)
	}
	for name, value := range map[string]string{"id": "a", "title": " ", "category": "不是类目", "region": "火星", "opening": "也许", "provider": "；", "abstract": "\x00"} {
		if _, err := (Edit{Set: map[string]string{name: value}}).Parsed(); err == nil {
			t.Errorf("%s takes %q", name, value)
		}
	}
}
