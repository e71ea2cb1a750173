package region

import (
	"slices"
	"strings"
	"testing"

	"searchd/dictionaries"
)

func TestPathAndFullName(t *testing.T) {
	for code, want := range map[string][]string{
		"330110": {"浙江省杭州市余杭区", "330000", "330100", "330110"},
		"110105": {"北京市朝阳区", "110000", "110105"},
		"429004": {"湖北省仙桃市", "420000", "429004"},
		"620201": {"甘肃省嘉峪关市", "620000", "620200", "620201"},
		"810000": {"香港特别行政区", "810000"},
		"999999": {""},
	} {
		if FullName(code) != want[0] || !slices.Equal(Path(code), want[1:]) {
			t.Errorf("%s: got %s %v, want %v", code, FullName(code), Path(code), want)
		}
	}
	if r, ok := ByCode("330110"); !ok || r != (Region{"330110", "余杭区", "330100"}) {
		t.Errorf("got %v, %v", r, ok)
	}
	if _, ok := ByCode(""); ok {
		t.Error("the empty code is a region")
	}
}

func TestEveryRegionIsFoundByItsFullName(t *testing.T) {
	for _, row := range table().rows[1:] {
		if _, ok := ByCode(row.Parent); row.Parent != "" && (!ok || row.parent == 0) {
			t.Errorf("%s comes before its parent", row.Code)
		}
		if code, err := Parse(FullName(row.Code)); code != row.Code && row.Code != "620201" { // 嘉峪关市 is its own county
			t.Errorf("%s: got %q, %v; want %s", FullName(row.Code), code, err, row.Code)
		}
	}
}

func BenchmarkBuild(b *testing.B) {
	for b.Loop() {
		newGazetteer()
	}
}

func TestListsNameOnlyWhatIsThere(t *testing.T) {
	g := places()
	official := map[string]int{}
	for _, row := range g.rows[1:] {
		official[row.Name]++
		official[row.Code]++
	}
	for _, row := range dictionaries.Table("place-names") {
		for target := range strings.FieldsSeq(row[2]) {
			if official[target] != 1 {
				t.Errorf("place-names.tsv: %d regions are called %s", official[target], target)
			}
		}
		for word := range strings.FieldsSeq(row[1]) {
			if index, _ := g.words.longest(word); g.names[index].form != forms[row[0]] {
				t.Errorf("place-names.tsv: %s is a name of another kind already", word)
			}
		}
	}
	for list, want := range map[string]form{"doubtful": short, "common": short, "loose": full, "other": other} {
		for _, word := range g.lists[list] {
			if index, length := g.words.longest(word); length != len(word) || g.names[index].form != want {
				t.Errorf("place-words.tsv: %s does nothing in the list %s", word, list)
			}
		}
	}
	for _, row := range dictionaries.Table("place-spellings") {
		if r, _ := ByCode(row[0]); !strings.HasPrefix(r.Name, row[1]) {
			t.Errorf("place-spellings.tsv: %s is %q, not %s", row[0], r.Name, row[1])
		}
	}
}
