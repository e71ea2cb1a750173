package analyzer_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"searchd/analyzer"
)

var shared = analyzer.New()

func ExampleAnalyzer_Tokens() {
	const text = "矿产规划"
	for _, token := range analyzer.New().Tokens(text) {
		if token.Kind == analyzer.Word {
			fmt.Println(token.Term, token.Start, token.End)
		}
	}
	// Output:
	// 矿产 0 6
	// 规划 6 12
}

func TestTokensCarryOffsetsOfTheOriginalText(t *testing.T) {
	const unit, bigram, word = analyzer.Unit, analyzer.Bigram, analyzer.Word
	for text, want := range map[string][]analyzer.Token{
		"ＰＭ２．５":      {{unit, "pm", 0, 6}, {bigram, "pm2", 0, 9}, {unit, "2", 6, 9}, {bigram, "2.5", 6, 15}, {unit, "5", 12, 15}},
		"㈱😀银行":       {{unit, "株", 0, 3}, {unit, "银", 7, 10}, {bigram, "银行", 7, 13}, {unit, "行", 10, 13}, {word, "银行", 7, 13}},
		"𠮷3号":        {{unit, "𠮷", 0, 4}, {bigram, "𠮷3", 0, 5}, {unit, "3", 4, 5}, {bigram, "3号", 4, 8}, {unit, "号", 5, 8}},
		"银\u200b行":   {{unit, "银", 0, 6}, {bigram, "银行", 0, 9}, {unit, "行", 6, 9}, {word, "银行", 0, 9}},
		"Café、\xff水": {{unit, "cafe", 0, 5}, {unit, "水", 9, 12}},
		"— —":        {},
	} {
		if diff := cmp.Diff(want, shared.Tokens(text)); diff != "" {
			t.Errorf("%q (-want +got):\n%s", text, diff)
		}
	}
}

func TestQueryIsCutIntoTermsThatNeedNoWordBoundary(t *testing.T) {
	for query, want := range map[string]string{
		"矿产 规划":   "矿产 | 规划",
		"医疗机构":    "医疗 | 机构",
		"统计局":     "统计 计局",
		"水":       "水",
		"岚汀浒 岚":   "岚汀 汀浒 | 岚",
		"PM2.5浓度": "pm | 2.5 | 浓度",
		"？！":      "",
	} {
		var terms []string
		for _, term := range shared.Terms(query) {
			var texts []string
			for _, token := range term {
				texts = append(texts, token.Term)
			}
			terms = append(terms, strings.Join(texts, " "))
		}
		if got := strings.Join(terms, " | "); got != want {
			t.Errorf("%q gives %q, want %q", query, got, want)
		}
	}
}

// A text must be found by itself, and every token must slice it.
func FuzzTextHoldsItsOwnTerms(f *testing.F) {
	for _, seed := range []string{"中华人民共和国1.2.3版", "한국어 がぎ ㍿ ﷺ", "\xf0\x28银行\u0301", "⼈⺠政府①②"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		tokens := shared.Tokens(text)
		for _, token := range tokens {
			if token.Term == "" || token.Start < 0 || token.Start >= token.End || token.End > len(text) {
				t.Fatalf("%+v does not slice %q", token, text)
			}
		}
		for _, token := range slices.Concat(shared.Terms(text)...) {
			if !slices.Contains(tokens, token) {
				t.Fatalf("%q lacks its own %+v", text, token)
			}
		}
	})
}
