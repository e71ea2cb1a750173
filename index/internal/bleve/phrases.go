package bleve

import (
	"slices"
	"strings"

	"searchd/analyzer"
	"searchd/index/internal/document"
	"searchd/index/internal/engine"
	"searchd/internal/text/phrase"
)

// phraseTest tells whether a document that has the terms of a phrase has them in a row.
//
// There are no positions, but counts mostly settle it. A title with one 交, which is in one 公交 and in
// one 交线, has 公交线. Only where they do not is the phrase looked for in the document's text.
type phraseTest struct {
	form   string
	fields engine.FieldSet
	// chain has the numbers of the keys of its first pair, and then of each further unit and the pair
	// that this starts. It is nil unless the phrase is one run of Chinese characters.
	chain []int
}

func (s *search) compilePhrase(text engine.Phrase, fields engine.FieldSet) *node {
	terms := engine.TermsOf(text)
	if len(terms) <= 1 {
		return s.compileGroup(anyNode, terms, fields)
	}
	all, grams := s.compileGroup(allNode, terms, fields), analyzer.Grams(string(text))
	test := &phraseTest{form: string(phrase.Append(nil, grams)), fields: fields}
	isRun := len(grams) == 2*len(terms)+1 && !slices.ContainsFunc(terms, func(q engine.Query) bool { return q.(engine.Term).Kind != analyzer.Bigram })
	if isRun {
		for _, token := range grams[1 : len(grams)-1] {
			test.chain = append(test.chain, s.number(document.Key(engine.Term{Kind: token.Kind, Text: token.Term})))
		}
	}
	all.parts = append(all.parts, &node{kind: textNode, test: test.keep})
	return all
}

// keep returns those of some documents that have the phrase, in their own array.
func (t *phraseTest) keep(p *segmentSearch, docs []uint32) []uint32 {
	numbers, kept := &p.scratch.numbers, 0
	for chunk := range slices.Chunk(docs, chunkSize) {
		used := numbers.used
		for i, certain := range t.leastCounts(p, chunk) {
			if docs[kept] = chunk[i]; certain != 0 || hasPhrase(p.Texts(chunk[i], &p.scratch.text), t.form, t.fields) {
				kept++
			}
		}
		numbers.rewind(used)
	}
	return docs[:kept]
}

// leastCounts returns how often each of some documents has the phrase at least, as the frequencies of its fields.
func (t *phraseTest) leastCounts(p *segmentSearch, docs []uint32) []uint32 {
	if t.chain == nil {
		return p.scratch.numbers.zeros(len(docs))
	}
	least := p.frequencies(t.chain[0], docs)
	if mask := maskOf(t.fields); mask != 0 {
		for i := range least {
			least[i] &= uint32(mask)
		}
	}
	for link := range slices.Chunk(t.chain[1:], 2) {
		used := p.scratch.numbers.used
		units, pairs := p.frequencies(link[0], docs), p.frequencies(link[1], docs)
		for i := range least {
			least[i] = uint32(document.Frequencies(least[i]).Continued(document.Frequencies(units[i]), document.Frequencies(pairs[i])))
		}
		p.scratch.numbers.rewind(used)
	}
	return least
}

// frequencies returns those of a key in each of some documents.
func (p *segmentSearch) frequencies(key int, docs []uint32) []uint32 {
	numbers, postings := &p.scratch.numbers, p.postings(key)
	found := numbers.zeros(len(docs))
	defer numbers.rewind(numbers.used)
	places, codes := postings.Find(docs, numbers.take(len(docs)), numbers.take(len(docs)))
	for i, place := range places {
		found[place] = uint32(postings.Palette[codes[i]])
	}
	return found
}

func hasPhrase(texts, form string, fields engine.FieldSet) bool {
	if fields == engine.AllFields {
		return strings.Contains(texts, form)
	}
	for text := ""; fields != 0; fields >>= 1 {
		if text, texts, _ = strings.Cut(texts, string(document.FieldEnd)); fields&1 != 0 && strings.Contains(text, form) {
			return true
		}
	}
	return false
}
