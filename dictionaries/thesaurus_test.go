package dictionaries_test

import (
	"slices"
	"strings"
	"testing"

	"searchd/dictionaries"
)

func TestThesaurusLinesAreWellFormed(t *testing.T) {
	rows := dictionaries.Table("thesaurus")
	if len(rows) == 0 {
		t.Fatal("the thesaurus is not embedded")
	}
	for _, row := range rows {
		if len(row) != 2 {
			t.Errorf("%q: want two columns with one tab between", row)
			continue
		}
		said, written := strings.Split(row[0], " "), strings.Split(row[1], " ")
		if slices.Contains(said, "") || strings.Contains(row[0], "+") {
			t.Errorf("%q: the left has a stray space or a +", row)
		}
		if slices.Equal(said, written) && len(said) == 1 {
			t.Errorf("%q leads only to itself", row)
		}
		for i, word := range written {
			if slices.Contains(strings.Split(word, "+"), "") {
				t.Errorf("%q: the right has a stray space or +", row)
			}
			if slices.Contains(written[:i], word) {
				t.Errorf("%q: %s is on the right twice", row, word)
			}
		}
	}
}

func TestThesaurusHasNoLeftHandWordTwice(t *testing.T) {
	first := map[string]string{}
	for _, row := range dictionaries.Table("thesaurus") {
		for word := range strings.FieldsSeq(row[0]) {
			key := dictionaries.Key(word)
			if other, seen := first[key]; seen {
				t.Errorf("%s is in both %q and %q", word, other, row[0])
			}
			first[key] = row[0]
		}
	}
}
