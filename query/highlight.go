package query

import (
	"html"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/index"
	"searchd/internal/text/phrase"
)

const (
	// A snippet has snippetLength characters, and starts up to snippetLead before its first mark.
	snippetLength = 120
	snippetLead   = 20
	// maxListed is the most values of a list, such as the items, in one highlight.
	maxListed = 5
)

var searchedFields = []index.Field{index.Title, index.Abstract, index.Keywords, index.Providers, index.Categories, index.Items, index.Extensions}

// highlighter marks what made records match.
type highlighter struct {
	analyzer *analyzer.Analyzer
	match    index.Query
	// bySound is true if the match has pinyin or initials in it.
	bySound bool
	// byHumps is true if it has a word of a name in camel case.
	byHumps bool
	// terms has the texts of its terms, and odd is true if one that is no sound starts with other than a common Chinese character.
	terms    map[string]bool
	prefixes []string
	odd      bool
	// starts has a bit for the first character of each that is no sound. Characters share bits.
	starts [64]uint64
	// known has the tokens of the values met, since hits often share a provider or a keyword.
	known map[fieldValue][]analyzer.Token
}

type fieldValue struct {
	field index.Field
	text  string
}

func newHighlighter(a *analyzer.Analyzer, match index.Query) *highlighter {
	h := &highlighter{analyzer: a, match: match, terms: map[string]bool{}, known: map[fieldValue][]analyzer.Token{}}
	h.note(match)
	return h
}

func (h *highlighter) note(q index.Query) {
	var parts []index.Query
	switch q := q.(type) {
	case index.Term:
		first, _ := utf8.DecodeRuneInString(q.Text)
		h.terms[q.Text], h.byHumps = true, h.byHumps || (q.Kind == analyzer.Word && first < utf8.RuneSelf)
		if h.bySound = h.bySound || q.Kind == analyzer.Pinyin || q.Kind == analyzer.Initials; q.Kind <= analyzer.Word {
			h.starts[first/64%64] |= 1 << (first % 64)
			h.odd = h.odd || !isCommonHan(first)
		}
	case index.Prefix:
		h.note(index.Term{Kind: analyzer.Unit, Text: string(q)})
		h.prefixes = append(h.prefixes, string(q))
	case index.Phrase:
		parts = []index.Query{allTokens(phrase.Needs(string(q)))}
	case index.In:
		parts = []index.Query{q.Query}
	case index.And:
		parts = q
	case index.Or:
		parts = q
	}
	for _, part := range parts {
		h.note(part)
	}
}

func isCommonHan(r rune) bool { return r >= 0x4E00 && r <= 0x9FFF }

// mayStart reports whether a term of the match that is no sound may start with a character.
func (h *highlighter) mayStart(r rune) bool {
	switch {
	case isCommonHan(r):
		r = dictionaries.Simplified(r)
	case r < utf8.RuneSelf:
		r = unicode.ToLower(r)
	case r >= '、' && r <= '】', r >= '！' && r <= '／', r == '：', r == '；':
		return h.odd && !unicode.IsPunct(r)
	case r < 0x2E80, r >= '！' && r <= '～':
		return h.odd
	default:
		return true // it may fold into a common character, as ㈱ does
	}
	return h.starts[r/64%64]>>(r%64)&1 != 0
}

// tokens has those of a value that are terms of the match.
func (h *highlighter) tokens(field index.Field, text string) []analyzer.Token {
	bySound := h.bySound && (field == index.Title || field == index.Keywords || field == index.Providers)
	if !bySound && !strings.ContainsFunc(text, h.mayStart) {
		return nil
	}
	tokens, known := h.known[fieldValue{field, text}]
	if known {
		return tokens
	}
	switch {
	case bySound || (h.byHumps && strings.ContainsFunc(text, unicode.IsUpper)):
		tokens = h.appendTerms(nil, field.Tokens(h.analyzer, text), 0)
	case h.odd:
		tokens = h.appendTerms(nil, analyzer.Grams(text), 0)
	default:
		tokens = h.aroundStarts(text)
	}
	h.known[fieldValue{field, text}] = tokens
	return tokens
}

// appendTerms adds those of some tokens that are terms of the match, from a text that starts at an offset.
func (h *highlighter) appendTerms(to, tokens []analyzer.Token, offset int) []analyzer.Token {
	for _, token := range tokens {
		if h.terms[token.Term] || slices.ContainsFunc(h.prefixes, func(prefix string) bool { return strings.HasPrefix(token.Term, prefix) }) {
			token.Start, token.End = token.Start+offset, token.End+offset
			to = append(to, token)
		}
	}
	return to
}

// aroundStarts cuts only the stretches of a text in which a term may start, which are few. The match is not odd.
func (h *highlighter) aroundStarts(text string) (tokens []analyzer.Token) {
	start, quiet := -1, false // quiet is true after a common character that starts no term
	for at, r := range text {
		switch common := isCommonHan(r); {
		case h.mayStart(r) && r >= utf8.RuneSelf:
			if quiet = false; start < 0 {
				start = at
			}
		case common && quiet && start >= 0:
			tokens, start = h.appendTerms(tokens, analyzer.Grams(text[start:at]), start), -1
		case common:
			quiet = true
		}
	}
	if start >= 0 {
		tokens = h.appendTerms(tokens, analyzer.Grams(text[start:]), start)
	}
	return tokens
}

