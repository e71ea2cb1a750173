package query

import (
	"searchd/analyzer"
	"searchd/internal/derive"
	"searchd/query/internal/intent"
)

// confidence says what may be done with a correction.
type confidence uint8

const (
	harmful confidence = iota // it is not even offered
	doubtful
	certain
)

// changed returns the stretch of a text and that of its correction in which they differ. Where one only
// lacks a character, its stretch is empty.
func changed(text, corrected string) (before, after span) {
	a, b := unitsOf(text), unitsOf(corrected)
	for len(a) > 0 && len(b) > 0 && a[0].Term == b[0].Term {
		before.start, after.start, a, b = a[0].End, b[0].End, a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1].Term == b[len(b)-1].Term {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	whole := func(units []analyzer.Token, at int) span {
		if len(units) == 0 {
			return span{at, at}
		}
		return span{units[0].Start, units[len(units)-1].End}
	}
	return whole(a, before.start), whole(b, after.start)
}

func (s span) touches(start, end int) bool { return start < s.end && s.start < end }

// cutsWord reports whether a correction, found at an offset in a record's text, changes a word of which it has only a part.
func (c corrector) cutsWord(typed, found, value string, at int) bool {
	const around = 6 // characters that the segmenter is shown on each side
	from := backward(value, at, around)
	_, change := changed(typed, found)
	change, at = span{change.start + at - from, change.end + at - from}, at-from
	context := value[from:forward(value, from+at+len(found), around)]
	inside, across := false, false
	for _, t := range c.analyzer.Tokens(context) {
		if t.Kind == analyzer.Word && change.touches(t.Start, t.End) {
			whole := at <= t.Start && t.End <= at+len(found)
			inside, across = inside || whole, across || !whole
		}
	}
	return across && !inside
}

// confidenceIn judges the correction of a stretch of a query.
func (c corrector) confidenceIn(query string, stretch span, o option) confidence {
	const longEnough = 8 // units, for a stretch that a record has but for one sound to be no accident
	typed := query[stretch.start:stretch.end]
	before, after := changed(typed, o.text)
	listed, word := c.knownAt(query, span{stretch.start + before.start, stretch.start + before.end})
	becomesListed, becomesWord := c.knownAt(o.text, after)
	bySound, units := o.cost <= nearSound, len(unitsOf(typed))
	switch {
	case listed.end > 0 && (becomesListed.end-becomesListed.start <= listed.end-listed.start || !bySound):
		return harmful
	case listed.end > 0 && !c.hasStrayCharacter(query): // 博物管 has 物管 only by leaving 博 over
		return doubtful
	case listed.end > 0:
		return certain
	case word.end > 0 && word.end-word.start >= len(typed):
		return harmful
	case units >= longEnough && bySound:
		return certain
	case word.end > 0:
		if longest := max(becomesListed.end-becomesListed.start, becomesWord.end-becomesWord.start); bySound && longest > word.end-word.start {
			return certain // the neighbours make a longer word with what sounds the same
		}
		return doubtful
	case isAnotherWord(typed[before.start:before.end], units, o.cost):
		return doubtful
	case becomesListed.end > 0 || becomesWord.end > 0 || after.start == after.end || before.start == before.end:
		return certain
	default:
		return doubtful
	}
}

// isAnotherWord reports whether a change to a short stretch is too great for a slip, so that what was typed may be a word that no
// list has. It is if a character gives way to one of another sound, as from 有机茶 to 有机肥, or if none stays, as from 喂鸡 to 卫计.
func isAnotherWord(replaced string, units, cost int) bool {
	const short = 3 // units
	count := len(unitsOf(replaced))
	return units <= short && (count == 1 && cost == otherEdit || count == units && cost != swapped)
}

// knownAt returns the longest place or word of the lists, and the longest word of the segmenter, that touch a stretch of a text.
func (c corrector) knownAt(text string, at span) (listed, word span) {
	longer := func(known *span, start, end int) {
		if at.touches(start, end) && end-start > known.end-known.start {
			*known = span{start, end}
		}
	}
	tokens, terms, topics := c.analyzer.Tokens(text), c.analyzer.Terms(text), derive.Classifier(c.analyzer.Local())
	for _, part := range (intent.Reader{Local: c.analyzer.Local(), Now: c.style().now}).Cut(text, tokens, terms) {
		if part.Kind != intent.Words && !part.Guessed && part.End-part.Start > len("字") {
			longer(&listed, part.Start, part.End)
		}
	}
	const mostTerms = 4 // in a word of the topic lists. One that cuts a term is there by chance.
	for i, first := range terms {
		for _, last := range terms[i:min(len(terms), i+mostTerms)] {
			if start, end := first[0].Start, last[len(last)-1].End; at.touches(start, end) && end-start > len("字") && topics.Knows(text[start:end]) {
				longer(&listed, start, end)
			}
		}
	}
	for _, t := range tokens {
		if t.Kind == analyzer.Word {
			longer(&word, t.Start, t.End)
		}
	}
	return listed, word
}
