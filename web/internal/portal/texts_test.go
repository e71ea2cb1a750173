package portal

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestEveryTextExistsInBothLanguagesAndIsUsed(t *testing.T) {
	var source strings.Builder
	var names []string
	for _, pattern := range []string{"*.go", "templates/*.html", "templates/parts/*.html", "../staff/*.go", "../staff/templates/*.html", "../staff/templates/parts/*.html"} {
		found, _ := filepath.Glob(pattern)
		names = append(names, found...)
	}
	for _, name := range names {
		if text, err := os.ReadFile(name); err == nil && !strings.HasSuffix(name, "_test.go") {
			source.Write(text)
		}
	}
	texts, holes := texts(), regexp.MustCompile(`\{\d\}`)
	for _, used := range regexp.MustCompile(`(?:\{\{t |\.T\(|entry\()"([\w.-]+\w)"`).FindAllStringSubmatch(source.String(), -1) {
		if texts["zh"][used[1]] == "" {
			t.Errorf("texts.tsv has no %s", used[1])
		}
	}
	for key, chinese := range texts["zh"] {
		if english := texts["en"][key]; english == "" || !slices.Equal(holes.FindAllString(chinese, -1), holes.FindAllString(english, -1)) {
			t.Errorf("%s is %q in English", key, english)
		}
		if !strings.ContainsAny(key, "._") && !strings.Contains(source.String(), `"`+key+`"`) {
			t.Errorf("nothing uses %s", key)
		}
	}
}
