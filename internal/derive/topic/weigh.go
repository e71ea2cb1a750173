package topic

import (
	"cmp"
	"slices"
	"strings"
	"sync"
)

// Field is a part of a record.
type Field string

// The fields, in the order in which they are read.
const (
	Title    Field = "title"
	Keywords Field = "keywords"
	Items    Field = "items"
	Abstract Field = "abstract"
	Provider Field = "provider"
	Topic    Field = "topic" // the portal's own
)

// points is the worth of a term in a title. A body's name there outweighs a hint and yields to a field word.
var points = [silent + 1]float32{hint: 2, weak: 5.5, plain: 10, strong: 17, decisive: 45, body: 5.5}

// What a term is worth in the other fields, as a share of its worth in the title.
const keywordShare, itemShare, abstractShare, providerShare = 0.4, 0.25, 0.3, 0.75

const (
	topicPoints = 1.5
	// mostContext bounds what all other fields give a class, so that they settle
	// a vague or ambiguous title, and alone never outweigh a field word in it.
	mostContext = 8
	// furtherShare is what a class gets of each term but its best: two hints are no field word.
	furtherShare = 0.4
	// laterShare is what a term gives its second and third class.
	laterShare = 0.75
	// A Chinese title ends with its head noun, and a longer term is the more exact.
	lateBonus, lengthBonus = 0.1, 0.04
	// A second or third class needs this share of what the title gives the first, and these points.
	runnerUpShare, runnerUpPoints = 0.7, 5
)

// How many characters of a field are read.
const titleChars, listChars, abstractChars = 200, 160, 160

// clue is one term's evidence.
type clue struct {
	meaning
	field      Field
	key        uint64 // the same for the same term
	points     float32
	word, with span   // in weighing.text; with is the other half of a pair
	topic      string // in place of word
}

// tally sums evidence with diminishing returns.
type tally struct{ best, sum float32 }

func (t *tally) add(points float32) { t.best, t.sum = max(t.best, points), t.sum+points }

// total rounds the product before it adds, or some processors would fuse the two and break ties otherwise.
func (t tally) total() float32 { return t.best + float32(furtherShare*(t.sum-t.best)) }

type candidate struct {
	class                class
	title, text, outside tally   // outside is the names of bodies, and the portal's topic
	named                float32 // what the name of a body in the title gives
	score                float32
}

// weighing is the work on one record.
type weighing struct {
	*lexicon
	cutter
	text       []char // the folded fields, one after another
	clues      []clue
	candidates []candidate
}

var weighings = sync.Pool{New: func() any { return new(weighing) }}

// begin returns a weighing, to be put back in weighings.
func (c *Classifier) begin() *weighing {
	w, _ := weighings.Get().(*weighing)
	w.lexicon, w.text, w.clues, w.candidates = c.lexicon(), w.text[:0], w.clues[:0], w.candidates[:0]
	return w
}

// weigh returns the record's classes, best first.
func (c *Classifier) weigh(w *weighing, t Text) []candidate {
	w.read(Title, 1, titleChars, t.Title)
	if w.rank(); w.isSettled() {
		return w.chosen()
	}
	w.read(Keywords, keywordShare, listChars, t.Keywords...)
	w.read(Items, itemShare, listChars, t.Items...)
	w.read(Abstract, abstractShare, abstractChars, strings.TrimPrefix(t.Abstract, t.Title))
	w.read(Provider, providerShare, listChars, t.Providers...)
	for _, name := range t.Topics {
		for _, code := range c.local.Classes(name) {
			m := meaning{classes: [mostClasses]class{classes().byCode[code]}, count: 1}
			w.note(clue{meaning: m, field: Topic, key: 1<<63 | uint64(m.classes[0]), points: topicPoints, topic: name})
		}
	}
	w.rank()
	return w.chosen()
}

