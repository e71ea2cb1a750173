package topic

import (
	"cmp"
	"slices"
	"sync"

	"searchd/dictionaries"
)

// Text is what is read of a record.
type Text struct {
	Title, Abstract            string
	Keywords, Items, Providers []string
	// Topics are the names of the portal's own topics.
	Topics []string
}

// Reason is a word that spoke for a class.
type Reason struct {
	Code string
	// Word is a term as the lists spell it, in lower case, two with + between, or the portal's topic.
	Word  string
	Field Field
}

// Classifier gives records their classes. It is safe for concurrent use.
type Classifier struct {
	local   *dictionaries.Local
	lexicon func() *lexicon
}

// New returns a classifier with an operator's crosswalk, which may be nil, and the rows of the
// operator's subjects.tsv, which add to the built-in terms and override them. Rows that
// CheckRow refuses are passed over. The lists are not read until they are needed.
func New(local *dictionaries.Local, own [][]string) *Classifier {
	own = slices.DeleteFunc(slices.Clone(own), func(row []string) bool { return CheckRow(row) != nil })
	if len(own) == 0 {
		return &Classifier{local, builtIn}
	}
	return &Classifier{local, sync.OnceValue(func() *lexicon { return newLexicon(append(dictionaries.Table("subjects"), own...)) })}
}

// Classify returns the codes of one to three subclasses, best first; or of a top class alone,
// where that is all that is known; or none.
func (c *Classifier) Classify(t Text) []string {
	w := c.begin()
	defer weighings.Put(w)
	return codesOf(c.weigh(w, t))
}

func codesOf(chosen []candidate) []string {
	codes := slices.Grow([]string(nil), len(chosen))
	for _, c := range chosen {
		codes = append(codes, classes().codes[c.class])
	}
	return codes
}

// Explain returns the words that decided, for each class of Classify in turn, the weightiest first.
func (c *Classifier) Explain(t Text) []Reason {
	const mostReasons = 4 // for one class
	w := c.begin()
	defer weighings.Put(w)
	chosen, table := c.weigh(w, t), classes()
	slices.SortStableFunc(w.clues, func(a, b clue) int { return cmp.Compare(b.points, a.points) })
	var reasons []Reason
	for _, to := range chosen {
		limit := len(reasons) + mostReasons
		for _, clue := range w.clues {
			if len(reasons) < limit && (slices.Contains(clue.leadsTo(), to.class) || slices.Contains(clue.leadsTo(), table.parent[to.class])) {
				reasons = append(reasons, Reason{table.codes[to.class], w.wordOf(clue), clue.field})
			}
		}
	}
	return reasons
}

func (w *weighing) wordOf(c clue) string {
	word := c.topic + spelled(w.text[c.word.start:c.word.end])
	if c.with.end > 0 {
		word += pairMark + spelled(w.text[c.with.start:c.with.end])
	}
	return word
}

// OfWords returns the classes that a search query points to, best first. It returns none unless
// terms of strength 3 or more make up half of the query, not counting numbers and words that say nothing.
func (c *Classifier) OfWords(text string) []string {
	w := c.begin()
	defer weighings.Put(w)
	w.read(Title, 1, titleChars, text)
	w.clues = slices.DeleteFunc(w.clues, func(c clue) bool { return c.strength < plain || c.strength > decisive })
	balance := 0 // characters in such terms, less the others
	for at, c := range w.text {
		holds := func(s span) bool { return s.start <= at && at < s.end }
		switch {
		case !isHan(c) && !isLatin(c):
		case slices.ContainsFunc(w.clues, func(c clue) bool { return holds(c.word) || holds(c.with) }):
			balance++
		case !slices.ContainsFunc(w.terms, func(t span) bool { return holds(t) && t.strength > body }):
			balance--
		}
	}
	if balance < 0 {
		return nil
	}
	w.rank()
	return codesOf(w.chosen())
}

// Knows reports whether word is exactly a term that leads to a class.
func (c *Classifier) Knows(word string) bool {
	var room [longestTerm + 1]char
	l := c.lexicon()
	return l.nodes[l.find(fold(room[:0], word, len(room)))].count > 0
}
