package dictionaries_test

import (
	"fmt"
	"strings"
	"testing"

	"searchd/dictionaries"
)

func ExampleValue() {
	fmt.Println(dictionaries.Value("frequency", "每天"))
	// Output: 每日
}

func TestNamesAreComparedWithoutTheirDressing(t *testing.T) {
	for name, want := range map[string]string{
		"*密 級（必填）": "密级", "Sec_Acc-Class": "secaccclass", "\ufeff标题：": "标题", "（注）": "(注)",
	} {
		if got := dictionaries.NameKey(name); got != want {
			t.Errorf("NameKey(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestNoColumnNameFillsTwoPlaces(t *testing.T) {
	places := map[string]string{}
	for _, row := range dictionaries.Table("columns") {
		for _, name := range strings.Fields(row[1]) {
			key := dictionaries.NameKey(name)
			if other, taken := places[key]; taken {
				t.Errorf("%s is listed for %s and for %s", name, other, row[0])
			}
			places[key] = row[0]
		}
	}
	if places["标题"] != "title" {
		t.Errorf("标题 fills %q", places["标题"])
	}
}

func TestEveryWordingLeadsToItsOwnValue(t *testing.T) {
	for _, row := range dictionaries.Table("values") {
		for _, text := range strings.Fields(row[2]) {
			if got := dictionaries.Value(row[0], text); got != row[1] {
				t.Errorf("%s %q gives %q, not %q", row[0], text, got, row[1])
			}
		}
	}
}