// read notes the terms in the first limit characters of a field.
func (w *weighing) read(field Field, share float32, limit int, values ...string) {
	from := len(w.text)
	for _, value := range values {
		if len(w.text) >= from+limit {
			break
		}
		w.text = append(fold(w.text, value, from+limit), '\n')
	}
	text := w.text[from:]
	terms, halves := w.cut(w.lexicon, text)
	weight := func(s strength, end, length int) float32 {
		if s == body {
			return points[s] * share
		}
		bonus := 1 + float32(lengthBonus*float32(min(length, 6)-2))
		if field == Title {
			bonus += lateBonus * float32(end) / float32(len(text))
		}
		return points[s] * share * bonus
	}
	moved := func(s span) span { return span{start: from + s.start, end: from + s.end} }
	for _, t := range terms {
		m := w.nodes[t.node].meaning
		if t.strength == silent || m.count == 0 {
			continue
		}
		counts := t.strength
		if field == Provider || counts == body {
			counts = asName(m.strength)
		} else if field != Title {
			counts = min(counts, strong) // a budget that an abstract mentions is not yet its subject
		}
		m.strength = t.strength
		w.note(clue{meaning: m, field: field, key: uint64(t.node), points: weight(counts, t.end, t.end-t.start), word: moved(t)})
	}
	if field != Title {
		return
	}
	const pairLength = 4
	for i, a := range halves {
		for _, b := range halves[i+1:] { // b starts no later than a
			key := pairKey(a.node, b.node)
			if m := w.pairs[key]; m.count > 0 && b.end <= a.start {
				w.note(clue{meaning: m, field: field, key: key, points: weight(m.strength, a.end, pairLength), word: moved(b), with: moved(a)})
			}
		}
	}
}

// asName is how much a term tells as part of a body's name.
func asName(s strength) strength {
	if s <= weak {
		return hint
	}
	return body
}

// note counts a term once, where it tells most, for abstracts and keywords repeat the title.
func (w *weighing) note(c clue) {
	i := slices.IndexFunc(w.clues, func(old clue) bool { return old.key == c.key })
	if i < 0 {
		w.clues = append(w.clues, c)
	} else if c.points > w.clues[i].points {
		w.clues[i] = c
	}
}

func (w *weighing) candidate(c class) *candidate {
	for i := range w.candidates {
		if w.candidates[i].class == c {
			return &w.candidates[i]
		}
	}
	w.candidates = append(w.candidates, candidate{class: c})
	return &w.candidates[len(w.candidates)-1]
}

// rank scores the classes of all clues so far. What speaks for a top class speaks for those of its
// subclasses that have evidence of their own.
func (w *weighing) rank() {
	table := classes()
	w.candidates = w.candidates[:0]
	for i := range w.clues {
		for _, c := range w.clues[i].leadsTo() {
			w.candidate(c)
		}
	}
	for i := range w.clues {
		clue := &w.clues[i]
		for place, c := range clue.leadsTo() {
			points := clue.points
			if place > 0 {
				points *= laterShare
			}
			for j := range w.candidates {
				if to := &w.candidates[j]; to.class == c || table.parent[to.class] == c {
					to.add(clue, points)
				}
			}
		}
	}
	for i := range w.candidates {
		c := &w.candidates[i]
		c.score = c.title.total() + min(c.text.total()+c.outside.total(), mostContext)
	}
	slices.SortStableFunc(w.candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
}

func (c *candidate) add(clue *clue, points float32) {
	switch {
	case clue.field == Title && clue.strength == body:
		c.named = max(c.named, points)
		c.outside.add(points)
	case clue.field == Title:
		c.title.add(points)
	case clue.field == Provider || clue.field == Topic:
		c.outside.add(points)
	default:
		c.text.add(points)
	}
}

// shown is how plainly the title alone shows the class.
func (c *candidate) shown() float32 { return max(c.title.total(), c.named) }

// isSettled reports whether the title is so clear that the other fields need not be read.
func (w *weighing) isSettled() bool {
	if len(w.candidates) == 0 || classes().isTop(w.candidates[0].class) {
		return false
	}
	lead := w.candidates[0].title.total()
	if len(w.candidates) > 1 {
		lead -= w.candidates[1].title.total()
	}
	return lead > mostContext
}

// chosen returns the best candidate, and the subclasses that the title makes nearly as good.
func (w *weighing) chosen() []candidate {
	if len(w.candidates) == 0 {
		return nil
	}
	table, first := classes(), w.candidates[0]
	chosen := w.candidates[:1]
	for _, c := range w.candidates[1:] {
		if len(chosen) == mostClasses || table.isTop(first.class) {
			break
		}
		if own := c.shown(); !table.isTop(c.class) && own >= runnerUpPoints && own >= runnerUpShare*first.shown() {
			chosen = append(chosen, c)
		}
	}
	return chosen
}
