// Package phrase writes a text so that a phrase is in it exactly if the phrase,
// written the same way, is a substring. The index and the query both ask here.
package phrase

import (
	"iter"
	"strings"
	"unicode/utf8"

	"searchd/analyzer"
)

// edge stands on both sides of a run of letters or digits, so that "air" is not in "chair".
const edge = '\x01'

// Append adds the form of the text that has the given tokens. Only its units
// count, and whether Chinese characters have anything between them.
func Append(form []byte, tokens []analyzer.Token) []byte {
	joined, afterChinese := false, false
	for _, token := range tokens {
		switch token.Kind {
		case analyzer.Bigram: // it comes before its second unit
			joined = true
		case analyzer.Unit:
			chinese := IsChinese(token.Term)
			if chinese && afterChinese && !joined {
				form = append(form, ' ')
			}
			if chinese {
				form = append(form, token.Term...)
			} else {
				form = append(append(append(form, edge), token.Term...), edge)
			}
			joined, afterChinese = false, chinese
		}
	}
	return form
}

// Of returns the form of a text.
func Of(text string) []byte { return Append(nil, analyzer.Grams(text)) }

// Pieces cuts a form into its units, with "_" for each gap. One form is in another exactly if its pieces are there in a row.
func Pieces(form []byte) iter.Seq[string] {
	return func(yield func(string) bool) {
		for rest, more := string(form), true; more && rest != ""; {
			_, size := utf8.DecodeRuneInString(rest)
			piece := rest[:size]
			switch rest = rest[size:]; piece[0] {
			case edge:
				piece, rest, _ = strings.Cut(rest, string(edge))
			case ' ':
				piece = "_"
			}
			more = yield(piece)
		}
	}
}

// IsChinese reports whether a term starts with a character that is a unit by itself.
func IsChinese(term string) bool {
	const firstIdeograph = 0x2E80
	r, _ := utf8.DecodeRuneInString(term)
	return r >= firstIdeograph
}

// Needs returns the tokens that every text with a phrase has: its pairs of Chinese characters, and the units in no pair.
func Needs(text string) []analyzer.Token { return cover(text, IsChinese) }

// Joined is Needs with the pairs of any units, so that the 4 and the A of 4A stay together.
func Joined(text string) []analyzer.Token { return cover(text, func(string) bool { return true }) }

// cover returns a text's pairs of the units that may be paired, and the units in no such pair.
func cover(text string, pairs func(unit string) bool) (needed []analyzer.Token) {
	grams := analyzer.Grams(text)
	isPair := func(i int) bool {
		return i >= 0 && i < len(grams) && grams[i].Kind == analyzer.Bigram && pairs(grams[i-1].Term) && pairs(grams[i+1].Term)
	}
	for i, token := range grams {
		if isPair(i) || (token.Kind == analyzer.Unit && !isPair(i-1) && !isPair(i+1)) {
			needed = append(needed, token)
		}
	}
	return needed
}
