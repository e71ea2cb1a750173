package analyzer

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/go-ego/gse"
)

func lengthsOf[S interface{ Token() *gse.Token }](segments []S) (lengths []int) {
	for _, segment := range segments {
		lengths = append(lengths, utf8.RuneCountInString(segment.Token().Text()))
	}
	return lengths
}

func TestLexiconCutsAsGseDoes(t *testing.T) {
	const own = "一网通办 100000\n数据 300\n河湖长制 300\n一网通办 5\n罕见词语 3\n"
	theirs := &gse.Segmenter{NotLoadHMM: true, SkipLog: true, MinTokenFreq: minWordCount}
	if theirs.LoadDictStr(own) != nil || theirs.LoadDictEmbed("zh_s") != nil {
		t.Fatal("gse's dictionary does not load")
	}
	ours := newLexicon(own, gseWords)
	var words []string
	for i := range theirs.Dict.Tokens {
		word := &theirs.Dict.Tokens[i]
		text := []rune(word.Text())
		if slices.ContainsFunc(text, func(r rune) bool { return r < 0x4E00 || r > 0x9FFF }) {
			continue
		}
		if words = append(words, word.Text()); len(text) > 1 {
			if got, want := ours.cut(nil, text, true), lengthsOf(word.Segments()); !slices.Equal(got, want) {
				t.Fatalf("%s is split into lengths %v, and by gse into %v", word.Text(), got, want)
			}
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		var text strings.Builder
		for range 1 + random.IntN(30) {
			// A word without its start leaves something to choose.
			word := []rune(words[random.IntN(len(words))])
			text.WriteString(string(word[random.IntN(len(word))*random.IntN(2):]))
		}
		var segments []*gse.Segment
		for _, segment := range theirs.Segment([]byte(text.String())) {
			segments = append(segments, &segment)
		}
		if got, want := ours.cut(nil, []rune(text.String()), false), lengthsOf(segments); !slices.Equal(got, want) {
			t.Fatalf("%s is cut into lengths %v, and by gse into %v", &text, got, want)
		}
	}
}
