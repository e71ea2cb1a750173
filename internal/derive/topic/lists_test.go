package topic

import (
	"slices"
	"strings"
	"testing"

	"searchd/dictionaries"
)

func TestListsAreWellFormed(t *testing.T) {
	listed, led := map[string]bool{}, map[class]int{}
	for _, row := range dictionaries.Table("subjects") {
		if err := CheckRow(row); err != nil || len(row) != 3 {
			t.Errorf("%q has %d fields: %v", row, len(row), err)
			continue
		}
		m, words, _ := parseRow(row)
		if m.count > 0 {
			led[m.classes[0]] += len(words)
		}
		for _, word := range words {
			halves := strings.Split(spelled(fold(nil, word, longestTerm)), pairMark)
			slices.Sort(halves)
			key := strings.Join(halves, pairMark)
			if listed[key] {
				t.Errorf("%s is listed twice", word)
			}
			listed[key] = true
		}
	}
	for i, code := range classes().codes {
		if c := class(i); !classes().isTop(c) && led[c] < 5 {
			t.Errorf("only %d terms lead first to %s", led[c], code)
		}
	}
}

// A term that a pair or a name's ending outweighs in its own spelling would be dead knowledge.
func TestEveryTermAloneLeadsToOneOfItsClasses(t *testing.T) {
	c := New(nil, nil)
	for _, row := range dictionaries.Table("subjects") {
		m, words, _ := parseRow(row)
		for _, word := range words {
			got := c.Classify(Text{Title: strings.ReplaceAll(word, pairMark, "，")})
			if m.count > 0 && !slices.ContainsFunc(got, func(code string) bool { return slices.Contains(m.leadsTo(), classes().byCode[code]) }) {
				t.Errorf("%s is listed under %s and gives %v", word, row[0], got)
			}
		}
	}
}