// cutValue is one value of a record, cut into tokens.
type cutValue struct {
	field  index.Field
	text   string
	tokens []analyzer.Token
	spans  []span
}

// mark is a token of a value.
type mark struct {
	value *cutValue
	span
}

// marks appends the tokens that make a record match a query, and reports whether it does. So
// a part of a synonym, or of another reading of pinyin, is not marked where the rest is absent.
func marks(to []mark, q index.Query, values []*cutValue) (_ []mark, matches bool) {
	before := len(to)
	switch q := q.(type) {
	case index.Term:
		for _, v := range values {
			for _, token := range v.tokens {
				if token.Term == q.Text && (token.Kind == q.Kind || (token.Kind == analyzer.Bigram && q.Kind == analyzer.Word)) {
					to = append(to, mark{v, span{token.Start, token.End}})
				}
			}
		}
	case index.Phrase:
		for _, token := range phrase.Needs(string(q)) {
			to, _ = marks(to, termOf(token), values)
		}
	case index.In:
		return marks(to, q.Query, slices.DeleteFunc(slices.Clone(values), func(v *cutValue) bool { return v.field != q.Field }))
	case index.Prefix:
		for _, v := range values {
			for _, token := range v.tokens {
				if token.Kind == analyzer.Unit && strings.HasPrefix(token.Term, string(q)) {
					to = append(to, mark{v, span{token.Start, token.End}})
				}
			}
		}
	case index.Not, index.Has, index.Between: // they have no text
		return to, true
	case index.And:
		for _, part := range q {
			if to, matches = marks(to, part, values); !matches {
				return to[:before], false
			}
		}
		return to, true
	case index.Or:
		for _, part := range q {
			var met bool
			to, met = marks(to, part, values)
			matches = matches || met
		}
		return to, matches
	}
	return to, len(to) > before
}

func (h *highlighter) record(r *catalog.Record) map[string]string {
	highlights := map[string]string{}
	if h.match == nil {
		return highlights
	}
	var values []*cutValue
	for _, field := range searchedFields {
		for _, text := range field.Texts(r) {
			if tokens := h.tokens(field, text); tokens != nil {
				values = append(values, &cutValue{field: field, text: text, tokens: tokens})
			}
		}
	}
	found, _ := marks(nil, h.match, values)
	slices.SortFunc(found, func(a, b mark) int { return a.start - b.start })
	for _, m := range found {
		// Those that touch are joined.
		if last := len(m.value.spans) - 1; last >= 0 && m.start <= m.value.spans[last].end {
			m.value.spans[last].end = max(m.value.spans[last].end, m.end)
		} else {
			m.value.spans = append(m.value.spans, m.span)
		}
	}
	listed := map[index.Field]int{}
	for _, v := range values {
		if v.spans == nil || listed[v.field] == maxListed {
			continue
		}
		shown := span{0, len(v.text)}
		if v.field == index.Abstract || v.field == index.Extensions {
			shown = snippet(v.text, v.spans)
		}
		if listed[v.field]++; listed[v.field] > 1 {
			highlights[v.field.String()] += "、"
		}
		highlights[v.field.String()] += markUp(v.text, shown, v.spans)
	}
	return highlights
}

// span is a range of bytes.
type span struct{ start, end int }

// snippet picks the stretch of a long text that has the most marked text.
func snippet(text string, spans []span) span {
	const mostTried = 50
	var best span
	most := -1
	for i, first := range spans[:min(len(spans), mostTried)] {
		end := forward(text, backward(text, first.start, snippetLead), snippetLength)
		marked := 0
		for _, s := range spans[i:] {
			if s.start >= end {
				break
			}
			marked += min(s.end, end) - s.start
		}
		if marked > most {
			best, most = span{backward(text, end, snippetLength), end}, marked
		}
	}
	return best
}

func forward(text string, offset, characters int) int {
	for ; characters > 0 && offset < len(text); characters-- {
		_, size := utf8.DecodeRuneInString(text[offset:])
		offset += size
	}
	return offset
}

func backward(text string, offset, characters int) int {
	for ; characters > 0 && offset > 0; characters-- {
		_, size := utf8.DecodeLastRuneInString(text[:offset])
		offset -= size
	}
	return offset
}

// markUp returns the shown part of text as HTML, with … where it was cut.
func markUp(text string, shown span, spans []span) string {
	var out strings.Builder
	if shown.start > 0 {
		out.WriteString("…")
	}
	at := shown.start
	for _, s := range spans {
		start, end := max(s.start, at), min(s.end, shown.end)
		if start < end {
			out.WriteString(html.EscapeString(text[at:start]) + "<mark>" + html.EscapeString(text[start:end]) + "</mark>")
			at = end
		}
	}
	out.WriteString(html.EscapeString(text[at:shown.end]))
	if shown.end < len(text) {
		out.WriteString("…")
	}
	return out.String()
}
