package query

import (
	"html"
	"strings"
	"unicode/utf8"

	"searchd/analyzer"
	"searchd/catalog"
	"searchd/index"
)

const (
	// A snippet has snippetLength characters, and starts up to snippetLead before its first mark.
	snippetLength = 120
	snippetLead   = 20
	// maxListed is the most values of a list, such as the items, in one highlight.
	maxListed = 5
)

var highlightNames = map[index.Field]string{
	index.Title: "title", index.Abstract: "abstract", index.Keywords: "keywords",
	index.Providers: "providers", index.Categories: "categories", index.Items: "items",
	index.Extensions: "extensions",
}

// highlighter has the tokens that made records match.
type highlighter map[index.Term]bool

func newHighlighter(p *plan) highlighter {
	if p == nil {
		return nil
	}
	h := highlighter{}
	for _, tokens := range p.terms {
		for _, token := range tokens {
			h[termOf(token)] = true
		}
	}
	return h
}

func (h highlighter) record(r *catalog.Record) map[string]string {
	highlights := map[string]string{}
	if len(h) == 0 {
		return highlights
	}
	for field, name := range highlightNames {
		var marked []string
		for _, text := range field.Texts(r) {
			spans := h.spans(text)
			if len(spans) == 0 {
				continue
			}
			shown := span{0, len(text)}
			if field == index.Abstract || field == index.Extensions {
				shown = snippet(text, spans)
			}
			if marked = append(marked, markUp(text, shown, spans)); len(marked) == maxListed {
				break
			}
		}
		if marked != nil {
			highlights[name] = strings.Join(marked, "、")
		}
	}
	return highlights
}

// span is a range of bytes.
type span struct{ start, end int }

// spans returns the matches in text, in order, with those that touch joined.
func (h highlighter) spans(text string) []span {
	var spans []span
	for _, token := range analyzer.Grams(text) {
		if !h[termOf(token)] {
			continue
		}
		if last := len(spans) - 1; last >= 0 && token.Start <= spans[last].end {
			spans[last].end = max(spans[last].end, token.End)
		} else {
			spans = append(spans, span{token.Start, token.End})
		}
	}
	return spans
}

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
