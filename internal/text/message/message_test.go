package message

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestEveryMessageIsInBothLanguages(t *testing.T) {
	values := func(problem, remedy string) []string {
		return slices.Compact(slices.Sorted(slices.Values(regexp.MustCompile(`\{\d\}`).FindAllString(problem+remedy, -1))))
	}
	for rule, w := range wordings() {
		if len(w) != 4 || slices.Contains(w, "") || (w[1] == "-") != (w[3] == "-") || !slices.Equal(values(w[0], w[1]), values(w[2], w[3])) {
			t.Errorf("%s: %q", rule, w)
		}
	}
}

func TestEveryRuleInTheSourceHasAMessage(t *testing.T) {
	use := regexp.MustCompile(`(?:message\.New\(|message\.Word\(\w+, |\babout\(|\bunless\(|\bsay\(|\bword\()"([a-z-]+[a-z])"`)
	project, uses := os.DirFS("../../.."), 0
	err := fs.WalkDir(project, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") {
			return err
		}
		text, err := fs.ReadFile(project, path)
		for _, match := range use.FindAllSubmatch(text, -1) {
			if uses++; wordings()[string(match[1])] == nil {
				t.Errorf("%s: there is no message %s", path, match[1])
			}
		}
		return err
	})
	if err != nil || uses < len(wordings())/2 {
		t.Errorf("%d uses of %d messages: %v", uses, len(wordings()), err)
	}
}

func TestValuesStayText(t *testing.T) {
	if problem, _ := New("occurrence", "{1}", 2).In(English); problem != "{1} may occur only 2 time(s)" {
		t.Error(problem)
	}
}
