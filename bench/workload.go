//go:build linux

package main

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/internal/derive"
	"searchd/internal/metadata/facet"
)

var (
	facets = []string{facet.Category, facet.Sharing, facet.Opening, facet.Provider}
	// textClasses and browsing are put to both sides, and ownClasses to searchd alone.
	textClasses   = []string{"common word", "rare word", "several words", "phrase", "filtered"}
	sharedClasses = append(slices.Clip(textClasses), "browse all")
	ownClasses    = []string{"place, period or everyday word", "collapsed by series", "pinyin", "correction", "suggestion"}
)

type search struct {
	class, words, category string
}

func (s search) collapse() string {
	if s.class == "collapsed by series" {
		return facet.Series
	}
	return ""
}

func (s search) isPhrase() bool { return s.class == "phrase" }

// workload draws searches from titles.
type workload struct {
	random   *rand.Rand
	analyzer *analyzer.Analyzer
	titles   []title
	// occurrences has a word as often as it occurs, and distinct has it once.
	occurrences, distinct []string
	everyday              []string
}

type title struct {
	words, phrases        []string
	category, place, year string
}

func newWorkload(corpus []*catalog.Record) *workload {
	w := &workload{random: rand.New(rand.NewPCG(21063, 9)), analyzer: analyzer.New()} //nolint:gosec // it must repeat
	for _, r := range corpus {
		var t title
		var last analyzer.Token
		for _, token := range w.analyzer.Tokens(r.Title) {
			if token.Kind != analyzer.Word || token.Start < last.End || strings.ContainsFunc(token.Term, func(r rune) bool { return !unicode.Is(unicode.Han, r) }) {
				continue
			}
			if token.Start == last.End && last.End > 0 {
				t.phrases = append(t.phrases, last.Term+token.Term)
			}
			t.words, last = append(t.words, token.Term), token
		}
		r = derive.Of(r, nil)
		t.place, t.year = facet.Describe(facet.Region, r.Derived.Region.Code).Label, cmp.Or(r.Derived.Period.Begin, r.Date(), "2020")[:len("2020")]
		values := facet.Values(r, facet.Category, nil)
		if i := slices.IndexFunc(values, facet.IsTopic); i >= 0 && t.phrases != nil {
			t.category = values[i]
			w.titles, w.occurrences = append(w.titles, t), append(w.occurrences, t.words...)
		}
	}
	for _, row := range dictionaries.Table("thesaurus") {
		w.everyday = append(w.everyday, strings.Fields(row[0])...)
	}
	w.distinct = slices.Compact(slices.Sorted(slices.Values(w.occurrences)))
	return w
}

func (w *workload) draw(class string) search {
	s, t := search{class: class}, pick(w.random, w.titles)
	switch class {
	case "place, period or everyday word":
		word := pick(w.random, t.words)
		s.words = pick(w.random, []string{t.place + word, t.year + "年" + word, pick(w.random, w.everyday)})
	case "common word", "collapsed by series":
		s.words = pick(w.random, w.occurrences)
	case "rare word":
		s.words = pick(w.random, w.distinct)
	case "several words":
		for _, i := range w.random.Perm(len(t.words))[:min(len(t.words), 2+w.random.IntN(2))] {
			s.words = strings.TrimSpace(s.words + " " + t.words[i])
		}
	case "phrase":
		s.words = pick(w.random, t.phrases)
	case "filtered":
		s.words, s.category = pick(w.random, t.words), t.category
	case "pinyin":
		s.words = w.spelled(pick(w.random, t.phrases))
	case "correction": // one character is another word's
		runes := []rune(pick(w.random, t.phrases))
		runes[w.random.IntN(len(runes))], _ = utf8.DecodeRuneInString(pick(w.random, w.distinct))
		s.words = string(runes)
	case "suggestion":
		word := pick(w.random, t.words)
		typed := []rune(pick(w.random, []string{word, w.spelled(word)}))
		s.words = string(typed[:1+w.random.IntN(len(typed))])
	}
	return s
}

func (w *workload) spelled(text string) (pinyin string) {
	for _, token := range w.analyzer.NameTokens(text) {
		if token.Kind == analyzer.Pinyin && utf8.RuneCountInString(text[token.Start:token.End]) == 1 {
			pinyin += token.Term
		}
	}
	return pinyin
}

// mix draws new searches of some classes in turn.
func (w *workload) mix(classes []string, perClass int) (searches []search) {
	for range perClass {
		for _, class := range classes {
			searches = append(searches, w.draw(class))
		}
	}
	return searches
}
