package analyzer

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/go-ego/gse"

	"searchd/dictionaries"
)

// version must change whenever the same text would give other tokens, so that
// indexes are rebuilt.
const version = 3

// minWordCount leaves out the dictionary's rarest words, which are over half
// of it. Their characters and bigrams still find them.
const minWordCount = 4

// Analyzer cuts text into tokens. It is safe for concurrent use.
type Analyzer struct {
	lexicon func() *lexicon
	local   *dictionaries.Local
}

// New returns an analyzer. Its dictionary is loaded when first needed, which
// takes some megabytes, so share one analyzer.
func New() *Analyzer { return &Analyzer{lexicon: lexiconWith(nil)} }

func lexiconWith(local *dictionaries.Local) func() *lexicon {
	// Counts beside the dictionary's own: an operator's word nearly always stands, and a built-in one is as a common word.
	const ownCount, builtInCount = " 100000\n", " 300\n"
	return sync.OnceValue(func() *lexicon {
		own, builtIn := local.Words()
		return newLexicon(strings.Join(append(slices.Clip(own), ""), ownCount), strings.Join(append(builtIn, ""), builtInCount), gseWords)
	})
}

// With returns an analyzer that has an operator's dictionaries in place of any
// that this one has. It shares this one's memory unless their words differ.
func (a *Analyzer) With(local *dictionaries.Local) *Analyzer {
	before, _ := a.local.Words()
	if after, _ := local.Words(); !slices.Equal(before, after) {
		return &Analyzer{lexicon: lexiconWith(local), local: local}
	}
	return &Analyzer{lexicon: a.lexicon, local: local}
}

// Local returns the operator's dictionaries, which may be nil.
func (a *Analyzer) Local() *dictionaries.Local { return a.local }

// Fingerprint differs between analyzers that would index some record differently.
func (a *Analyzer) Fingerprint() string {
	return fmt.Sprintf("%d/gse-%s/%d/%s", version, gse.Version, minWordCount, a.local.Fingerprint())
}

// Tokens returns the units and bigrams of text in order, and then its words in
// order. A compound such as 医疗机构 is followed by the words in it, and those of a name in camel case count too.
func (a *Analyzer) Tokens(text string) []Token {
	f := fold(text)
	return f.appendWords(f.appendGrams(make([]Token, 0, 3*len(f.units))), a.cut(f))
}

// NameTokens is Tokens for a title, a keyword or a provider, which pinyin finds
// too. After the others come its Pinyin and Initials tokens, in order.
func (a *Analyzer) NameTokens(text string) []Token {
	f := fold(text)
	pieces := a.cut(f)
	return f.appendSounds(f.appendWords(f.appendGrams(make([]Token, 0, 7*len(f.units))), pieces), f.sounds(pieces))
}

func (f folded) appendWords(tokens []Token, pieces []piece) []Token {
	for _, p := range pieces {
		if p.isWord() {
			tokens = append(tokens, f.token(Word, p.first, p.last))
		} else if f.units[p.first].class == letter {
			tokens = f.appendHumps(tokens, f.units[p.first])
		}
		for _, parts := range [][]piece{p.parts, p.inner} {
			for _, part := range parts {
				tokens = append(tokens, f.token(Word, part.first, part.last))
			}
		}
	}
	return tokens
}

// Terms cuts a query into the terms that a person means by it, and gives each
// as the Unit or Bigram tokens that a text must have to hold it. A term is a
// word, a part of a compound, a number, or a run of characters that form no
// word. No term depends on how the searched text was cut into words.
func (a *Analyzer) Terms(query string) [][]Token {
	f := fold(query)
	var spans []piece
	loose := false // the last span is a run of characters that form no word
	for _, p := range a.cut(f) {
		single := !p.isWord() && f.units[p.first].class == ideograph
		switch {
		case (single && loose && f.touches(p.first)) || f.decimal(p.first):
			spans[len(spans)-1].last = p.last
		case p.parts != nil:
			spans = append(spans, p.parts...)
		default:
			spans = append(spans, p)
		}
		loose = single
	}
	terms := make([][]Token, len(spans))
	for i, span := range spans {
		if span.first == span.last {
			terms[i] = []Token{f.token(Unit, span.first, span.last)}
		}
		for u := span.first; u < span.last; u++ {
			terms[i] = append(terms[i], f.token(Bigram, u, u+1))
		}
	}
	return terms
}
