// Package message words findings in English and in Chinese. The wordings are in
// messages.tsv. It does not know where a finding is, or how grave.
package message

import (
	_ "embed" // for the wordings
	"fmt"
	"strconv"
	"strings"
	"sync"

	"searchd/dictionaries"
)

// The languages. Any other value means English.
const (
	English = "en"
	Chinese = "zh"
)

//go:embed messages.tsv
var source string

// wordings has, for each rule, the problem and the remedy in English and then in Chinese.
var wordings = sync.OnceValue(func() map[string][]string {
	all := map[string][]string{}
	for _, row := range dictionaries.Rows(source) {
		all[row[0]] = row[1:]
	}
	return all
})

// Text is a message that is not yet in any language.
type Text struct {
	// Rule names the message. It is the same in every language.
	Rule string
	args []any
}

// New returns the message of a rule, with the values for {0}, {1} and so on. A value may be a Text.
func New(rule string, args ...any) Text { return Text{Rule: rule, args: args} }

// In returns what is wrong, and what to do about it.
func (t Text) In(language string) (problem, remedy string) {
	wording := wordings()[t.Rule]
	if wording == nil {
		return t.Rule, ""
	}
	if language == Chinese {
		wording = wording[2:]
	}
	var pairs []string
	for i, arg := range t.args {
		if inner, nested := arg.(Text); nested {
			arg, _ = inner.In(language)
		}
		pairs = append(pairs, "{"+strconv.Itoa(i)+"}", fmt.Sprint(arg))
	}
	fill := strings.NewReplacer(pairs...)
	return fill.Replace(wording[0]), fill.Replace(strings.TrimPrefix(wording[1], "-"))
}

// Word returns a heading or a label, which is a message without a remedy.
func Word(language, rule string) string {
	word, _ := New(rule).In(language)
	return word
}

// Quote puts a value into a message, shortened if it is long.
func Quote(value string) string {
	const most = 60
	if runes := []rune(value); len(runes) > most {
		value = string(runes[:most]) + "…"
	}
	return strconv.Quote(value)
}
