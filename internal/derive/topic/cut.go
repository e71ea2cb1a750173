package topic

import "slices"

// span is a term in a text, in characters.
type span struct {
	start, end int
	node       node
	strength   strength // the term's own, unless it is part of a name here
}

// step is the best way to cut a text from some character on.
type step struct {
	worth, length int32
	node          node
}

// cutter cuts texts into terms. What it returns lasts until the next cut.
type cutter struct {
	steps         []step
	terms, halves []span
}

// cut returns the terms of text in order and without overlap, and the halves of pairs, which may
// lie inside terms. It takes the cut with the longest terms, so that 加大 and 学习 leave no 大学.
func (c *cutter) cut(l *lexicon, text []char) (terms, halves []span) {
	c.steps = slices.Grow(c.steps[:0], len(text)+1)[:len(text)+1]
	c.steps[len(text)] = step{}
	c.terms, c.halves = c.terms[:0], c.halves[:0]
	for start := len(text) - 1; start >= 0; start-- {
		best := step{worth: c.steps[start+1].worth, length: 1}
		for end, at := start+1, l.first[text[start]]; at != 0; end++ {
			if e := &l.nodes[at]; (e.inPair || e.strength != unlisted) && !splitsWord(text, start) && !splitsWord(text, end) {
				if e.inPair {
					c.halves = append(c.halves, span{start: start, end: end, node: at})
				}
				if worth := c.steps[end].worth + worthInCut(e.strength, end-start); e.strength != unlisted && worth > best.worth {
					best = step{worth, int32(end - start), at}
				}
			}
			if end == len(text) {
				break
			}
			at = l.child(at, text[end])
		}
		c.steps[start] = best
	}
	for at := 0; at < len(text); at += int(c.steps[at].length) {
		if s := c.steps[at]; s.node != 0 {
			c.terms = append(c.terms, span{at, at + int(s.length), s.node, l.nodes[s.node].strength})
		}
	}
	markNames(text, c.terms)
	return c.terms, slices.DeleteFunc(c.halves, c.isMuted)
}

// worthInCut favours long terms, and of two long ones that overlap the field word: 建筑企业 and 财务,
// not 建筑 and 企业财务. Of two short ones the later is more often right: 市 and 政策, not 市政 and 策.
func worthInCut(s strength, length int) int32 {
	worth := int32(4 * length * length)
	if length > 2 && s >= plain && s <= decisive {
		worth++
	}
	return worth
}

// splitsWord reports whether at lies inside a Latin word or a number.
func splitsWord(text []char, at int) bool {
	if at == 0 || at == len(text) {
		return false
	}
	a, b := text[at-1], text[at]
	return (isLatin(a) && isLatin(b)) || (isDigit(a) && isDigit(b))
}

// isMuted reports whether half of a pair is an accident: part of a name or of a longer
// word that says nothing, or astride the edge of a term.
func (c *cutter) isMuted(half span) bool {
	return slices.ContainsFunc(c.terms, func(t span) bool {
		if t.start >= half.end || t.end <= half.start {
			return false
		}
		covers := half.start <= t.start && t.end <= half.end
		within := t.start <= half.start && half.end <= t.end
		return t.strength == body || (!covers && (!within || t.strength > decisive))
	})
}

// markNames finds the terms that are only part of the name of a body or of a place.
func markNames(text []char, terms []span) {
	for i := 1; i < len(terms); i++ {
		before := &terms[i-1]
		if before.end != terms[i].start {
			continue
		}
		if length := before.end - before.start; terms[i].strength == place && (length == 1 || (length == 2 && startsName(text, before.start))) {
			before.strength = silent
		}
		if terms[i].strength != ending {
			continue
		}
		for j := i - 1; j >= 0 && terms[j].strength <= body; j-- {
			terms[j].strength = body
			if j == 0 || !joined(text, terms[j-1], terms[j]) {
				break
			}
		}
	}
}

// startsName reports whether the name of a place can start at a character: the first, or one
// after a date, a mark or a larger place. So 温泉镇 is a place and 省级温泉镇 is not.
func startsName(text []char, at int) bool {
	if at == 0 {
		return true
	}
	c := text[at-1]
	return !isHan(c) || slices.Contains([]char{'省', '市', '州', '县', '区', '镇', '乡', '年', '月'}, c)
}

// joined reports whether two terms can be parts of one name, as in 文化体育和旅游局.
func joined(text []char, a, b span) bool {
	return (a.end == b.start && a.strength <= plain) || (a.end+1 == b.start && (text[a.end] == '和' || text[a.end] == '与'))
}
