package ledger

import (
	"fmt"
	"strings"
	"testing"

	"searchd/catalog"
)

// traitsOf reads records with commas between them, each title|provider|abstract|link.
func traitsOf(text string, stored bool) (all []Traits) {
	for i, one := range strings.Split(text, ",") {
		part := append(strings.Split(one, "|"), "", "", "")
		r := &catalog.Record{Title: part[0], Providers: []catalog.Party{{Name: part[1]}}, Abstract: part[2], Links: []catalog.Link{{URL: part[3]}}}
		if stored {
			r.ID = fmt.Sprintf("%020d", i)
		}
		all = append(all, TraitsOf(r, nil))
	}
	return all
}

func TestRowsArePairedOnlyWhereThereIsNoDoubt(t *testing.T) {
	for _, c := range []struct {
		name, stored, rows string
		trust              Trust
		want               string
	}{
		{"another link", "水位|局||a", "水位|局||b", Wary, "[0]"},
		{"another title, by its abstract", "养老机构|局|床位,婚姻|局|时间", "婚姻|局|时间,敬老院|局|床位", Wary, "[1 0]"},
		{"another title, by its link", "养老机构|局||a", "敬老院|局||a", Wary, "[0]"},
		{"a longer title", "养老机构名录|局", "养老机构名录(含床位)|局", Wary, "[0]"},
		{"an abstract that others have", "甲表|局|暂无说明,乙表|局|暂无说明", "甲表|局|暂无说明,收费|局|暂无说明", Wary, "[0 -1]"},
		{"a link that others have", "甲表|局||home,乙表|局||home", "甲表|局||home,收费|局||home", Wary, "[0 -1]"},
		{"the next year", "2023年低保人数|局|人数", "2024年低保人数|局|人数", Wary, "[-1]"},
		{"the next batch", "名单(第一批)|局|人数", "名单(第二批)|局|人数", Wary, "[-1]"},
		{"a numeral in a word", "养老机构名录|局|床位", "养老机构一览|局|床位", Wary, "[0]"},
		{"another district", "余杭区养老机构名录|局|床位", "萧山区养老机构名录|局|床位", Wary, "[-1]"},
		{"two that are as like", "养老机构名录|局", "养老机构名录(公办)|局,养老机构名录(民办)|局", Wary, "[-1 -1]"},
		{"a renamed provider", "医院|市卫计委,门诊|市卫计委", "医院|市卫健委,门诊|市卫健委", Trusting, "[0 1]"},
		{"the same, in another source", "医院|市卫计委|甲,门诊|市卫计委|乙", "医院|市卫健委|甲,门诊|市卫健委|乙", Wary, "[0 1]"},
		{"titles that every department has", "预算|教育局,决算|教育局,三公经费|教育局", "预算|水务局,决算|水务局,三公经费|水务局", Wary, "[-1 -1 -1]"},
		{"a provider that is still there", "预算|教育局,学校|教育局", "预算|水务局,学校|教育局", Trusting, "[-1 1]"},
		{"another district's department", "学校|余杭区教育局|甲,教师|余杭区教育局|乙", "学校|萧山区教育局|甲,教师|萧山区教育局|乙", Trusting, "[-1 -1]"},
	} {
		if got := fmt.Sprint(Pair(traitsOf(c.rows, false), traitsOf(c.stored, true), c.trust).Of); got != c.want {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
	}
}
