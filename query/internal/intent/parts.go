package intent

import (
	"slices"
	"strings"
	"time"

	"searchd/analyzer"
	"searchd/dictionaries"
	"searchd/internal/derive/period"
	"searchd/internal/derive/region"
)

// Kind says what a part of a query is.
type Kind uint8

// The kinds.
const (
	// Words mean only themselves.
	Words Kind = iota
	// Everyday is a word that catalogs have others for.
	Everyday
	Place
	Time
	// Slight words say little, and Asking ones make the query a question.
	Slight
	Asking
	// Scope follows a Place and says no more, as the 地区 of 杭州地区 does.
	Scope
)

// Part is a stretch of a query with one meaning.
type Part struct {
	Kind Kind
	// Start and End are byte offsets.
	Start, End int
	// Others has what catalogs say for an Everyday word, best first. In a+b both words are needed.
	Others []string
	// Optional is true for an Everyday word that is made of slight and asking ones and names no subject, as 名单 and 多少钱 are. A question can do without it.
	// Planning a question sets it for the words of its setting too.
	Optional bool
	// Foreign is true for an Everyday word that is not itself among those that catalogs say.
	Foreign bool
	// Guessed is true for an Everyday word that no list has, and that is put together from a verb and a noun.
	Guessed bool
	// Asks is true if it has an asking word.
	Asks bool
	// Regions has the codes that a Place may mean.
	Regions []string
	Period  period.Span
}

// Reader cuts queries.
type Reader struct {
	// Local has the operator's dictionaries, or is nil.
	Local *dictionaries.Local
	// Now is what 去年 counts from.
	Now time.Time
	// Literal leaves places, times and everyday words as Words.
	Literal bool
	// Question is true if the text is known to be one.
	Question bool
	// Apart has the folded entries of the word lists that are to be read as the words in them.
	Apart []string
}

// candidate is a part that may be chosen, from one unit up to another.
type candidate struct {
	Part
	first, end int
	merit      float64
}

// A long stretch is seldom there by chance, so a candidate's merit is the square of its length, and one of these.
const (
	strayMerit  = -3  // of a character that is in no word
	tornMerit   = -12 // of one that is torn from a word, so that 博物管 has no 物管
	wordMerit   = 0
	fillerMerit = 0.25
	listedMerit = 0.5
	namedMerit  = 1
)

type candidates struct {
	text  string
	units []analyzer.Token
	list  []candidate
}

func (c *candidates) add(part Part, first, end int, merit float64) {
	part.Start, part.End = c.units[first].Start, c.units[end-1].End
	length := float64(end - first)
	c.list = append(c.list, candidate{part, first, end, length*length + merit})
}

// key returns the folded text of a candidate.
func (c *candidates) key(of candidate) string { return dictionaries.Key(c.text[of.Start:of.End]) }

// addAt is add for byte offsets. It passes over a part that cuts a run of letters or digits.
func (c *candidates) addAt(part Part, start, end int, merit float64) {
	first, _ := slices.BinarySearchFunc(c.units, start+1, func(u analyzer.Token, at int) int { return u.End - at })
	after, _ := slices.BinarySearchFunc(c.units, end, func(u analyzer.Token, at int) int { return u.Start - at })
	if first < after && c.units[first].Start >= start && c.units[after-1].End <= end {
		c.add(part, first, after, merit)
	}
}

// Cut returns the parts of a text in order, given the analyzer's tokens and terms of it. Together they have every unit.
func (r Reader) Cut(text string, tokens []analyzer.Token, terms [][]analyzer.Token) []Part {
	c := &candidates{text: text, units: make([]analyzer.Token, 0, len(tokens)/2+1)}
	for _, token := range tokens {
		if token.Kind == analyzer.Unit {
			c.units = append(c.units, token)
		}
	}
	if !r.Literal {
		r.addNamed(c)
	}
	r.addListed(c)
	if len(c.list) == 0 && !r.Question {
		return []Part{{End: len(text)}}
	}
	words := len(c.list)
	for _, term := range terms {
		start, end := term[0].Start, term[len(term)-1].End
		if slices.ContainsFunc(tokens, func(t analyzer.Token) bool { return t.Kind == analyzer.Word && t.Start == start && t.End == end }) {
			c.addAt(Part{}, start, end, wordMerit)
		}
	}
	known := c.list[words:]
	for i := range c.units {
		merit := float64(strayMerit)
		if slices.ContainsFunc(known, func(word candidate) bool { return word.first <= i && i < word.end }) {
			merit = tornMerit
		}
		c.add(Part{}, i, i+1, merit)
	}
	chosen := c.best()
	for i := range chosen {
		if c.noteFiller(&chosen[i]); chosen[i].Kind == Scope && chosen[i-1].Kind != Place {
			chosen[i].Kind = Words
		}
	}
	if !r.Question && !slices.ContainsFunc(chosen, func(c candidate) bool { return c.Asks }) {
		keepStraysWhole(chosen)
	} else if !r.Literal {
		c.nameThings(chosen)
		r.joinFiller(c, chosen)
		r.joinPairs(c, chosen)
		c.keepApart(chosen)
	}
	return joined(chosen)
}

