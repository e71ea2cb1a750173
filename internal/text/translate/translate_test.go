package translate

import (
	"slices"
	"testing"
)

func TestEachTranslationHasTheValuesOfItsLine(t *testing.T) {
	holes := func(text string) []string {
		return slices.Compact(slices.Sorted(slices.Values(hole.FindAllString(text, -1))))
	}
	for english, translated := range chinese().lines {
		if english == translated || !slices.Equal(holes(english), holes(translated)) {
			t.Errorf("%q is %q", english, translated)
		}
	}
}

func TestLinesAreTranslatedWithWhatIsInsideThem(t *testing.T) {
	for english, want := range map[string]string{
		"  This reopens 1 record to the public.\n":  "  这将使 1 条记录重新向公众公开。\n",
		"searchd: 民政: there is no such source":      "searchd：民政: 没有这个来源",
		"Water records\nCreated: Name\n3 records\n": "Water records\n新增：Name\n3 条记录\n",
	} {
		if got := Chinese(english); got != want {
			t.Errorf("%q is %q, want %q", english, got, want)
		}
	}
}
