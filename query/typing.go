package query

import (
	"bytes"
	"slices"
	"strings"

	"searchd/analyzer"
	"searchd/index"
	"searchd/internal/text/phrase"
)

// typing is text that is not finished.
type typing struct {
	analyzer *analyzer.Analyzer
	// match finds the values that may have it, by characters, pinyin or initials.
	match  index.Query
	locate locator
	// chinese has the phrases in it that a value must have.
	chinese [][]byte
	letters bool
}

func newTyping(a *analyzer.Analyzer, text string) *typing {
	t, p := &typing{analyzer: a}, &planner{plan: plan{style: style{unfinished: true}}, analyzer: a, ranked: map[index.Term]int{}}
	units := unitsOf(text)
	spelled := p.spell(text, units, true)
	var needs []index.Query
	for _, token := range phrase.Needs(text) {
		var need index.Query = termOf(token)
		if token == units[len(units)-1] && !phrase.IsChinese(token.Term) && len(token.Term) > 1 {
			need = index.Prefix(token.Term)
		}
		if word, isPinyin := spelled[token.Start]; isPinyin {
			need, t.letters = index.Or{need, word.match}, true
		}
		needs = append(needs, need)
	}
	for _, run := range strings.FieldsFunc(text, func(r rune) bool { return !isHan(r) }) {
		t.chinese = append(t.chinese, phrase.Of(run))
	}
	if t.match = allOf(needs); needs == nil {
		t.match = index.Or{}
	}
	t.locate = locatorOf(t.match)
	return t
}

// in returns where a value has the text: -1 for nowhere, 0 for at its start, and else 1.
func (t *typing) in(value string) int {
	cut := analyzer.Grams
	if t.letters {
		cut = t.analyzer.NameTokens
	}
	tokens := cut(value)
	if len(t.chinese) > 0 {
		form := phrase.Append(nil, tokens)
		if slices.ContainsFunc(t.chinese, func(wanted []byte) bool { return !bytes.Contains(form, wanted) }) {
			return -1
		}
	}
	return min(t.locate(tokens), 1)
}

// locator returns the offset of the first token that makes a text match, or -1 if it does not match.
type locator func(tokens []analyzer.Token) int

func locatorOf(q index.Query) locator {
	var parts []locator
	all, needsAll := q.(index.And)
	for _, part := range all {
		parts = append(parts, locatorOf(part))
	}
	// One letter stands for hundreds of terms, so alternatives are looked up and not walked.
	terms, prefix := map[index.Term]bool{}, ""
	var gather func(index.Query)
	gather = func(q index.Query) {
		switch q := q.(type) {
		case index.Or:
			for _, option := range q {
				gather(option)
			}
		case index.Term:
			terms[q] = true
		case index.Prefix:
			prefix = string(q)
		default:
			parts = append(parts, locatorOf(q))
		}
	}
	if !needsAll {
		gather(q)
	}
	return func(tokens []analyzer.Token) int {
		first := -1
		earlier := func(start int) {
			if start >= 0 && (first < 0 || start < first) {
				first = start
			}
		}
		for _, part := range parts {
			start := part(tokens)
			if earlier(start); needsAll && start < 0 {
				return -1
			}
		}
		for i := 0; !needsAll && i < len(tokens); i++ {
			if t := tokens[i]; terms[termOf(t)] || (prefix != "" && t.Kind == analyzer.Unit && strings.HasPrefix(t.Term, prefix)) {
				earlier(t.Start)
			}
		}
		return first
	}
}