func (r Reader) addNamed(c *candidates) {
	for _, m := range region.InQuery(c.text) {
		// A name that is a word too is a city's only before a subject: 长治公交, but not 公安 or 社会安康.
		isCity := slices.ContainsFunc(m.Codes, func(code string) bool { return strings.HasSuffix(code, "00") })
		if m.Sure || (isCity && m.Start == 0 && m.End < len(c.text)) {
			c.addAt(Part{Kind: Place, Regions: m.Codes}, m.Start, m.End, namedMerit)
		}
	}
	for _, m := range period.InQuery(c.text, r.Now) {
		c.addAt(Part{Kind: Time, Period: m.Span}, m.Start, m.End, namedMerit)
	}
	addNumerals(c)
}

// best returns the cover of greatest merit.
func (c *candidates) best() (chosen []candidate) {
	slices.SortStableFunc(c.list, func(a, b candidate) int { return a.end - b.end })
	last := make([]candidate, len(c.units)+1) // of the best cover of so many units, with that cover's merit
	for _, next := range c.list {
		if next.merit += last[next.first].merit; last[next.end].end == 0 || next.merit > last[next.end].merit {
			last[next.end] = next
		}
	}
	for end := len(c.units); end > 0; end = last[end].first {
		chosen = append(chosen, last[end])
	}
	slices.Reverse(chosen)
	return chosen
}

// noteFiller looks at the slight and asking words within a chosen part. The list is sorted by their ends.
func (c *candidates) noteFiller(part *candidate) {
	if part.Asks = part.Kind == Asking; part.Kind != Everyday {
		return
	}
	reached := []int{part.first}
	for _, inner := range c.list {
		if (inner.Kind != Slight && inner.Kind != Asking) || inner.first < part.first || inner.end > part.end {
			continue
		}
		// One character asks in 谁中标, but not in 吗啡, nor as the verb of 坐公交.
		asks := inner.Kind == Asking && (inner.end-inner.first > 1 || part.end-part.first > 2 && filler().verbs[c.key(inner)] == nil)
		if part.Asks = part.Asks || asks; slices.Contains(reached, inner.first) {
			reached = append(reached, inner.end)
		}
	}
	// Slight words may well make one with a subject, as 中考 and 哪里好玩 are.
	part.Optional = slices.Contains(reached, part.end) && (IsFiller(c.key(*part)) || len(part.Others) == 0 || IsGeneric(strings.ReplaceAll(part.Others[0], "+", "")))
}

// keepStraysWhole takes a slight character beside one that is in no word for a part of a name, or of a mistyping: 和道 for 河道.
func keepStraysWhole(chosen []candidate) {
	isStray := func(i int) bool {
		return i >= 0 && i < len(chosen) && chosen[i].Kind == Words && chosen[i].end-chosen[i].first == 1
	}
	for i, c := range chosen {
		if c.Kind == Slight && c.end-c.first == 1 && (isStray(i-1) && chosen[i-1].End == c.Start || isStray(i+1) && chosen[i+1].Start == c.End) {
			chosen[i].Kind = Words
		}
	}
}

// joined makes one part of neighbouring Words.
func joined(chosen []candidate) (parts []Part) {
	for _, c := range chosen {
		if n := len(parts); n > 0 && parts[n-1].Kind == Words && c.Kind == Words {
			parts[n-1].End = c.End
		} else {
			parts = append(parts, c.Part)
		}
	}
	return parts
}
