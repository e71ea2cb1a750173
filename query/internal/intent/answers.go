package intent

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"searchd/dictionaries"
)

// wording is a way to ask, with the words of titles that it bears on.
type wording struct {
	pattern *regexp.Regexp
	words   []string
}

// wordings has the "answer", "hint" and "aside" rows of dictionaries/filler.tsv, by their kind.
var wordings = sync.OnceValue(func() map[string][]wording {
	rows := map[string][]wording{}
	for _, row := range dictionaries.Table("filler") {
		if kind := row[0]; kind == "answer" || kind == "hint" || kind == "aside" {
			rows[kind] = append(rows[kind], wording{regexp.MustCompile(row[1]), strings.Fields(row[2])})
		}
	}
	return rows
})

// Answers returns the words of which a title needs one to answer a folded question: 价格 and 收费 for 多少钱.
func Answers(question string) []string { return firstWording("answer", question) }

// Hints is Answers for words that only make a title the likelier answer, as 地址 does for 在哪里.
func Hints(question string) []string { return firstWording("hint", question) }

func firstWording(kind, question string) []string {
	for _, row := range wordings()[kind] {
		if row.pattern.MatchString(question) {
			return row.words
		}
	}
	return nil
}

// Asides returns the words of titles that have a subject only in passing, as a hospital's 招聘 has, but for those
// that a folded question or its meanings ask for.
func Asides(question string, meanings []string) (words []string) {
	asked := question + " " + strings.Join(meanings, " ")
	for _, row := range wordings()["aside"] {
		if !row.pattern.MatchString(asked) && !slices.ContainsFunc(row.words, func(word string) bool { return strings.Contains(asked, word) }) {
			words = append(words, row.words...)
		}
	}
	return words
}
